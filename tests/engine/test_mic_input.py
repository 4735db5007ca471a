"""The engine with a microphone, in a room, on a virtual clock."""

from collections import deque
from unittest import mock

import numpy as np
import pytest

from simulation.players import setup_for
from simulation.room import BLOCK, guitar, save_wav
from simulation.virtual_engine import VirtualDispatcher
from tempotui.audio import RATE
from tempotui.audio.detection.level_meter import QUIETEST_DECIBELS, LevelMeter
from tempotui.devices.output import Output
from tempotui.devices.sound.sound_card import SoundCard
from tempotui.devices.sound.sound_connection import SoundConnection
from tempotui.devices.wiring import BUILT_IN, Connections
from tempotui.engine import mic_input
from tempotui.engine.messages import (
    METER_STEPS,
    Level,
    Notice,
    Play,
    Player,
    Start,
    Stop,
)
from tempotui.engine.playing import take_recorder
from tempotui.files.settings import Settings
from tempotui.files.sound.sound_reader import detect_notes, read_sound
from tempotui.files.takes.take_reader import read_take, soundtrack
from tempotui.music.band_events import Hit
from tempotui.music.notes import Note
from tempotui.music.readings import PlacedPitch
from tests.audio.listening import attacks_in

NOTES = [Note(0.5 + 0.4 * n, 52 + n, 100) for n in range(5)]
TIMES = [note.time for note in NOTES]


class Card(SoundCard):
    """The built-in sound, with no device behind it."""

    def __init__(self):
        with mock.patch.object(SoundConnection, "open"):
            super().__init__()

    def render(self, time):
        return self.next_block(time, BLOCK).mean(axis=1)


class Room(VirtualDispatcher):
    def __init__(self, *commands, **settings):
        super().__init__()
        self.output = Card()
        self.dispatcher.set_output(self.output, Connections(output=BUILT_IN, microphone="USB"), 0.0)
        self.send(Settings(**settings), *commands)

    def listen(self, sound, bleed=0.0, delay_blocks=6):
        """The microphone hears `sound`, and so much of the band. Gives the band's own sound."""
        air = deque([np.zeros(BLOCK, np.float32)] * delay_blocks)
        band = []
        for at in range(0, len(sound) - BLOCK + 1, BLOCK):
            time = self.now
            self.now = self.now + BLOCK / RATE
            band.append(self.output.render(time))
            air.append(band[-1])
            heard = sound[at : at + BLOCK].reshape(BLOCK, -1) + bleed * air.popleft()[:, None]
            self.dispatcher.capture([(time, heard)], self.now)
            self.dispatcher.advance(self.now)
            if self.dispatcher.playing:
                self.dispatcher.playing.send(self.now, self.output)
        return np.concatenate(band)


def test_its_notes_light_the_light_and_pass_the_filters_unvoiced():
    room = Room(
        Start(setup_for(count_in="taps", meter="5/4", mute="drums")), channel=5, voice=True, keep_audio=False
    )
    assert not room.listen(guitar(NOTES, 2.5)).any()
    take = room.stop()
    assert [note.time for note in read_take(take).notes] == pytest.approx(TIMES, abs=0.01)
    heard = [each.played for each in read_take(take).heard if isinstance(each.played, Note)]
    assert [(note.time, note.pitch) for note in heard] == [
        (pytest.approx(n.time, abs=0.01), n.pitch) for n in NOTES
    ]
    assert [placed.note for placed in room.reported(PlacedPitch)] == heard
    levels = room.reported(Level)
    assert sum(level.onset for level in levels) == len(NOTES)
    assert levels[0].steps <= 1 < METER_STEPS / 2 < max(level.steps for level in levels) < METER_STEPS
    assert soundtrack(take, read_take(take)) is None


def test_the_audio_is_kept_and_lines_up_with_the_take():
    room = Room()
    room.listen(guitar([], 0.3))
    room.send(Start(setup_for()))
    room.listen(guitar(NOTES, 2.5))
    take = room.stop()
    kept = detect_notes(soundtrack(take, read_take(take)))
    assert [note.time for note in kept.notes] == pytest.approx(TIMES, abs=0.01)


