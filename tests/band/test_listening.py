"""The band's answers to the player, and to what it is asked for."""

import itertools
from dataclasses import replace

import pytest

from simulation.players import beats_of, hits_of
from simulation.room import guitar
from tempotui.audio.detection.chroma import ChromaMeter
from tempotui.audio.framing import Halver
from tempotui.band.attention import Attention
from tempotui.music.choices.controls import Action
from tempotui.music.drums import Drum
from tempotui.music.notes import Note
from tests.band.rehearsal import part, rehearse


def line(first, last, step=1.0, pitch=64, velocity=80):
    """Notes from the position `first` to just before `last`."""
    return [Note((first + n * step) / 2, pitch, velocity) for n in range(round((last - first) / step))]


def count(events, first, last):
    return sum(len(part(events, name, first, last)) for name in ("drums", "bass", "keys"))


def onsets(notes):
    return [(at, len(list(chord))) for at, chord in itertools.groupby(notes, lambda note: note[0])]


@pytest.mark.parametrize("more", [{"velocity": 108}, {"step": 1 / 3}, {"pitch": 82}], ids=str)
def test_it_builds_with_the_player_and_comes_down_again(more):
    notes = [*line(0, 96), *line(96, 144, **more), *line(144, 240)]
    events, steady = (rehearse(60, notes=played, key="A") for played in (notes, line(0, 240)))
    assert hits_of(events)[:500] == hits_of(steady)[:500]
    assert count(events, 112, 136) > 1.3 * count(steady, 112, 136)
    assert count(events, 208, 232) <= count(steady, 208, 232)


def test_it_comes_down_to_a_side_stick_under_a_quiet_player():
    events = rehearse(36, notes=[*line(0, 96), *line(96, 144, velocity=45)], key="A")
    before, after = ({pitch for _, pitch, _ in part(events, "drums", at, at + 16)} for at in (64, 112))
    assert (Drum.SNARE in before, Drum.SIDE_STICK in before) == (True, False)
    assert (Drum.SNARE in after, Drum.SIDE_STICK in after) == (False, True)


def test_the_keys_answer_in_a_rest_and_stop_when_the_player_is_back():
    def melody(notes):
        return {int(at) for at, size in onsets(part(rehearse(8, notes=notes, key="A"), "keys")) if size == 1}

    answer = melody([*line(0, 7, 0.5), *line(16, 32, 0.5)])
    assert {8, 9} <= answer <= {8, 9, 10, 11}
    assert melody([*line(0, 7, 0.5), *line(8.5, 32, 0.5)]) == {8}
    assert not melody(line(0, 32, 0.5))
    assert not melody(line(0, 32, 2.0))


def test_the_keys_thin_out_when_the_player_comps():
    chords = sorted(
        (note for pitch in (57, 61, 64) for note in line(0, 40, pitch=pitch)), key=lambda n: n.time
    )
    comping, solo = (part(rehearse(10, notes=notes, key="A"), "keys", 8) for notes in (chords, line(0, 40)))
    assert {size for _, size in onsets(comping)} == {2}
    assert len(comping) < 0.6 * len(solo)


def test_an_intro_is_the_last_four_bars_and_leads_to_the_top():
    beats = beats_of(rehearse(17, [(-1, Action.INTRO)], key="A"))[::4]
    assert [beat.chord for beat in beats[:9]] == ["E7", "D7", "A7", "E7", "A7", "A7", "A7", "A7", "D7"]
    assert [beat.chorus for beat in beats] == [1] * 16 + [2]


def test_a_band_that_is_out_counts_itself_in_for_an_intro_and_then_waits_for_the_player():
    events = rehearse(20, [(0, Action.INTRO)], key="A", start=None, count_in="1", follow="supportive")
    beats = beats_of(events)
    assert len([hit for hit in hits_of(events) if hit.time < beats[0].time]) == 4
    assert (beats[0].chord, beats[0].bpm, beats[16].chord) == ("E7", 120, "A7")
    assert 8 * 4 <= len(beats) <= 10 * 4


def test_an_ending_breaks_and_slides_into_the_last_chord():
    events = rehearse(14, [(9, Action.ENDING)], key="A")
    assert onsets(part(events, "keys", 40)) == [(40, 3), (44, 3), (45.667, 3), (48, 3)]
    slide, last = ([pitch for _, pitch, _ in part(events, "keys", at, at + 1)] for at in (45, 48))
    assert slide == [pitch + 1 for pitch in last]
    assert [pitch % 12 for _, pitch, _ in part(events, "bass", 45)] == [10, 9]


def test_stop_time_takes_the_next_chorus_up_to_its_turnaround():
    usual = rehearse(36, key="A")
    events = rehearse(36, [(9, Action.STOP_TIME)], key="A")
    assert part(events, "keys", last=48) == part(usual, "keys", last=48)
    assert [at for at, _ in onsets(part(events, "keys", 48, 88))] == list(range(48, 88, 4))
    assert {pitch for at, pitch, _ in part(events, "drums", 48, 84) if 0 < at % 4 < 3.5} == {Drum.PEDAL_HAT}
    assert part(events, "bass", 88) == part(usual, "bass", 88)
    called_off = rehearse(36, [(9, Action.STOP_TIME), (13, Action.STOP_TIME)], key="A")
    assert hits_of(called_off) == hits_of(usual)


def test_fours_go_to_the_player_the_drums_the_player_and_the_keys():
    events = rehearse(24, [(5, Action.FOURS), (78, Action.FOURS)], key="A")
    sizes = [{size for _, size in onsets(part(events, "keys", at + 1, at + 16))} for at in range(0, 96, 16)]
    assert sizes == [{3}, {3}, set(), {3}, {1}, {3}]
    assert not part(events, "bass", 33, 48)
    assert {Drum.HIGH_TOM, Drum.FLOOR_TOM} <= {pitch for _, pitch, _ in part(events, "drums", 32, 48)}


def test_the_band_does_not_stop_while_the_player_sits_out_its_four():
    notes = [*line(0, 10), *line(35, 48)]
    beats = beats_of(rehearse(12, [(-1, Action.FOURS)], notes=notes, key="A", follow="supportive"))
    assert [beat.bar for beat in beats[:48:4]] == list(range(1, 13))
    assert {beat.chorus for beat in beats[:48]} == {1}


def test_chords_are_told_from_a_line_in_sound_unless_the_band_is_in_it():
    def comps(pitches, with_band=False):
        notes = [note for pitch in pitches for note in line(0, 20, pitch=pitch)]
        attention = Attention()
        for chroma in ChromaMeter().feed(Halver().feed(guitar(notes, 10)), end=10):
            attention.add_chroma(replace(chroma, with_band=with_band))
        return attention.player_comps

    assert (comps([57, 61, 64]), comps([64]), comps([57, 61, 64], with_band=True)) == (True, False, False)
