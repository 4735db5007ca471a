import itertools

import numpy as np
import pytest

from simulation.players import beats_of, hits_of, setup_for
from tempotui.music.choices.controls import Action
from tempotui.music.drums import Drum
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.form import FORMS
from tempotui.music.notes import Note
from tests.band.rehearsal import part, rehearse, save_style

STYLES = ("shuffle", "boogie", "walking", "slow")  # of block chords; test_styles.py has all the others too
TOMS = {Drum.HIGH_TOM, Drum.MID_TOM, Drum.FLOOR_TOM}


def root_of(name):
    return parse_key(name[:2] if name[1:2] in ("#", "b") else name[0]).pitch_class


def pitches(notes):
    return [pitch for _, pitch, _ in notes]


def chords(events):
    return [
        (at, pitches(notes)) for at, notes in itertools.groupby(part(events, "keys"), lambda note: note[0])
    ]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("form", "key", "meter"),
    [*((form, key, None) for form, key in zip(FORMS, ("A", "Eb", "C#", "F"), strict=True)),
     ("jazz", "Gm", "3/4"), ("jazz", "B", "5/4"), ("jazz", "E", "6/8")],
)  # fmt: skip
def test_the_bass_has_each_new_root_and_the_keys_move_little_within_the_chord(style, form, key, meter):
    choices = {"style": style, "form": form, "key": key, "meter": meter}
    events = rehearse(48, **choices)
    setup = setup_for(**choices)
    bass = {at: pitch for at, pitch, _ in part(events, "bass")}
    beats = beats_of(events)
    assert len(bass) == len(part(events, "bass"))
    assert 28 <= min(bass.values()) <= max(bass.values()) <= 53
    for position, beat in enumerate(beats):
        if position == 0 or beat.chord != beats[position - 1].chord:
            assert bass[position] % 12 == root_of(beat.chord)

    voicings = chords(events)
    length = setup.song.meter.beats
    for at, voicing in voicings:
        chord = setup.song.chart.chords(int(at) // length, length)[int(at) % length]
        degrees = {(pitch - root_of(beats[int(at)].chord)) % 12 for pitch in voicing}
        assert {chord.tones[0], chord.tones[2]} <= degrees <= set(chord.tones)
    moves = np.abs(np.diff([voicing for _, voicing in voicings], axis=0))
    assert moves.max() <= 7
    assert moves[moves.any(axis=1)].mean() < 2.5


@pytest.mark.parametrize("style", STYLES)
def test_no_chorus_is_like_the_one_before(style):
    events = rehearse(48, key="A", style=style)
    for name in ("bass", "keys"):
        choruses = [
            [(round(at % 48, 2), p) for at, p, _ in part(events, name, n, n + 48)] for n in range(0, 192, 48)
        ]
        assert all(one != other for one, other in itertools.pairwise(choruses))


def test_a_walk_has_a_note_on_every_beat_and_no_wide_leaps():
    walk = part(rehearse(48, key="F", form="jazz", style="walking"), "bass")
    assert [at for at, *_ in walk] == list(range(192))
    assert np.abs(np.diff(pitches(walk))).max() <= 10


def test_a_style_brings_its_loop_and_a_loop_its_style():
    assert (
        setup_for(key="A", style="slow").band.loop.name,
        str(setup_for(key="A", style="slow").song.meter),
    ) == (
        "slow-blues",
        "12/8",
    )
    assert setup_for("jazz", key="A").band.style.name == "walking"
    assert setup_for(key="A", style="slow", loop="funk").band.loop.name == "funk"


def test_fills_lead_into_the_turnaround_and_the_next_chorus():
    drums = part(rehearse(13, key="A"), "drums")
    assert [at for at, pitch, _ in drums if pitch == Drum.CRASH] == [40, 48]
    assert {int(at) for at, pitch, _ in drums if pitch in TOMS} == {39}
    assert pitches(note for note in drums if 47 <= note[0] < 48) == [Drum.KICK, *[Drum.SNARE] * 3]


@pytest.mark.parametrize(("asked", "crash"), [(4.5, 8), (6.5, 8), (7.5, 12)])
def test_a_fill_on_request_ends_at_the_first_bar_line_that_leaves_room(asked, crash):
    drums = part(rehearse(5, [(asked, Action.FILL)]), "drums")
    assert [at for at, pitch, _ in drums if pitch == Drum.CRASH] == [crash]
    assert {int(at) for at, pitch, _ in drums if pitch in TOMS} == {crash - 1}


def test_the_click_stays_one_note_a_beat_whatever_is_asked():
    drums = part(rehearse(14, [(5, Action.FILL)], key="A", loop="click"), "drums")
    assert [at for at, *_ in drums] == list(range(56))


@pytest.mark.parametrize(("presses", "key", "last"), [([9], "A", 48), ([9, 21], "A", 24), ([9], None, 12)])
def test_the_ending_is_the_one_chord_and_the_band_stays_out_while_the_player_finishes(presses, key, last):
    notes = [Note(beat / 2, 60) for beat in range(64)]
    events = rehearse(16, [(at, Action.ENDING) for at in presses], notes=notes, key=key)
    assert max(hit.time for hit in hits_of(events)) == last / 2
    assert pitches(part(events, "drums", last)) == [Drum.KICK, Drum.CRASH]
    assert pitches(part(events, "bass", last)) == ([33] if key else [])
    assert {pitch % 12 for pitch in pitches(part(events, "keys", last))} == ({1, 4, 7} if key else set())


def test_each_part_has_its_level_and_can_be_muted():
    usual = rehearse(2, key="A")
    mixed = rehearse(2, key="A", levels="bass=50", mute="keys")
    assert part(mixed, "drums") == part(usual, "drums")
    assert part(mixed, "bass") == part(usual, "bass")
    assert {(hit.is_drum, hit.level) for hit in hits_of(mixed)} == {(True, 1), (False, 0.5)}
    assert part(usual, "keys")
    assert not part(mixed, "keys")


@pytest.mark.parametrize(
    "new", [{"key": "C"}, {"loop": "funk"}, {"style": "walking", "loop": "shuffle"}], ids=str
)
def test_a_change_waits_for_the_next_bar_and_keeps_the_place(new):
    before = rehearse(8, key="A")
    after = rehearse(8, **{"key": "A", "style": "shuffle"} | new)
    changed = rehearse(8, changes=[(13.5, {"style": "shuffle"} | new)], key="A")
    for name in ("drums", "bass"):
        assert part(changed, name, last=16) == part(before, name, last=16)
    assert part(changed, "drums", 16) == part(after, "drums", 16)
    assert [(at, p % 12) for at, p, _ in part(changed, "bass", 16, 17)] == [
        (at, p % 12) for at, p, _ in part(after, "bass", 16, 17)
    ]
    assert part(changed, "bass", 16) != part(before, "bass", 16)


def test_a_first_key_starts_the_form_at_the_next_bar():
    beats = beats_of(rehearse(8, changes=[(9, {"key": "A"})]))
    assert [beat.chord for beat in beats[::4]] == [None] * 3 + ["A7"] * 4 + ["D7"]


@pytest.mark.parametrize("swing", [0.5, 0.6, 0.7])
def test_the_band_takes_on_the_players_swing(swing):
    notes = [Note((beat + at) / 2, 60) for beat in range(64) for at in (0, swing)]
    events = rehearse(16, notes=notes, key="A", style="boogie", loop="shuffle")
    for name in ("drums", "bass", "keys"):
        off_beats = [at % 1 for at, *_ in part(events, name, 56) if at % 1]
        assert off_beats == pytest.approx([swing] * len(off_beats), abs=0.015)
        assert off_beats


def test_the_band_plays_softly_with_a_soft_player(tmp_path):
    style = save_style(tmp_path)  # of one level, so that the notes stay the same
    notes = [Note(beat / 2, 60, 110 if beat < 32 else 40) for beat in range(64)]
    events, usual = (rehearse(16, notes=played, key="A", style=style) for played in (notes, ()))
    for name in ("drums", "bass", "keys"):
        loud, soft = (
            sum(n[2] for n in part(events, name, at, at + 8))
            / sum(n[2] for n in part(usual, name, at, at + 8))
            for at in (24, 56)
        )
        assert (loud, soft) == pytest.approx((1.2, 0.62), abs=0.06)