@pytest.mark.parametrize("pitch", [40.2, 58.85])
def test_the_tuner_measures_a_note_while_the_band_is_silent(pitch):
    time = np.arange(round(0.7 * RATE)) / RATE
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    note = sum(0.1 * np.sin(2 * np.pi * n * hertz * time) * np.exp(-n * time) / n for n in range(1, 9))
    for commands, shown in (((), pytest.approx(pitch, abs=0.02)), ((Start(setup_for(tempo=200)),), None)):
        room = Room(*commands)
        room.listen(np.r_[np.zeros(round(0.6 * RATE)), note].astype(np.float32))
        assert room.reported(Level)[-1].pitch == shown


def test_audio_that_cannot_be_kept_does_not_cost_the_take(monkeypatch):
    monkeypatch.setattr(take_recorder, "sound_of", lambda take: take.parent)  # a folder, so no file
    room = Room(Start(setup_for()))
    room.listen(guitar(NOTES, 2.5))
    assert len(read_take(room.stop()).notes) == len(NOTES)
    assert [notice.text[:29] for notice in room.reported(Notice)] == ["Cannot keep this take's sound"]


def test_the_band_is_not_taken_for_a_player():
    room = Room(Start(setup_for("rock", tempo=140, follow="steady")))
    room.listen(guitar([], 7), bleed=0.7)
    assert room.stop() is None
    assert room.reported(Level)[-1].advice == ""


@pytest.mark.parametrize("delay_blocks", [4, 15])
def test_on_speakers_the_echo_gives_the_latency_and_the_count_in_stays_even(delay_blocks):
    room = Room(Start(setup_for("rock", tempo=120, follow="steady")), latency_ms={f"{BUILT_IN} + USB": 90})
    band = room.listen(guitar([Note(3, 60, 127)], 4), bleed=0.3, delay_blocks=delay_blocks)
    clicks = [attack.time for attack in attacks_in(band)[:5]]
    assert np.diff(clicks) == pytest.approx(0.5, abs=0.005)
    (change,) = read_take(room.stop()).controls
    assert change.choices.latency == pytest.approx(delay_blocks * BLOCK / RATE, abs=0.001)


