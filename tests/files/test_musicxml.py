from fractions import Fraction
from random import Random

import music21
import pytest

from simulation.players import EIGHTHS, SHUFFLE, drumming, repeat, taps
from tempotui.files.exports.musicxml import musicxml
from tempotui.music.choices.genre import SLOTS
from tempotui.music.meter import METERS
from tempotui.music.written.sheet import exact
from tempotui.review.corrections import Corrections
from tests.review.planted import planted, reviewed


def score_of(review, title="Take"):
    return music21.converter.parseData(musicxml(review, title).decode(), format="musicxml")


def written(score):
    """Each bar as its values in quarter notes: r is a rest, and ~ a tie onward."""

    def sign(note):
        rest = "r" if note.isRest else ""
        tie = "~" if note.tie is not None and note.tie.type != "stop" else ""
        return f"{rest}{Fraction(note.quarterLength)}{tie}"

    return [
        " ".join(map(sign, bar.recurse().notesAndRests))
        for bar in score.parts[0].getElementsByClass("Measure")
    ]


def rising(position):
    return [(64 + round(position * 24) % 17, 80, 0)]


@pytest.mark.parametrize(
    ("positions", "lengths", "meter", "bars"),
    [
        ([0, 1.5, 3, 6], [1.5, 1.5, 2, 0.5], "4/4", ["3/2 1/2~ 1 1~", "1 r1 1/2 r1/2 r1"]),
        (
            [0, 1 / 3, 2 / 3, 1, 1.75, 10],
            [1 / 3] * 3 + [0.75, 0.25, 2],
            "4/4",
            ["1/3 1/3 1/3 3/4 1/4 r2", "r4", "r2 2"],
        ),
        ([0, 1, 4 / 3, 5 / 3], [1, 1 / 3, 1 / 3, 4 / 3], "6/8", ["3/2 1/2 1/2 1/2~", "3/2 r3/2"]),
        ([-0.5, 0], [0.5, 3], "3/4", ["r1/2 1/2", "3"]),
    ],
)
def test_ties_rests_tuplets_and_pickups(positions, lengths, meter, bars):
    review = reviewed(*planted(positions, lengths=[0.95 * n for n in lengths], voice=rising), meter=meter)
    assert written(score_of(review)) == bars


def test_a_pickup_is_bar_nought():
    bars = score_of(reviewed(*planted([-1, 0, 4]))).parts[0].getElementsByClass("Measure")
    assert [(bar.number, bar.paddingLeft) for bar in bars] == [(0, 3), (1, 0), (2, 0)]


def test_swing_is_written_straight_under_a_marking_but_triplets_stay():
    score = score_of(reviewed(*planted([*SHUFFLE, 4, 13 / 3, 14 / 3, 5])))
    assert written(score) == [" ".join(["1/2"] * 8), "1/3 1/3 1/3 1 r2"]
    assert [words.content for words in score[music21.expressions.TextExpression]] == ["Swing"]
    assert not score_of(reviewed(*planted(EIGHTHS)))[music21.expressions.TextExpression]


@pytest.mark.parametrize("seed", range(36))
def test_any_rhythm_fills_its_bars_and_reads_back(seed):
    random = Random(seed)
    meter = list(METERS)[seed % 6]
    tempo = (None, 10, 40)[seed // 6 % 3]
    positions = sorted(random.sample([beat + slot for beat in range(-2, 7) for slot in SLOTS], 1 + seed))
    lengths = [random.choice([0.1, 0.4, 1, 2.7]) for _ in positions]
    pitches = dict(zip(positions, random.sample(range(36, 90), len(positions)), strict=True))
    take = planted(positions, [20], lengths=lengths, voice=lambda p: [(pitches[p], 80, 0)])
    review = reviewed(*take, Corrections(tempo=tempo), meter=meter)
    score = score_of(review)
    beat = Fraction(METERS[meter].quarters_per_beat)
    first = min(0, review.sheet.attacks[0].position // 1)
    found = {}
    beats = METERS[meter].beats
    first_bar_beats = -first % beats or beats  # A pickup is short.
    for part in score.parts:
        for bar in part.getElementsByClass("Measure"):
            for voice in bar.voices or [bar]:
                filled = sum(Fraction(note.quarterLength) for note in voice.notesAndRests)
                assert filled / beat == (first_bar_beats if bar.offset == 0 else beats)
        for note in part.flatten().notes:
            assert note.duration.type not in ("complex", "inexpressible")
            if note.tie is None or note.tie.type == "start":
                found |= {pitch.midi: exact(note.offset / beat) + first for pitch in note.pitches}
    if not review.sheet.swung:
        assert found == {attack.tones[0].note.pitch: attack.position for attack in review.sheet.attacks}


def test_a_held_bass_keeps_its_length_under_a_moving_line():
    take = planted([0, 1, 2, 3], lengths=[3.9, 0.9, 0.9, 0.9], voice=lambda p: [(40 + 5 * p, 80, 0)])
    notes = score_of(reviewed(*take)).flatten().notes
    assert [(note.pitch.midi, note.quarterLength) for note in notes] == [(40, 4), (45, 1), (50, 1), (55, 1)]


def test_a_line_keeps_to_its_staff_around_middle_c():
    line = [76, 62, 60, 59, 57, 60, 36]
    score = score_of(reviewed(*planted(range(7), voice=lambda p: [(line[p], 80, 0)])))
    assert [[pitch.midi for pitch in staff.pitches] for staff in score.parts] == [line[:6], [36]]


def test_pitches_are_spelt_for_the_key_and_accidentals_last_the_bar():
    line = [70, 73, 73, 74, 68, 63]
    score = score_of(reviewed(*planted([0, 1, 2, 3, 4, 5], voice=lambda p: [(line[p], 80, 0)]), key="Bb"))
    assert score[music21.key.KeySignature].first().sharps == -2
    names = [note.nameWithOctave for note in score[music21.note.Note]]
    assert names == ["B-4", "D-5", "D-5", "D5", "A-4", "E-4"]
    shown = [bool(n.pitch.accidental and n.pitch.accidental.displayStatus) for n in score[music21.note.Note]]
    assert shown == [False, True, False, True, True, False]


def test_an_ornament_is_a_grace_note():
    take, hindsight = planted([0, 0.8, 1], voice=rising, strays=[1])
    notes = score_of(reviewed(take, hindsight)).flatten().notes
    assert [note.duration.isGrace for note in notes] == [False, True, False]


@pytest.mark.parametrize("voice", [drumming, taps])
def test_drums_and_taps_are_unpitched(voice):
    score = score_of(reviewed(*planted(repeat(EIGHTHS, 2), voice=voice)))
    assert score[music21.clef.PercussionClef]
    assert [note.offset for note in score.flatten().notes] == repeat(EIGHTHS, 2)
    assert not score.pitches
