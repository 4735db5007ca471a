"""Shapes, voicings and holes have the chord's notes, and a player can reach them."""

import itertools

import pytest

from simulation.players import setup_for
from tempotui.music.harmony.chords import PITCH_NAMES, parse_key
from tempotui.music.harmony.form import Chart, plain_bars
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.instruments.harmonica import HARMONICA_KEYS, Harmonica
from tempotui.music.instruments.instrument import Fretboard
from tempotui.music.instruments.tunings import STANDARD_BASS, TUNINGS
from tempotui.music.what_to_play.chord_shapes import arpeggio, chord_shape
from tempotui.music.what_to_play.harmonica_playing import chord_holes, harmonica_for, lick_holes
from tempotui.music.what_to_play.keyboard_voicings import voicing
from tempotui.music.what_to_play.tonality import tonality_of
from tempotui.music.written.named_chords import named_chord
from tempotui.review.notation.fingering import is_playable

# Each has the semitones above its root that no shape may lack.
QUALITIES = {
    "": {0, 4, 7},
    "m": {0, 3, 7},
    "5": {0, 7},
    "7": {0, 4, 10},
    "m7": {0, 3, 10},
    "maj7": {0, 4, 11},
    "6": {0, 4, 9},
    "m6": {0, 3, 9},
    "m7b5": {0, 3, 6, 10},
    "dim": {0, 3, 6},
    "dim7": {0, 3, 6, 9},
    "aug": {0, 4, 8},
    "sus2": {0, 2, 7},
    "sus4": {0, 5, 7},
    "7sus4": {0, 5, 10},
    "add9": {0, 4, 2},
    "9": {0, 4, 10, 2},
    "m9": {0, 3, 10, 2},
    "13": {0, 4, 10, 9},
    "7b9": {0, 4, 10, 1},
    "7#9": {0, 4, 10, 3},
    "mM7": {0, 3, 11},
}
EVERY_CHORD = [named_chord(root + quality) for root in PITCH_NAMES for quality in QUALITIES]
C = parse_key("C")


def needed_by(chord):
    quality = chord.name.removeprefix(str(chord.root))
    return {(chord.root.pitch_class + semitones) % 12 for semitones in QUALITIES[quality]}


def some_chords(tuning):
    """The search takes milliseconds, so the tunings share out the chords."""
    return EVERY_CHORD[list(TUNINGS).index(tuning.name) :: len(TUNINGS) + 1]


def tonality(*names):
    return tonality_of(Chart(C, plain_bars([parse_chord(name, C)] for name in names)), 4)


def check_shape(chord, fretboard, position):
    shape = chord_shape(chord, fretboard, position)
    pitches = [fretboard.pitch_at(place) for place, _ in shape]
    assert needed_by(chord) <= {pitch % 12 for pitch in pitches} <= set(chord.roles), chord.name
    assert is_playable(dict(enumerate(place for place, _ in shape)), fretboard), chord.name
    stopped = sorted((finger, place) for place, finger in shape if place.fret)
    for (finger, place), (next_finger, next_place) in itertools.pairwise(stopped):
        assert 1 <= finger <= next_finger <= 4
        assert place.fret <= next_place.fret <= stopped[0][1].fret + 3
        if finger == next_finger:
            assert (finger, place.fret) == (1, next_place.fret)
            assert all(other.fret for other, _ in shape if other.string < next_place.string)


def check_arpeggio(chord, fretboard, position):
    places = arpeggio(chord, fretboard, position)
    pitches = [fretboard.pitch_at(place) for place in places]
    frets = [place.fret for place in places]
    assert pitches[0] % 12 == chord.root.pitch_class
    assert needed_by(chord) <= {pitch % 12 for pitch in pitches} <= set(chord.roles), chord.name
    assert max(frets) - min(frets) <= 4


@pytest.mark.parametrize("tuning", TUNINGS.values(), ids=TUNINGS)
def test_a_shape_has_its_chord_and_can_be_fingered_in_any_tuning(tuning):
    check = check_arpeggio if tuning.is_bass else check_shape
    for chord, position in zip(some_chords(tuning), itertools.cycle((None, None, 7))):
        check(chord, Fretboard(tuning), position)


