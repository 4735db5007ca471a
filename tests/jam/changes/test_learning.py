"""Naming chords, and learning the changes, at 120 BPM."""

import pytest

from simulation.players import beats_of, save_midi, setup_for
from simulation.room import guitar, save_wav
from tempotui.jam.core import JamCore
from tempotui.music.choices.controls import Action
from tempotui.music.notes import Note
from tests.band.rehearsal import part, rehearse
from tests.jam.changes import songs

BLUES = "A7 A7 A7 A7 D7 D7 A7 A7 E7 D7 A7 A7"
VERSE = "Eb Cm Ab Bb7"
BRIDGE = "Fm Gm Ab Bb7"


def strummed(bars, start=0.0):
    return songs.strummed(bars.split(), start)


def solo(first_bar, bars):
    return [Note(2 * first_bar + n / 4, 70 + n % 5) for n in range(8 * bars)]


def chords(events):
    return [beat.chord for beat in beats_of(events)[::4]]


def test_the_drummer_plays_alone_until_the_changes_come_round_and_then_the_band_has_its_place():
    events = rehearse(36, notes=[*strummed(BLUES + " A7" * 4), *solo(16, 20)], form="learn")
    assert chords(events) == [None] * 16 + (BLUES.split() * 3)[16:]
    assert (part(events, "drums")[0][0], part(events, "bass")[0][0]) == (0, 64)


@pytest.mark.parametrize("action", [Action.TOP, Action.LEARN])
@pytest.mark.parametrize("at", [21, 23.5])
def test_a_key_gives_the_top(action, at):
    events = rehearse(12, [(at, action)], notes=strummed("Dm7 G7 Cmaj7 Fmaj7 Bm7b5 E7"), form="learn")
    assert chords(events) == [None] * 6 + ["Dm7", "G7", "Cmaj7", "Fmaj7", "Bm7b5", "E7"]


def test_a_solo_after_one_pass_shows_where_the_changes_ended():
    events = rehearse(16, notes=[*strummed(f"{VERSE} {BRIDGE}"), *solo(8, 8)], form="learn")
    assert chords(events) == [None] * 10 + f"{VERSE} {BRIDGE}".split()[2:]


def test_a_repeated_section_is_not_the_whole_song_for_long():
    song = f"{VERSE} {VERSE} {BRIDGE} Eb Eb Eb Bb7"
    assert chords(rehearse(48, notes=strummed(f"{song} {song}"), form="learn"))[32:] == song.split()


def test_one_key_has_a_playing_band_learn_other_changes():
    events = rehearse(16, [(6, Action.LEARN)], notes=strummed(f"{VERSE} {VERSE}", start=4), key="A")
    assert chords(events)[:14] == ["A7", "A7", *[None] * 8, *VERSE.split()]


@pytest.mark.parametrize("as_sound", [False, True])
def test_a_recording_has_its_chords_named_and_learnt(tmp_path, cli_json, as_sound):
    notes = [note for note in strummed("G Em C D " * 3, start=2) if isinstance(note, Note)]
    path = (
        save_wav(tmp_path / "a.wav", guitar(notes, 26.5))
        if as_sound
        else save_midi(tmp_path / "a.mid", notes)
    )
    options = path, "--genre", "pop", "--tempo", 120, "--start", 2
    heard = [beat["heard"] for beat in cli_json("review", *options)["beats"]]
    assert heard[1:48:4] == ["G", "Em", "C", "D"] * 3
    played = [beat.get("chord") for beat in cli_json("track", *options, "--form", "learn")["beats"]]
    assert played[:48:4] == [None] * 8 + ["G", "Em", "C", "D"]


def test_drums_suggest_no_chord(tmp_path, cli_json):
    path = save_midi(tmp_path / "a.mid", [Note(1 + n / 2, 36 + n % 2 * 2, channel=9) for n in range(16)])
    assert {beat["heard"] for beat in cli_json("review", path)["beats"]} == {None}


@pytest.mark.parametrize("choices", [{}, {"key": "A"}])
def test_with_the_drums_muted_the_band_is_audible_once_bass_and_keys_have_learnt_the_changes(choices):
    setup = setup_for("blues", form="learn", mute="drums", audible=True, tempo=120, start=0, **choices)
    live = JamCore(setup)
    audible = {}
    for event in sorted(strummed(f"{VERSE} {VERSE} {VERSE}"), key=lambda event: event.time):
        live.handle(event)
        audible[live.learnt_form is not None] = live._ensemble.follower.opinions.following.is_audible
    assert audible == {False: False, True: True}
    assert setup.following.is_audible
