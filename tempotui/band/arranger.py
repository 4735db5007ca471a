"""Who plays what on each beat: the form, its fills and its ending. It knows positions, and no times."""

import math
from dataclasses import replace
from typing import NamedTuple

from tempotui.band.bassist import Bassist
from tempotui.band.drummer import Drummer
from tempotui.band.groove import TRIPLET, Groove, moved
from tempotui.band.pianist import Pianist
from tempotui.music.choices.drills import Backbeat, Drill, Gap
from tempotui.music.choices.parts import Part
from tempotui.music.choices.setup import Setup
from tempotui.music.chords import Chord, Degree
from tempotui.music.drum_loop import Stroke, click
from tempotui.music.drums import Drum
from tempotui.music.form import Place
from tempotui.music.meter import Meter

TONIC = Degree(0, 0)
IN_THREES = 0.58  # the swing from which fills are in triplets
FILL_BEATS = 2
TURNAROUND_BARS, SHORTEST_WITH_TURNAROUND = 2, 8


class Written(NamedTuple):
    part: Part
    stroke: Stroke  # its position counts from the beat


BACKBEAT = Written(Part.DRUMS, Stroke(0, Drum.HIGH_BLOCK.value, 110))  # the click of that drill


class Arranger:
    """Decides the notes of each beat, and keeps the place in the form.

    Bars count from 0. A new `setup`, and anything that is asked for, waits for its place in the music.
    """

    def __init__(self, setup: Setup, groove: Groove, position: int, top: int, chorus: int) -> None:
        """Begin at `position`, in a `chorus` that has the bar `top` for its first."""
        self.setup = self._playing = setup
        self.top, self.chorus = top, chorus
        self.place: Place | None = None
        self.ending = 0  # how often it has been asked for
        self.last_bar = False  # the final chord is ringing
        self._groove, self._position, self._bar = groove, position - 1, -1
        self._drummer, self._bassist, self._pianist = Drummer(setup.loop), Bassist(), Pianist()
        self._pitched: list[Written] = []  # of this bar
        self.player_drums = False
        self._fill_asked = self._filled = False
        self._fills = self._loop_bar = 0
        self._first_chorus = chorus
        self._recounted: tuple[int, int, int] | None = None  # a bar to come, with its top and its chorus

    @property
    def has_begun(self) -> bool:
        return self._bar >= 0

    @property
    def clicks(self) -> bool:
        return self._drummer.clicks or self.has_yielded_kit

    @property
    def has_yielded_kit(self) -> bool:
        """A drummer needs a bass player or a click, and not a second drummer."""
        return self.player_drums and self.setup.yields_kit and not self._drummer.clicks

    @property
    def chord(self) -> str | None:
        """The name of the one on this beat."""
        if not (place := self.place):
            return None
        beats = self.setup.meter.beats
        written = place.chart.chords(place.bar, beats)[self._position % beats]
        chord = _tonic(place) if self.last_bar else written
        return chord.name(place.chart.key)

    def change(self, setup: Setup) -> None:
        """Take up a new setup.

        Another key or form keeps its place. The first, or one of another length, starts from the top.
        """
        old, new, self.setup = self.setup.chart, setup.chart, setup
        if new and not (old and len(old.bars) == len(new.bars)):
            self.from_the_top()

    def from_the_top(self) -> None:
        bar = self._position // self.setup.meter.beats + 1
        self.chorus += self.place is not None and self.top < bar
        self.top, self._first_chorus = bar, self.chorus

    def fill(self) -> None:
        self._fill_asked = True

    def end(self) -> None:
        """Ask for the ending, after this chorus. With no chart, or when asked again, it is after this bar."""
        self.ending += 1

    def recount(self, bar: int, speed: float) -> None:
        """From `bar` on, be where the chart would be had the band gone at this `speed` since it began."""
        if chart := self.setup.chart:
            choruses, within = divmod(round(self.bars_gone(bar) * speed), len(chart.bars))
            self._recounted = bar, bar - within, self._first_chorus + choruses

    def bars_gone(self, bar: int) -> int:
        """The bars of the chart from the top at which it was last begun, up to `bar`."""
        length = len(self.setup.chart.bars) if self.setup.chart else 0
        return (self.chorus - self._first_chorus) * length + bar - self.top

    def next_top(self) -> tuple[int, int]:
        """The bar at which the next chorus would begin, and its number. With no chart, the next bar."""
        bar, chart = self._position // self.setup.meter.beats + 1, self.setup.chart
        if not chart:
            return bar, self.chorus
        choruses = math.ceil((bar - self.top) / len(chart.bars))
        return self.top + choruses * len(chart.bars), self.chorus + choruses

    def beat(self, position: int) -> list[Written]:
        """What is played in the beat at `position`."""
        beats = self.setup.meter.beats
        # A bar that is cut to half or less was a pickup or some added beats, and no bar of the chart.
        self.top += 2 * (position - self._position - 1) >= beats and self.top <= self._bar
        self._position = position
        bar, beat = divmod(position, beats)
        if bar != self._bar:
            self._begin_bar(bar)
        swing = self._drummer.swing(self._groove)
        drums = self._drums(beat, swing)
        if self._playing.style == "slow" or self._playing.meter.compound:
            swing = TRIPLET
        return [Written(Part.DRUMS, stroke) for stroke in drums] + [
            Written(part, stroke.at(moved(stroke.position - beat, TRIPLET, swing)))
            for part, stroke in self._pitched
            if int(stroke.position) == beat
        ]

    def _drums(self, beat: int, swing: float) -> list[Stroke]:
        beats = self.setup.meter.beats
        if self.has_yielded_kit:
            self._fill_asked, has_bass = False, self.place and self.setup.mix.gain(Part.BASS)
            return [] if has_bass else [click(self.setup.meter).strokes[beat].at(0)]
        if self.last_bar:
            return [] if beat else self._drummer.close()
        if beat >= beats - self._fill_beats():
            self._filled, self._fill_asked = True, self._fill_asked and beat < beats - 1
            return self._drummer.fill(beat, self._fills, in_threes=swing > IN_THREES)
        crash, self._filled = self._filled, False
        self._fills += crash
        return self._drummer.time(self._loop_bar, beat, swing, crash)

    def _begin_bar(self, bar: int) -> None:
        self.last_bar = self.has_begun and self._ends_with_this_bar()
        setup, beats = self.setup, self.setup.meter.beats
        if self._recounted and bar >= self._recounted[0]:
            (_, self.top, self.chorus), self._recounted = self._recounted, None
        if setup.loop is not self._playing.loop:
            self._drummer = Drummer(setup.loop)
        self._playing, self._bar, self._loop_bar, self._pitched = setup, bar, bar - self.top, []
        if not (chart := setup.chart):
            self.place = None
            return
        choruses, within = divmod(bar - self.top, len(chart.bars))
        self.top, self.chorus, self._loop_bar = bar - within, self.chorus + choruses, within
        self.place = place = Place(chart, self.chorus, within)
        if self.last_bar:
            bass = self._bassist.close(chart.key.pitch_class, beats - 1)
            keys = self._pianist.close(_tonic(place), chart.key, beats - 1)
        else:
            bass, keys = (player.bar(setup.style, place, beats) for player in (self._bassist, self._pianist))
        self._pitched = [Written(Part.BASS, s) for s in bass] + [Written(Part.KEYS, s) for s in keys]

    def _bars_left(self) -> int | None:
        """The bars of this chorus that follow this one, or None with no chart."""
        return len(self.place.chart.bars) - 1 - self.place.bar if self.place else None

    def _ends_with_this_bar(self) -> bool:
        return self.ending > 1 or (self.ending == 1 and not self._bars_left())

    def _fill_beats(self) -> int:
        """How many beats at the end of this bar are a fill."""
        long = self.place is not None and len(self.place.chart.bars) >= SHORTEST_WITH_TURNAROUND
        if self._fill_asked or self._ends_with_this_bar() or (long and self._bars_left() == TURNAROUND_BARS):
            return min(FILL_BEATS, self.setup.meter.beats - 1)
        return int(long and self._bars_left() == 0)


def drilled(drill: Drill | None, notes: list[Written], bar: int, beat: int, meter: Meter) -> list[Written]:
    """What is played of a beat's notes. Bars and beats count from 1."""
    match drill:
        case Backbeat():
            return [BACKBEAT] if beat % 2 == 0 else []
        case Gap() if drill.is_silent(bar):
            return []
        case Gap() if drill.is_silent(bar + 1):  # nothing rings on into the gap
            left = meter.beats - beat + 1
            return [Written(part, replace(s, beats=min(s.beats, left - s.position))) for part, s in notes]
    return notes


def _tonic(place: Place) -> Chord:
    """The chart's own one chord, if it has one."""
    chords = (chord for bar in place.chart.bars for chord in bar if chord.root == chord.bass == TONIC)
    return next(chords, Chord(TONIC, "m" * place.chart.key.minor, TONIC))