@pytest.mark.parametrize("stored_ms", [0, 45, 75])
def test_the_kept_sound_lines_up_with_the_take_when_the_echo_moves_the_latency(stored_ms):
    latencies = {f"{BUILT_IN} + USB": stored_ms}
    room = Room(Start(setup_for("rock", tempo=120, follow="steady")), latency_ms=latencies)
    room.listen(player := guitar([Note(3.25, 60, 127)], 4), bleed=0.3)
    take = room.stop()
    kept = np.concatenate(list(read_sound(soundtrack(take, read_take(take)))))
    match = np.correlate(kept[3 * RATE : int(3.5 * RATE)], player[int(3.25 * RATE) :][: RATE // 10])
    assert [note.time for note in read_take(take).notes] == [
        pytest.approx(3 + match.argmax() / RATE, abs=0.004)
    ]


def test_for_an_outside_synthesiser_that_is_heard_it_asks_for_headphones():
    reports = []
    heard = mic_input.MicInput("flux", reports.append)
    synthesiser = mock.Mock(Output)
    hits = [Hit(0.3 + 0.5 * n, 38, 100) for n in range(5)]
    synthesiser.struck.side_effect = [[hit] for hit in hits]
    synthesiser.sounded.return_value = []
    sound = guitar([Note(hit.time + 0.05, 60, 100) for hit in hits], 2.5)
    for index, block in enumerate(sound.reshape(len(hits), -1)):
        heard.listen([(index / 2, block)], synthesiser, (index + 1) / 2)
    assert (reports[0].advice, reports[-1].advice) == ("", mic_input.HEADPHONES)


def test_a_take_keeps_the_players_sound_without_the_band():
    player = guitar([Note(4 + note.time, note.pitch, 70) for note in NOTES], 8)
    room = Room(Start(setup_for("blues", key="A", tempo=140, follow="steady")))
    band = room.listen(player, bleed=0.7)
    take = room.stop()
    kept = np.concatenate(list(read_sound(soundtrack(take, read_take(take)))))
    playing = slice(int(4.5 * RATE), int(6.5 * RATE))
    resting = slice(7 * RATE, int(7.9 * RATE))
    assert 0.7 * band[playing].std() > 3 * player[playing].std()
    assert kept[playing].std() == pytest.approx(player[playing].std(), rel=0.15)
    assert kept[resting].std() < 0.7 * band[resting].std() / 100


@pytest.mark.parametrize(("gain", "advice"), [(0, mic_input.NOTHING), (30, mic_input.TOO_LOUD), (1, "")])
def test_the_meter_gives_advice(gain, advice, monkeypatch):
    monkeypatch.setattr(mic_input, "PATIENCE_SECONDS", 0.7)
    room = Room()
    room.listen((gain * guitar(NOTES[:1], 1)).clip(-1, 1))
    assert room.reported(Level)[-1].advice == advice


def test_a_replayed_sound_file_is_heard_on_the_bands_beat(tmp_path):
    path = save_wav(tmp_path / "a.wav", guitar(NOTES, 2.5))
    setup = setup_for(tempo=150, start=0.5, count_in="0", mute="drums")
    room = Room(Start(setup, Player.REPLAY, detect_notes(path), sound=path))
    heard = detect_notes(save_wav(tmp_path / "b.wav", room.listen(guitar([], 2.5))))
    assert [note.time for note in heard.notes[-5:]] == pytest.approx(0.6 + 0.4 * np.arange(5), abs=0.01)


def test_the_review_listens_to_a_sound_file_with_the_detector_asked_for(tmp_path, cli_json):
    path = save_wav(tmp_path / "a.wav", guitar(NOTES, 2.5))
    assert soundtrack(path, detect_notes(path)) == path
    flux, cepstral = ([note.time for note in detect_notes(path, name).notes] for name in ("flux", "cepstral"))
    assert (
        [note["time"] for note in cli_json("review", path, "--detector", "cepstral")["notes"]]
        == cepstral
        != flux
    )


def test_a_looped_recording_has_no_seams_and_stops_when_told(tmp_path):
    tone = 0.05 * np.sin(2 * np.pi * 220 * np.arange(3 * RATE) / RATE)
    room = Room(Play((), 0.777, save_wav(tmp_path / "a.wav", tone), 1.0))
    sound = room.listen(guitar([], 2))
    peaks = np.abs(sound[RATE // 10 :]).reshape(-1, 2 * BLOCK).max(axis=1)
    assert peaks.min() > 0.2  # it is brought up to the band's level
    assert np.abs(np.diff(sound, 2)).max() < 0.003
    room.send(Stop())
    assert not room.listen(guitar([], 0.5))[RATE // 20 :].any()


def test_a_recording_that_cannot_be_played_is_explained_once(tmp_path):
    path = save_wav(tmp_path / "a.wav", guitar(NOTES[:1], 1))
    (notice,) = VirtualDispatcher(Play((), 1.0, path)).run(1).reported(Notice)
    assert "needs the built-in sound" in notice.text
    path.write_text("no longer sound")
    room = Room(Play((), 1.0, path))
    room.listen(guitar([], 0.1))
    assert [" is damaged" in notice.text for notice in room.reported(Notice)] == [True]


@pytest.mark.parametrize(
    ("setting", "channel", "advice"),
    [(0, 4, mic_input.TOO_LOUD), (2, 2, ""), (5, 4, "It has no input 5. Press u to pick another.")],
)
def test_an_interface_is_heard_on_the_input_that_is_played_or_picked(setting, channel, advice):
    room = Room(mic_channel=setting)
    room.listen(np.outer((30 * guitar(NOTES[:1], 1)).clip(-1, 1), [0, 0, 0, 1]))
    assert (room.reported(Level)[-1].channel, room.reported(Level)[-1].advice) == (channel, advice)


def test_the_meter_shows_level_and_clipping_and_falls_back():
    meter = LevelMeter()
    meter.feed(np.random.default_rng(0).uniform(-0.1, 0.1, 2400))
    assert (meter.level, meter.is_clipping) == (pytest.approx(-20, abs=0.1), False)
    meter.feed(np.ones(240))
    assert (meter.level, meter.is_clipping) == (0, True)
    meter.feed(np.zeros(3 * RATE))
    assert (meter.level, meter.is_clipping) == (QUIETEST_DECIBELS, False)
