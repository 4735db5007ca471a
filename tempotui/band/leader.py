"""The band's place in the form, and what it has been asked to do there. It knows bars, and no notes."""

import math

from tempotui.band.patterns import Special
from tempotui.music.choices.style import Soloist, Variation
from tempotui.music.harmony.form import CHORUS_BARS, Chart, Place

PHRASE_BARS = 4
TURNAROUND_BARS = 2
SHORTEST_CHORUS = 8  # bars; a shorter chart is a vamp, with no turnaround


_FOURS = (Soloist.PLAYER, Soloist.DRUMS, Soloist.PLAYER, Soloist.KEYS)


class Leader:
    """Bars count from 0. Anything that is asked for waits for its place in the music.

    The bars before `top` are an intro, and belong to the chorus that they lead into.
    """

    def __init__(self, chart: Chart | None, bar: int, top: int, chorus: int) -> None:
        """Begin after `bar`, in a `chorus` that has the bar `top` for its first."""
        self.chart = chart
        self.bar = bar
        self.top = top
        self.chorus = chorus
        self.place: Place | None = None
        self.has_begun = False
        self.ending = 0  # how often it has been asked for
        self.last_bar = False  # the final chord is ringing
        self.stop_time_asked = False
        self.trading = False
        self._first_chorus = chorus
        self._recounted: tuple[int, int, int] | None = None  # a bar to come, with its top and its chorus
        self._intro = self._stop_time = range(0)  # their bars
        self._first_four: int | None = None  # its first bar

    @property
    def within(self) -> int:
        """The bar of the chorus. With no chart, the bars since the top."""
        return self.place.bar if self.place else self.bar - self.top

    @property
    def bars_left(self) -> int | None:
        """The bars of this chorus or intro that follow this one, or None if it has no end."""
        if self.bar in self._intro:
            return self._intro[-1] - self.bar
        return len(self.place.chart.bars) - 1 - self.place.bar if self.place else None

    @property
    def has_turnaround(self) -> bool:
        return self.bar in self._intro or bool(self.place and len(self.place.chart.bars) >= SHORTEST_CHORUS)

    @property
    def is_ending(self) -> bool:
        """Whether the final chord comes next."""
        return self.ending > 1 or (self.ending == 1 and not self.bars_left)

    @property
    def is_last_stop(self) -> bool:
        """Whether stop-time gives way to the groove after this bar."""
        return self.bar in self._stop_time[-1:]

    @property
    def in_intro(self) -> bool:
        return self.bar in self._intro

    @property
    def special(self) -> Special | None:
        """The variation of a style that this bar calls for, if it is no ordinary one."""
        left = self.bars_left
        if left is not None and left < TURNAROUND_BARS and (self.ending or self.has_turnaround):
            return Special(
                Variation.ENDING if self.ending else Variation.TURNAROUND, TURNAROUND_BARS - 1 - left
            )
        for variation, bars in ((Variation.INTRO, self._intro), (Variation.STOP_TIME, self._stop_time)):
            if self.bar in bars:
                return Special(variation, self.bar - bars.start)
        return None

    @property
    def four(self) -> tuple[Soloist, int] | None:
        """While fours are traded: whose this is, and the bar of it."""
        if self._first_four is None or self.last_bar:
            return None
        count, bar = divmod(self.bar - self._first_four, PHRASE_BARS)
        return _FOURS[count % len(_FOURS)], bar

    @property
    def excused_bars(self) -> int:
        """How much longer than usual the player may rest, since the band has had some bars to itself."""
        after_intro = bool(self._intro) and self.bar < self._intro.stop + 2 * PHRASE_BARS
        return PHRASE_BARS * (self.trading or after_intro)

    def change(self, chart: Chart | None) -> None:
        """Another key or form keeps its place. The first, or one of another length, starts from the top."""
        old = self.chart
        self.chart = chart
        if chart and not (old and len(old.bars) == len(chart.bars)):
            self.from_the_top()

    def from_the_top(self, intro_bars: int = 0) -> None:
        bar = self.bar + 1
        self.chorus += self.place is not None and self.top < bar
        self.top, self._first_chorus = bar + intro_bars, self.chorus
        self._intro = range(bar, self.top)
        self._stop_time = range(0)
        self._first_four = None

    def count_from(self, top: int) -> None:
        """Be where the chart would be, had its first chorus begun at the bar `top`."""
        self.top = top
        self.chorus = 1
        self._first_chorus = 1

    def intro(self) -> None:
        """From the next bar, play the last phrase of the form, and so come to the top."""
        self.from_the_top(PHRASE_BARS)

    def end(self) -> None:
        """Ask for the ending, after this chorus. With no chart, or when asked again, it is after this bar."""
        self.ending += 1

    def toggle_stop_time(self) -> None:
        """Ask for it in the next chorus, or call it off."""
        self.stop_time_asked = not (self.stop_time_asked or self.bar in self._stop_time)
        self._stop_time = range(self._stop_time.start, min(self._stop_time.stop, self.bar + 1))

    def toggle_trading(self) -> None:
        """Trade fours from the next phrase, with the player first, or stop at the next bar."""
        self.trading = not self.trading

    def recount(self, bar: int, speed: float) -> None:
        """From `bar` on, be where the chart would be had the band gone at this `speed` since it began."""
        if self.chart and bar >= self.top:
            choruses, within = divmod(round(self.bars_gone(bar) * speed), len(self.chart.bars))
            self._recounted = bar, bar - within, self._first_chorus + choruses

    def bars_gone(self, bar: int) -> int:
        """The bars of the chart from the top at which it was last begun, up to `bar`."""
        return (
            (self.chorus - self._first_chorus) * (len(self.chart.bars) if self.chart else 0) + bar - self.top
        )

    def next_top(self) -> tuple[int, int]:
        """The bar at which the next chorus would begin, and its number. With no chart, the next bar."""
        if not self.chart or self.top > self.bar:
            return self.bar + 1, self.chorus
        choruses = math.ceil((self.bar + 1 - self.top) / len(self.chart.bars))
        return self.top + choruses * len(self.chart.bars), self.chorus + choruses

    def skip_bar(self) -> None:
        """This bar was a pickup or some added beats, and no bar of the chart."""
        self.top += self.has_begun and self.top <= self.bar

    def begin_bar(self, bar: int) -> None:
        self.last_bar = self.has_begun and self.is_ending
        self.bar = bar
        self.has_begun = True
        self.place = None
        if self._recounted and bar >= self._recounted[0]:
            (_, self.top, self.chorus), self._recounted = self._recounted, None
        if chart := self.chart:
            choruses, within = divmod(bar - self.top, len(chart.bars))
            if not self.in_intro:
                self.top, self.chorus = bar - within, self.chorus + choruses
            self.place = Place(chart, self.chorus, within)
        self._take_up_requests()

    def _take_up_requests(self) -> None:
        begins_phrase = self.within % PHRASE_BARS == 0 and not self.in_intro
        if not self.trading:
            self._first_four = None
        elif self._first_four is None and begins_phrase:
            self._first_four = self.bar
        if self.stop_time_asked and begins_phrase and not (self.chart and self.within):
            length = len(self.chart.bars) if self.chart else CHORUS_BARS
            bars = length * math.ceil(SHORTEST_CHORUS / length)
            self.stop_time_asked, self._stop_time = False, range(self.bar, self.bar + bars - TURNAROUND_BARS)
