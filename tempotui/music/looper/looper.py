"""When the looper records, and where in the loop the band is."""

import math

from tempotui.music.band_events import Beat
from tempotui.music.harmony.chords import Chord, Key
from tempotui.music.harmony.form import Chart
from tempotui.music.looper.history import RecentPlaying
from tempotui.music.looper.layer import LEAD_IN, LoopLayer, RecordedBar
from tempotui.music.looper.loop_events import (
    LONGEST_LOOP_SECONDS,
    MOST_LAYERS,
    MOST_LOOP_BARS,
    REMEMBERED_SECONDS,
    FormBar,
    LooperStatus,
    LoopStroke,
    RecordState,
    TimeSpan,
)
from tempotui.music.meter import Meter
from tempotui.music.notes import ControlChange, Note, Release

PICKUP_BARS = 2  # before a top, which show whether there was a pickup
TOO_LONG = f"The loop is full: it holds {LONGEST_LOOP_SECONDS // 60} minutes, or {MOST_LOOP_BARS} bars."
TOO_MANY = f"The loop is full: it holds {MOST_LAYERS} layers. Undo one, or clear it."
DOES_NOT_FIT = "The loop cannot follow to these chords, so it is silent until you go back to its own."

_Changes = tuple[tuple[Chord, ...], ...]  # in any key


def _changes_of(chart: Chart) -> _Changes:
    return tuple(bar.chords for bar in chart.bars)


