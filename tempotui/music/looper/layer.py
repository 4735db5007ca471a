"""One pass of the looper: which bars it recorded, and what is to be played for each of their beats."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tempotui.music.band_events import STROKE_LENGTH, Hit, LoopSlice
from tempotui.music.choices.parts import CHANNELS, Part
from tempotui.music.harmony.chords import Key, shorter_way
from tempotui.music.heard_notes import BRUSHED_SECONDS
from tempotui.music.looper.history import PastBeat, PastNote, RecentPlaying
from tempotui.music.looper.loop_events import LONGEST_SLICE_SECONDS, RUN_UP_SECONDS, LoopStroke, TimeSpan
from tempotui.music.notes import KNOWN_WITHIN, Note

LEAD_IN = -1  # the index of the bar before the loop
EARLY_BEATS = 0.15  # A note this far before a bar line belongs to the next bar.
SAME_NOTE_BEATS = 0.2  # within which a note of the pickup is also one of the last bar's
PICKUP_FROM_BEATS = 0.5  # into its bar. Playing that begins sooner is a count, or the bar before.


class RecordedBar(NamedTuple):
    beats: list[PastBeat]
    key: Key | None


class LoopLayer:
    """A view of the RecentPlaying. Its bars count from 0, and the one before them holds any pickup."""

    def __init__(self, history: RecentPlaying, beats: int, under: Sequence["LoopLayer"]) -> None:
        """A whole bar has so many `beats`. What the layers `under` it have is no pickup of its own."""
        self._others_end = max((layer._end - layer._early for layer in under), default=-math.inf)
        self._beats = beats
        self.bars: dict[int, RecordedBar] = {}
        self._history = history

    @property
    def span(self) -> TimeSpan:
        """All that it may play: from before its pickup, until its last chord has had a bar to ring."""
        return TimeSpan(self._start - 2 * self._bar_seconds, self._end + self._bar_seconds)

    @property
    def seconds(self) -> float:
        return self._end - self._start

    @property
    def is_empty(self) -> bool:
        return not self._history.onsets(self._start - self._early, self._end - self._early)

    @property
    def has_only_pickup(self) -> bool:
        """Whether nothing was played before its last beat."""
        last_beat = self.bars[max(self.bars)].beats[-1]
        return not self._history.onsets(self._start - self._early, last_beat.start - self._early)

    def take_key(self, key: Key) -> None:
        """Be told the key that it was played in, with no chart."""
        self.bars = {index: bar._replace(key=bar.key or key) for index, bar in self.bars.items()}

    def strokes(
        self, index: int, number: int, key: Key | None, has_sound: bool, now: float
    ) -> list[LoopStroke]:
        """What to play for a beat of a bar, in this `key`. With no sound, heard notes stand in for it."""
        beat = self._beat_of(index, number)
        if not beat:
            return []
        own_key = self.bars[index].key
        semitones = shorter_way(key.pitch_class - own_key.pitch_class) if key and own_key else 0
        own = TimeSpan(self._pickup_start if index == LEAD_IN else -math.inf, self._end - self._early)
        strokes = list(self._notes_in(beat, own, semitones, has_sound, is_lead_in=index == LEAD_IN))
        if has_sound:
            strokes += self._slices_in(beat, own, semitones, now)
        return strokes

    def early_strokes(self, index: int, key: Key | None, has_sound: bool, now: float) -> list[LoopStroke]:
        """Those of a bar's first beat that came a little before it, moved on to it."""
        before = self.bars.get(index - 1)
        if not (before and before.beats):
            return []
        strokes = self.strokes(index - 1, before.beats[-1].number, key, has_sound, now)
        return [stroke._replace(place=0.0) for stroke in strokes if stroke.place >= 1 - EARLY_BEATS]

    @property
    def _first_beat(self) -> PastBeat:
        return self.bars[0].beats[0]

    @property
    def _start(self) -> float:
        return self._first_beat.start

    @property
    def _end(self) -> float:
        return max(bar.beats[-1].end for bar in self.bars.values() if bar.beats)

    @property
    def _bar_seconds(self) -> float:
        return self._first_beat.period * self._beats

    @property
    def _early(self) -> float:
        return EARLY_BEATS * self._first_beat.period

    @property
    def _pickup_start(self) -> float:
        """When the first note that belongs to it was played. A pickup follows a rest, and has pitches."""
        notes = self._history.notes(self._start - 2 * self._bar_seconds, self._start - self._early)
        soonest = self._start - self._bar_seconds + PICKUP_FROM_BEATS * self._first_beat.period
        has_pickup = notes and notes[0].note.time >= max(soonest, self._others_end)
        return (notes[0].note.time if has_pickup else self._start) - self._early

    def _notes_in(
        self, beat: PastBeat, own: TimeSpan, semitones: int, has_sound: bool, is_lead_in: bool
    ) -> Iterator[LoopStroke]:
        for past in self._history.notes(max(beat.start, own.start), min(beat.end, own.end)):
            note = past.note
            if past.is_heard and (has_sound or past.end - note.time < BRUSHED_SECONDS):
                continue
            if not (is_lead_in and self._is_played_again(note, beat)):
                yield LoopStroke(_place(note.time, beat), self._hit(past, semitones), beat.period)

    def _is_played_again(self, pickup: Note, beat: PastBeat) -> bool:
        """Whether the last bar has this note of the pickup too, since the player went round to the top."""
        again = self._beat_of(max(self.bars), beat.number)
        if not again:
            return False
        time = again.start + _place(pickup.time, beat) * (again.end - again.start)
        reach = SAME_NOTE_BEATS * again.period
        near = self._history.notes(time - reach, min(time + reach, self._end - self._early))
        return any(past.note.pitch == pickup.pitch for past in near)

    def _beat_of(self, index: int, number: int) -> PastBeat | None:
        beats = self.bars[index].beats if index in self.bars else []
        return next((beat for beat in beats if beat.number == number), None)

    def _hit(self, past: PastNote, semitones: int) -> Hit:
        note = past.note
        assert note.pitch is not None
        if note.is_drum:
            return Hit(note.time, note.pitch, note.velocity)
        pitch = note.pitch + semitones
        if not 0 <= pitch <= 127:
            pitch -= round(math.copysign(12, semitones))
        length = max(STROKE_LENGTH, min(past.end, self.span.end) - note.time)
        return Hit(note.time, pitch, note.velocity, channel=CHANNELS[Part.LOOPER], length=length)

    def _slices_in(self, beat: PastBeat, own: TimeSpan, semitones: int, now: float) -> Iterator[LoopStroke]:
        """A slice goes from one attack to the next, so each attack is placed as exactly as a note."""
        first = max(beat.start + RUN_UP_SECONDS, own.start)
        for attack in self._history.attacks(first, min(beat.end + RUN_UP_SECONDS, own.end)):
            start = round(attack - RUN_UP_SECONDS, 6)
            latest = min(start + LONGEST_SLICE_SECONDS, self.span.end, now - KNOWN_WITHIN)
            later = self._history.attacks(math.nextafter(attack, math.inf), latest)
            end = round(later[0] - RUN_UP_SECONDS if later else latest, 6)
            if end > start:
                sound = LoopSlice(start, start, round(end - start, 6), semitones=semitones)
                yield LoopStroke(_place(start, beat), sound, beat.period)


def _place(time: float, beat: PastBeat) -> float:
    return max(0.0, (time - beat.start) / (beat.end - beat.start))
