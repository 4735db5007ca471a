"""Plays a given list of notes, with no tracker and no take."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path

from tempotui.audio.synth.loop_sound import LoopSound
from tempotui.devices.output import Output
from tempotui.engine.messages import Notice, Play, Playing, Report
from tempotui.engine.playing.audio_player import AudioPlayer, SoundExcerpt
from tempotui.engine.playing.send_queue import OVERDUE_SECONDS, sound_out
from tempotui.errors import UserError
from tempotui.music.band_events import STROKE_LENGTH, BandEvent, BandSound, Hit, LoopSlice, at_speed
from tempotui.music.choices.parts import PLAYER_CHANNEL
from tempotui.music.drums import TAP
from tempotui.music.notes import Note, Played, Release

WAIT_SECONDS = 0.05  # before the first note
PATIENCE_SECONDS = 1.0  # for which the engine waits at a time, while a sound file is read up to the passage
UNRELEASED_SECONDS = 0.4  # for which a note with no end sounds
REPORT_EVERY_SECONDS = 0.05


class Playback:
    """Sends a fixed list of notes to the output. Its methods use the shared clock.

    With a sound file, it begins once that is ready.
    """

    def __init__(self, play: Play, now: float, report: Callable[[Report], None]) -> None:
        self.number = play.number
        self._play = play
        self.began = math.inf if play.sound or play.loop_sound else now + WAIT_SECONDS
        self._report = report
        loop = play.loop if play.loop and play.loop > 0 else math.inf
        within = (sound for sound in as_sounds(play.events) if sound.time < loop)
        self._sounds = [at_speed(sound, sound.time / play.speed, play.speed) for sound in within]
        self._loop = loop / play.speed
        last_end = max((sound.time + sound.length for sound in self._sounds), default=0)
        self._end = math.inf if play.loop else (play.seconds / play.speed if play.seconds else last_end)
        self._sent = 0
        self._next_frame = -math.inf
        self._is_ready = False
        self._loop_sound = LoopSound()
        self._reading: Future[LoopSound] | None = None
        self._audio_player: AudioPlayer | None = None

    def is_over(self, now: float) -> bool:
        return now - self.began >= self._end and self._next_time == math.inf

    def next_send(self, output: Output) -> float:
        return self._next_time - output.lead

    def next_advance(self) -> float:
        return math.inf

    def send(self, now: float, output: Output) -> None:
        while self.next_send(output) <= now:
            if now - self._next_time < OVERDUE_SECONDS:
                sound = self._sounds[self._sent % len(self._sounds)]
                sound_out(self._next_time, sound, self._loop_sound, output)
            self._sent += 1

    def advance(self, now: float, output: Output) -> None:
        if self.began == math.inf:
            if not self._is_ready:
                self._is_ready = self._wait_for_files()
                return  # The time that it was told has gone by meanwhile.
            self.began = now + WAIT_SECONDS
        if self._audio_player:
            self._audio_player.advance(self.began, now, output)
        if now >= self._next_frame:
            self._next_frame = now + REPORT_EVERY_SECONDS
            time = max(0.0, now - self.began) % self._loop
            self._report(Playing(time * self._play.speed, self.number))

    def _open_files(self) -> None:
        """This waits for the first `advance`, since keys that come in a burst each replace the playback."""
        play = self._play
        if play.sound:
            excerpt = SoundExcerpt(
                play.sound, play.sound_from, play.loop or play.seconds or math.inf, play.speed
            )
            self._audio_player = AudioPlayer(excerpt, goes_round=self._loop < math.inf, report=self._report)
        if play.loop_sound:
            self._reading = ThreadPoolExecutor(1).submit(_read_loop, play.loop_sound, self._sounds)

    def _wait_for_files(self) -> bool:
        """Wait a little, and say whether they can now be played."""
        if not (self._audio_player or self._reading):
            self._open_files()
        if reading := self._reading:
            if not wait([reading], PATIENCE_SECONDS).done:
                return False
            self._reading = None
            try:
                self._loop_sound = reading.result()
            except UserError as error:
                self._report(Notice(str(error)))
        return not self._audio_player or self._audio_player.is_ready(PATIENCE_SECONDS)

    @property
    def _next_time(self) -> float:
        if not self._sounds:
            return math.inf
        passes, index = divmod(self._sent, len(self._sounds))
        first_time = self.began + self._sounds[index].time
        return first_time + passes * self._loop if passes else first_time


def _read_loop(path: Path, sounds: Iterable[BandSound]) -> LoopSound:
    # This loads the sound library, which MIDI does without.
    from tempotui.files.sound.sound_reader import read_loop_sound

    return read_loop_sound(path, [sound for sound in sounds if isinstance(sound, LoopSlice)])


def as_sounds(events: Iterable[Played | BandEvent]) -> list[BandSound]:
    """All the events that sound, in time order. The player's notes become hits."""
    sounds: list[BandSound] = []
    held: dict[tuple[int, int], tuple[int, Hit]] = {}  # each note that has not ended, and its index
    for event in sorted(events, key=lambda event: event.time):
        match event:
            case Hit():
                sounds.append(replace(event, lateness=0.0))
            case LoopSlice():
                sounds.append(event)
            case Note(pitch=int(pitch)) if not event.is_drum:
                hit = Hit(
                    event.time, pitch, event.velocity, channel=PLAYER_CHANNEL, length=UNRELEASED_SECONDS
                )
                held[event.channel, pitch] = len(sounds), hit
                sounds.append(hit)
            case Note():
                pitch = TAP if event.pitch is None else event.pitch
                sounds.append(Hit(event.time, pitch, max(1, event.velocity)))
            case Release() if (event.channel, event.pitch) in held:
                index, hit = held.pop((event.channel, event.pitch))
                sounds[index] = replace(hit, length=max(STROKE_LENGTH, event.time - hit.time))
    return sounds