class Looper:
    """Records from a top of the form, and plays each bar back where the band is in that bar again.

    It keeps no time of its own, so it cannot drift. Bars are the band's, from 1, and an index counts the
    loop's from 0.
    """

    def __init__(self, meter: Meter, bars: int | None) -> None:
        """With `bars`, it records the player's first so many."""
        self.has_sound = False  # whether the player's own sound can be played, and not only their notes
        self.warnings: list[str] = []  # until they have been passed on
        self._meter = meter
        self._history = RecentPlaying()
        self._layers: list[LoopLayer] = []
        self._asked_length = bars  # for the first loop
        self._length = bars  # of the loop, in bars
        self._changes: _Changes | None = None  # that it was played over
        self._armed_from: int | None = 1 if bars else None  # the soonest bar at which to record
        self._recording: LoopLayer | None = None
        self._stops_after: int | None = None  # so many bars, if an overdub is cut short
        self._is_by_ear = False  # whether it takes its length from the chart that is being learnt
        self._began_with_learner = False  # whether it can give that chart its own length instead
        self._has_just_stopped = False
        self._beat: Beat | None = None
        self._form_bar = FormBar(None, None, False)
        self._index: int | None = None  # bars since the loop's top, however many times it has gone round
        self._led_in: set[tuple[LoopLayer, int]] = set()  # the bars whose early notes the last beat played

    @property
    def status(self) -> LooperStatus:
        recording = RecordState.OFF if self._armed_from is None else RecordState.ARMED
        if self._recording:
            recording = RecordState.ON
        bar = 0
        if self._index is not None:
            bar = 1 + (self._index % self._length if self._length else self._index)
        return LooperStatus(recording, len(self._layers), bar, self._length, self._fits)

    @property
    def is_playing(self) -> bool:
        """Whether there is a loop to play, or will be from the next bar."""
        return (bool(self._layers) or self._is_in_last_bar) and self._fits

    @property
    def bars_learnt_with(self) -> int | None:
        """Its length, if it was recorded along with the changes that are being learnt, and has come round."""
        return self._length if self._began_with_learner and self.is_playing else None

    @property
    def _is_in_last_bar(self) -> bool:
        """Whether this bar is the last to be recorded."""
        bars = self._stops_after or self._length
        return bool(self._recording and bars and self._index is not None and self._index + 1 >= bars)

    @property
    def spans(self) -> list[TimeSpan]:
        """The stretches of the take that it may play."""
        return [layer.span for layer in (*self._layers, self._recording) if layer]

    def add(self, played: Note | Release | ControlChange, is_heard: bool = False) -> None:
        self._history.add(played, is_heard)
        if not self._beat:
            self._forget(played.time - REMEMBERED_SECONDS)

    def press(self) -> None:
        """Record from the next top, call that off, or stop recording at the bar line."""
        beat = self._beat
        is_on_beat_one = beat is not None and beat.beat == 1
        if self._recording:
            self._stop_recording(is_late=is_on_beat_one)
        elif self._armed_from is not None:
            self.undo()
        elif self._has_just_stopped:
            pass  # It has stopped by itself, just as the press meant it to.
        elif len(self._layers) == MOST_LAYERS and self._fits:
            self.warnings.append(TOO_MANY)
        else:
            if not self._fits:
                self.clear()
            self._armed_from = beat.bar if beat else 1
            if beat and not (is_on_beat_one or self._layers or self._form_bar.place):
                self._armed_from += 1
            if beat:
                self._begin_if_due(beat)

    def undo(self) -> None:
        """Drop what is being recorded, or else the latest layer."""
        if self._recording is None and self._armed_from is None:
            del self._layers[-1:]
        self._recording = None
        self._armed_from = None
        self._stops_after = None
        if not self._layers:
            self._asked_length = None
            self._length = None
            self._changes = None
            self._index = None
            self._began_with_learner = False
            self._is_by_ear = False

    def clear(self) -> None:
        self._layers = []
        self.undo()

    def learn(self, top: int, bars: int | None) -> None:
        """Be told that the changes from the band's bar `top` have been learnt, or were guessed wrongly."""
        self._changes = None
        self._form_bar = self._form_bar._replace(place=None)
        if self._is_by_ear and self._beat:
            self._layers = []
            self._length = bars
            self._record_from(top, self._beat)

    def stop(self) -> None:
        """Be told that the band has stopped. What was being recorded is begun again when it is back."""
        if self._is_in_last_bar:
            self._finish_layer()
        self._start_over()
        self._history.stop()
        self._beat = None
        self._index = None
        self._has_just_stopped = False

    def begin_beat(self, beat: Beat, form_bar: FormBar) -> list[LoopStroke]:
        """Go on to the band's next beat, and return what the loop plays in it."""
        is_new_bar = self._beat is None or beat.bar != self._beat.bar
        self._history.add_beat(beat, self._meter)
        self._beat = beat
        self._has_just_stopped = False
        if is_new_bar:
            self._begin_bar(beat, form_bar)
        self._form_bar = self._form_bar._replace(is_last=form_bar.is_last)
        return self._strokes(beat, is_new_bar)

    @property
    def _chart(self) -> Chart | None:
        place = self._form_bar.place
        return place.chart if place else None

    @property
    def _key(self) -> Key | None:
        return self._chart.key if self._chart else None

    @property
    def _fits(self) -> bool:
        return not (self._changes and self._chart) or self._changes == _changes_of(self._chart)

    def _begin_bar(self, beat: Beat, form_bar: FormBar) -> None:
        fitted = self._fits
        before = self._form_bar
        self._end_bar()
        self._form_bar = form_bar
        if self._index is not None or self._layers:
            self._index = self._next_index(before)
        if self._index is None or not self._fits:
            self._start_over()
        if fitted and not self._fits:
            self.warnings.append(DOES_NOT_FIT)
        if self._recording and self._index is not None:
            self._record_bar(self._recording, self._index, beat)
        self._begin_if_due(beat)
        self._take_chart()
        # Any bar may become a top, but a chorus that is being learnt is found only afterwards.
        is_learning = form_bar.learning_from or self._is_by_ear
        pickup_seconds = PICKUP_BARS * self._meter.beats * 60 / beat.bpm
        self._forget(beat.time - (REMEMBERED_SECONDS if is_learning else pickup_seconds))

    def _forget(self, before: float) -> None:
        self._history.forget(max((span.end for span in self.spans), default=-math.inf), before)

    def _end_bar(self) -> None:
        layer = self._recording
        if not layer or self._index is None:
            return
        is_free = not (self._layers or self._chart or self._form_bar.learning_from)
        if is_free and self._index == 0 and layer.has_only_pickup:
            self._start_over()
        elif self._is_in_last_bar:
            self._finish_layer()
        elif self._is_full(layer):
            self.warnings.append(TOO_LONG)
            if not (self._layers or self._chart):
                self._length = self._index + 1
            self._finish_layer()

    def _is_full(self, layer: LoopLayer) -> bool:
        """Whether one more bar would be too many."""
        bars = len(layer.bars) - 1  # The bar before the loop does not count.
        return bars >= MOST_LOOP_BARS or layer.seconds * (bars + 1) / bars > LONGEST_LOOP_SECONDS + 1e-6

    def _next_index(self, before: FormBar) -> int | None:
        """It goes with the band: to the top, by a leap in the chart, or through a bar that does not count."""
        bar = self._form_bar.since_top
        chart = self._chart
        is_new_chart = chart is not None and before.place is None
        if bar is None or before.since_top is None or self._index is None or is_new_chart:
            return bar
        expected = (before.since_top + 1) % len(chart.bars) if chart else before.since_top + 1
        if bar == 0 and expected != 0:
            return 0
        return max(0, self._index + 1 + bar - expected)

    def _begin_if_due(self, beat: Beat) -> None:
        """Begin to record, if the loop's top has come. If the band came in late, that is some bars ago."""
        since_top, _, _, learning_from = self._form_bar
        if self._armed_from is None or since_top is None or not self._fits:
            return
        soonest = max(self._armed_from, self._history.first_bar + 1)
        if self._layers and self._length and self._index is not None:
            top = beat.bar - self._index % self._length
        elif learning_from:
            top = min(learning_from, beat.bar)
            soonest = top
            self._began_with_learner = True
            self._is_by_ear = self._length is None
        elif self._chart:
            top = beat.bar - since_top
        else:
            top = max(soonest, beat.bar - since_top)
        if soonest <= top <= beat.bar:
            if self._chart and not self._length:
                self._length = len(self._chart.bars)
            self._record_from(top, beat)

    def _record_from(self, top: int, beat: Beat) -> None:
        self._armed_from = None
        self._index = beat.bar - top
        self._recording = LoopLayer(self._history, self._meter.beats, self._layers)
        for index in range(LEAD_IN, min(self._index + 1, self._length or MOST_LOOP_BARS)):
            self._recording.bars[index] = RecordedBar(self._history.bar(top + index), self._key)
        if not self._recording.bars[0].beats:  # It is too long ago to be known.
            self._start_over()
        elif self._length and self._index >= self._length:
            self._finish_layer()

    def _record_bar(self, layer: LoopLayer, index: int, beat: Beat) -> None:
        learning_from = self._form_bar.learning_from
        if learning_from and not self._layers:  # The learner leaves out the bars before the first chord.
            self._record_from(min(learning_from, beat.bar), beat)
        elif index == 0:  # The band has gone back to the top, perhaps of another song.
            self._start_over()
        elif self._length and index >= self._length:
            self._finish_layer()
        else:
            layer.bars[index] = RecordedBar(self._history.bar(beat.bar), self._key)

    def _stop_recording(self, is_late: bool) -> None:
        """Stop at the end of this bar, or if the press `is_late`, at the bar line just gone."""
        assert self._recording
        assert self._index is not None
        is_past = is_late and self._index > 0
        bars = self._index if is_past else self._index + 1
        if self._layers:
            self._stops_after = bars
        else:
            self._length = bars
            self._is_by_ear = False
        if is_past:
            del self._recording.bars[self._index]
            self._finish_layer()

    def _finish_layer(self) -> None:
        layer = self._recording
        assert layer
        if layer.is_empty and not self._layers:
            self._start_over()
            return
        if not layer.is_empty:
            if self._layers:  # An overdub would be lost if the loop were learnt again.
                self._is_by_ear = False
            self._layers.append(layer)
        self._recording = None
        self._stops_after = None
        self._has_just_stopped = True

    def _start_over(self) -> None:
        """Drop what is being recorded, and wait for the next top."""
        if not (self._recording and self._beat):
            return
        self._recording = None
        self._stops_after = None
        self._armed_from = self._beat.bar
        if not self._layers:
            self._length = self._asked_length
            self._index = None
            self._changes = None

    def _take_chart(self) -> None:
        """A loop that had no chart belongs to the first that it is played with."""
        if self._chart and self._layers and self._changes is None:
            self._changes = _changes_of(self._chart)
            for layer in self._layers:
                layer.take_key(self._chart.key)

    def _strokes(self, beat: Beat, is_new_bar: bool) -> list[LoopStroke]:
        led_in = self._led_in
        self._led_in = set()
        if self._index is None or not self._length or not self._fits:
            return []
        index = self._index % self._length
        strokes = []
        for layer in self._layers:
            if is_new_bar and (layer, index) not in led_in:
                strokes += layer.early_strokes(index, self._key, self.has_sound, beat.time)
            strokes += layer.strokes(index, beat.beat, self._key, self.has_sound, beat.time)
            self._led_in.add((layer, index + 1))
        if index == self._length - 1 and not self._form_bar.is_last:
            place = self._form_bar.place
            next_key = place.key_in(1) if place else None
            for layer in filter(None, (*self._layers, self._recording)):
                strokes += layer.strokes(LEAD_IN, beat.beat, next_key, self.has_sound, beat.time)
                self._led_in.add((layer, 0))
        return strokes
