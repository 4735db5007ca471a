"""What was lately played, and when the band's beats fell. A loop is some stretches of this."""

import math
from bisect import bisect_left, insort
from collections import deque
from dataclasses import dataclass
from operator import attrgetter

from tempotui.music.band_events import Beat
from tempotui.music.meter import Meter
from tempotui.music.notes import CHORD_WINDOW_SECONDS, PEDAL_DOWN, SUSTAIN, ControlChange, Note, Release

MOST_BARS_BEFORE_BAND = 10  # whose beats are worked out backwards from the band's first
ON_THE_BEAT = 0.12  # beats, within which a note before the band came in is taken to mark one

_time = attrgetter("note.time")


@dataclass
class PastBeat:
    number: int  # in its bar, from 1
    start: float
    end: float
    period: float  # the band's tempo then, which a beat that was stretched or waited at does not show


@dataclass
class PastNote:
    note: Note
    is_heard: bool  # in sound, rather than sent by MIDI
    end: float = math.inf


class RecentPlaying:
    def __init__(self) -> None:
        self._bars: dict[int, list[PastBeat]] = {}  # by the number that the band gives each
        self._latest: PastBeat | None = None
        self._notes: list[PastNote] = []
        self._attacks: list[float] = []  # in sound
        self._held: dict[tuple[int, int | None], PastNote] = {}  # by channel and pitch
        self._sustained: deque[PastNote] = deque(maxlen=128)  # by the pedal alone
        self._is_pedal_down = False

    @property
    def first_bar(self) -> int:
        return min(self._bars)

    def bar(self, number: int) -> list[PastBeat]:
        """The beats of a bar. If it is the present one, the list grows as they come."""
        return self._bars.get(number, [])

    def notes(self, start: float, end: float) -> list[PastNote]:
        first = bisect_left(self._notes, start, key=_time)
        return self._notes[first : bisect_left(self._notes, end, key=_time)]

    def attacks(self, start: float, end: float) -> list[float]:
        return self._attacks[bisect_left(self._attacks, start) : bisect_left(self._attacks, end)]

    def onsets(self, start: float, end: float) -> list[float]:
        """The times of both the notes and the attacks."""
        return [*map(_time, self.notes(start, end)), *self.attacks(start, end)]

    def add(self, played: Note | Release | ControlChange, is_heard: bool) -> None:
        """Take in something that the musician did. A tap is no part of the music."""
        match played:
            case Note(is_attack=True):
                if not self._attacks or played.time > self._attacks[-1] + CHORD_WINDOW_SECONDS:
                    self._attacks.append(played.time)
            case Note(pitch=int()):
                self._end_note(played.channel, played.pitch, played.time)
                past = PastNote(played, is_heard)
                self._held[played.channel, played.pitch] = past
                insort(self._notes, past, key=_time)
            case Release():
                self._end_note(played.channel, played.pitch, played.time)
            case ControlChange() if played.number == SUSTAIN:
                self._is_pedal_down = played.value >= PEDAL_DOWN
                while self._sustained and not self._is_pedal_down:
                    self._sustained.pop().end = played.time

    def add_beat(self, beat: Beat, meter: Meter) -> None:
        past = PastBeat(beat.beat, beat.time, beat.time + 60 / beat.bpm, 60 / beat.bpm)
        if self._latest:
            self._latest.end = beat.time
        else:
            self._add_beats_before(past, beat.position(meter.beats), meter)
        self._latest = past
        self._bars.setdefault(beat.bar, []).append(past)

    def stop(self) -> None:
        """Be told that the band has stopped. When it comes back, it is on another beat."""
        self._bars = {}
        self._latest = None

    def forget(self, since: float, before: float) -> None:
        """Let go of the playing between two times, and of the bars before the second."""
        del self._notes[
            bisect_left(self._notes, since, key=_time) : bisect_left(self._notes, before, key=_time)
        ]
        del self._attacks[bisect_left(self._attacks, since) : bisect_left(self._attacks, before)]
        self._bars = {number: beats for number, beats in self._bars.items() if beats[-1].end > before}

    def _end_note(self, channel: int, pitch: int | None, time: float) -> None:
        if past := self._held.pop((channel, pitch), None):
            if self._is_pedal_down:
                self._sustained.append(past)
            else:
                past.end = time

    def _add_beats_before(self, first: PastBeat, position: int, meter: Meter) -> None:
        """Work out where the beats fell before the band came in, from its tempo and the player's notes."""
        later = first
        for earlier in range(position - 1, position - 1 - MOST_BARS_BEFORE_BAND * meter.beats, -1):
            start = later.start - first.period
            reach = ON_THE_BEAT * first.period
            # A player who is counted in plays to the count, so a pickup keeps its place against that.
            near = self.onsets(start - reach, start + reach) if earlier >= 0 else []
            bar, number = meter.bar_and_beat(earlier)
            later = PastBeat(number, min(near, default=start), later.start, first.period)
            self._bars.setdefault(bar, []).insert(0, later)