@pytest.mark.parametrize(
    ("tuning", "position", "shapes"),
    [
        ("standard", None, "C x32010 D xx0232 G 320003 F 133211 Bm x24432 Gm 355333 B7 x21202 D9 x5455x"),
        ("standard", None, "G5 355xxx G/B x20003 Cm7 x35343"),
        ("standard", 5, "A7 575655 D7 x57575 E7 x79797"),
        ("drop-d", None, "D 000232 F5 333xxx"),
        ("open-g", None, "G x00000 C x55555"),
    ],
)
def test_the_shapes_are_those_of_the_chord_books(tuning, position, shapes):
    def written(name):
        frets = dict(
            place for place, _ in chord_shape(named_chord(name), Fretboard(TUNINGS[tuning]), position)
        )
        return f"{name} " + "".join(str(frets.get(string, "x")) for string in range(6, 0, -1))

    assert " ".join(map(written, shapes.split()[::2])) == shapes


def test_the_fingers_are_those_of_the_chord_books():
    def fingers(name):
        return "".join(str(finger) for _, finger in chord_shape(named_chord(name), Fretboard()))

    assert [fingers(name) for name in ("C", "D", "F", "B7")] == ["32010", "0132", "134211", "21304"]


def test_a_bass_begins_a_slash_chord_on_its_bass_note():
    bass = Fretboard(STANDARD_BASS)
    assert [bass.pitch_at(place) for place in arpeggio(named_chord("C/G"), bass)] == [31, 36, 40, 43]


def test_a_voicing_has_its_chord_within_a_hand():
    song = tonality(*(chord.name for chord in EVERY_CHORD))
    for chord in EVERY_CHORD:
        left, *right = voicing(chord, song)
        assert left % 12 == chord.root.pitch_class
        assert left < right[0]
        assert right[-1] - right[0] < 12
        assert len(right) <= 4
        assert needed_by(chord) <= {pitch % 12 for pitch in (left, *right)} <= set(chord.roles)


@pytest.mark.parametrize("root", range(12))
def test_no_finger_leaps_in_a_two_five_one(root):
    names = [PITCH_NAMES[(root + step) % 12] + kind for step, kind in ((2, "m7"), (7, "7"), (0, "maj7"))]
    hands = [voicing(named_chord(name), tonality(*names))[1:] for name in names]
    for before, after in itertools.pairwise(hands):
        assert max(abs(one - other) for one, other in zip(before, after, strict=True)) <= 3


def test_a_harmonica_has_the_usual_holes_and_bends():
    harmonica = Harmonica(C)
    blues_scale = (67, 70, 72, 73, 74, 77, 79)
    assert " ".join(str(harmonica.hole_for(pitch)) for pitch in blues_scale) == "-2 -3' 4 -4' -4 -5 6"
    bends = " ".join(str(hole) for hole in harmonica.pitches if hole.bend)
    assert bends == "-1' -2' -2'' -3' -3'' -3''' -4' -6' 8' 9' 10' 10''"
    assert [min(Harmonica(parse_key(key)).pitches.values()) for key in ("G", "A", "F#")] == [55, 57, 66]


@pytest.mark.parametrize(
    ("song", "key", "position"),
    [({"key": "E"}, "A", 2), ({"key": "Dm"}, "C", 3), ({"key": "G", "song": "doo-wop"}, "G", 1)],
)
def test_the_harmonica_suits_the_song(song, key, position):
    chart = setup_for(**song).song.chart
    harmonica = harmonica_for(tonality_of(chart, 4))
    assert (str(harmonica.key), harmonica.position_in(chart.key)) == (key, position)


def test_a_harmonica_comps_with_notes_of_the_chord_in_one_breath():
    in_c = [" ".join(map(str, chord_holes(named_chord(name), Harmonica(C)))) for name in ("G7", "C7", "D7")]
    assert in_c == ["-1 -2 -3", "1 2 3", "-1 -4"]
    for chord, key in zip(EVERY_CHORD, itertools.cycle(HARMONICA_KEYS)):
        harmonica = Harmonica(parse_key(key))
        holes = chord_holes(chord, harmonica)
        assert len({hole.is_drawn for hole in holes}) == 1
        assert all(harmonica.pitches[hole] in chord for hole in holes)


def test_a_note_that_needs_an_overblow_is_taken_from_another_octave():
    holes = lick_holes((67, 70, 72, 74, 77, 79, 82), Harmonica(C))
    assert " ".join(map(str, holes)) == "-2 -3' 4 -4 -5 6 -3'"


def test_a_lick_moves_to_the_octave_that_the_harmonica_has():
    assert [str(hole) for hole in lick_holes((43, 46, 48, 49, 50), Harmonica(C))] == [
        "-2",
        "-3'",
        "4",
        "-4'",
        "-4",
    ]
