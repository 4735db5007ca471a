"""Plays a given list of notes, with no tracker and no take."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from tempotui.devices.output import Output
from tempotui.engine.messages import Play, Playing, Report
from tempotui.engine.playing.audio_player import AudioPlayer
from tempotui.engine.playing.send_queue import OVERDUE_SECONDS
from tempotui.music.band_events import STROKE_LENGTH, BandEvent, Hit
from tempotui.music.choices.parts import PLAYER_CHANNEL
from tempotui.music.drums import TAP
from tempotui.music.notes import Note, Played, Release

WAIT_SECONDS = 0.05  # before the first note
UNRELEASED_SECONDS = 0.4  # for which a note with no end sounds
REPORT_EVERY_SECONDS = 0.05


class Playback:
    """Sends a fixed list of notes to the output. Its methods use the shared clock."""

    def __init__(self, play: Play, now: float, report: Callable[[Report], None]) -> None:
        self.began = now + WAIT_SECONDS
        self._report = report
        self._loop = play.loop if play.loop and play.loop > 0 else math.inf
        self._hits = [hit for hit in as_hits(play.events) if hit.time < self._loop]
        self._end = math.inf if play.loop else max((hit.time + hit.length for hit in self._hits), default=0)
        self._sent = 0
        self._next_frame = -math.inf
        self._audio_player: AudioPlayer | None = None
        if play.sound:
            self._audio_player = AudioPlayer(play.sound, play.sound_from, self.began, self._loop, report)

    def is_over(self, now: float) -> bool:
        return now - self.began >= self._end and self._next_time == math.inf

    def next_send(self, output: Output) -> float:
        return self._next_time - output.lead

    def next_advance(self) -> float:
        return math.inf

    def send(self, now: float, output: Output) -> None:
        while self.next_send(output) <= now:
            if now - self._next_time < OVERDUE_SECONDS:
                output.play(self._next_time, self._hits[self._sent % len(self._hits)])
            self._sent += 1

    def advance(self, now: float, output: Output) -> None:
        if self._audio_player:
            self._audio_player.advance(now, output)
        if now >= self._next_frame:
            self._next_frame = now + REPORT_EVERY_SECONDS
            self._report(Playing(max(0.0, now - self.began) % self._loop))

    @property
    def _next_time(self) -> float:
        if not self._hits:
            return math.inf
        passes, index = divmod(self._sent, len(self._hits))
        first_time = self.began + self._hits[index].time
        return first_time + passes * self._loop if passes else first_time


def as_hits(events: Iterable[Played | BandEvent]) -> list[Hit]:
    """All the events that sound, as hits in time order."""
    hits: list[Hit] = []
    held: dict[tuple[int, int], int] = {}  # the index of each note that has not ended
    for event in sorted(events, key=lambda event: event.time):
        match event:
            case Hit():
                hits.append(replace(event, lateness=0.0))
            case Note(pitch=int(pitch)) if not event.is_drum:
                held[event.channel, pitch] = len(hits)
                hits.append(
                    Hit(event.time, pitch, event.velocity, channel=PLAYER_CHANNEL, length=UNRELEASED_SECONDS)
                )
            case Note():
                pitch = TAP if event.pitch is None else event.pitch
                hits.append(Hit(event.time, pitch, max(1, event.velocity)))
            case Release() if (event.channel, event.pitch) in held:
                index = held.pop((event.channel, event.pitch))
                hits[index] = replace(hits[index], length=max(STROKE_LENGTH, event.time - hits[index].time))
    return hits
