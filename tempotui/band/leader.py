"""The band's place in the form, and what it has been asked to do there. It knows bars, and no notes."""

import math
from typing import NamedTuple

from tempotui.band.patterns import Special
from tempotui.music.band_events import Top
from tempotui.music.choices.style import Soloist, Variation
from tempotui.music.harmony.form import CHORUS_BARS, Chart, Place

PHRASE_BARS = 4
TURNAROUND_BARS = 2
SHORTEST_CHORUS_BARS = 8  # A shorter chart is a vamp, with no turnaround.

_ORDER_OF_FOURS = (Soloist.PLAYER, Soloist.DRUMS, Soloist.PLAYER, Soloist.KEYS)


class Four(NamedTuple):
    """A turn while fours are traded."""

    soloist: Soloist
    bar: int  # of the four, from 0


class _Recount(NamedTuple):
    """A change of place that waits for its bar."""

    bar: int
    top: Top


def chorus_bars(chart_bars: int) -> int:
    """The bars that the band treats as one chorus. A vamp goes round several times in those."""
    return chart_bars * math.ceil(SHORTEST_CHORUS_BARS / chart_bars)


class Leader:
    """Keeps the band's place. Bars count from 0, and whatever is asked for waits for its place in the music.

    The bars before the top are an intro, and belong to the chorus that they lead into.
    """

    def __init__(self, chart: Chart | None, bar: int, top: Top) -> None:
        """Begin after `bar`, in the chorus that has this `top`."""
        self.bar = bar
        self.chorus = top.chorus
        self.place: Place | None = None  # There is none without a chart.
        self.has_begun = False
        self.times_asked_to_end = 0
        self.is_on_final_chord = False
        self.is_stop_time_asked = False
        self.is_trading = False
        self._chart = chart
        self._top_bar = top.bar  # the first of this chorus
        self._first_chorus = top.chorus  # the one with which the chart was last begun
        self._recount: _Recount | None = None
        self._intro_bars = range(0)
        self._stop_time_bars = range(0)
        self._trading_since: int | None = None  # a bar
        self._players_next_bar: int | None = None  # of the chart, if their chords have shown it
        self._keeps_form = False
        self._leapt_at: int | None = None  # the bar at which it last went to join the player

    @property
    def bar_of_chorus(self) -> int:
        """The bar of the chorus, or with no chart the bars since the top."""
        return self.place.bar if self.place else self.bar - self._top_bar

    @property
    def chart_bars(self) -> int:
        """The length of the chart that is being played, or with none that of a blues."""
        return len(self.place.chart.bars) if self.place else CHORUS_BARS

    @property
    def bars_left(self) -> int | None:
        """The bars of this chorus or intro that follow this one, or None if it has no end."""
        if self.in_intro:
            return self._intro_bars[-1] - self.bar
        return self.chart_bars - 1 - self.place.bar if self.place else None

    @property
    def has_turnaround(self) -> bool:
        return self.in_intro or (self.place is not None and self.chart_bars >= SHORTEST_CHORUS_BARS)

    @property
    def is_ending(self) -> bool:
        """Whether the final chord comes next."""
        return self.times_asked_to_end > 1 or (self.times_asked_to_end == 1 and not self.bars_left)

    @property
    def is_last_stop(self) -> bool:
        """Whether stop-time gives way to the groove after this bar."""
        return self.bar in self._stop_time_bars[-1:]

    @property
    def in_intro(self) -> bool:
        return self.bar in self._intro_bars

    @property
    def special(self) -> Special | None:
        """The variation of a style that this bar calls for, if it is no ordinary one."""
        left = self.bars_left
        if left is not None and left < TURNAROUND_BARS:
            bar_of_turnaround = TURNAROUND_BARS - 1 - left
            if self.times_asked_to_end:
                return Special(Variation.ENDING, bar_of_turnaround)
            if self.has_turnaround:
                return Special(Variation.TURNAROUND, bar_of_turnaround)
        if self.in_intro:
            return Special(Variation.INTRO, self.bar - self._intro_bars.start)
        if self.bar in self._stop_time_bars:
            return Special(Variation.STOP_TIME, self.bar - self._stop_time_bars.start)
        return None

    @property
    def four(self) -> Four | None:
        """Whose turn it is, if fours are being traded."""
        if self._trading_since is None or self.is_on_final_chord:
            return None
        turn, bar = divmod(self.bar - self._trading_since, PHRASE_BARS)
        return Four(_ORDER_OF_FOURS[turn % len(_ORDER_OF_FOURS)], bar)

    @property
    def excused_bars(self) -> int:
        """How much longer than usual the player may rest, since the band has had some bars to itself."""
        follows_intro = bool(self._intro_bars) and self.bar < self._intro_bars.stop + 2 * PHRASE_BARS
        return PHRASE_BARS if self.is_trading or follows_intro else 0

    def change(self, chart: Chart | None) -> None:
        """Another key or form keeps its place. The first, or one of another length, starts from the top."""
        old = self._chart
        self._chart = chart
        if chart and not (old and len(old.bars) == len(chart.bars)):
            self.from_the_top()

    def from_the_top(self, intro_bars: int = 0) -> None:
        """Begin a chorus at the next bar, or after so many bars of intro."""
        next_bar = self.bar + 1
        if self.place and self._top_bar < next_bar:
            self.chorus += 1
        self._top_bar = next_bar + intro_bars
        self._first_chorus = self.chorus
        self._intro_bars = range(next_bar, self._top_bar)
        self._stop_time_bars = range(0)
        self._trading_since = None
        self._players_next_bar = None
        self._leapt_at = None

    def hear_place(self, next_bar: int | None, keeps_form: bool) -> None:
        """Be told the bar of the chart that the player will play next, and go there unless it `keeps_form`.

        An intro, a call for the top and the final chord all outrank that.
        """
        if self._top_bar <= self.bar and not self.is_ending and not self._recount:
            self._players_next_bar = next_bar
            self._keeps_form = keeps_form

    def count_from(self, top_bar: int) -> None:
        """Be where the chart would be, had its first chorus begun at this bar."""
        self._top_bar = top_bar
        self.chorus = 1
        self._first_chorus = 1
        self._players_next_bar = None

    def play_intro(self) -> None:
        """From the next bar, play the last phrase of the form, and so come to the top."""
        self.from_the_top(PHRASE_BARS)

    def ask_for_ending(self) -> None:
        """End after this chorus. With no chart, or when asked again, end after this bar."""
        self.times_asked_to_end += 1

    def toggle_stop_time(self) -> None:
        """Ask for stop-time in the next chorus, or call it off."""
        bars = self._stop_time_bars
        self.is_stop_time_asked = not (self.is_stop_time_asked or self.bar in bars)
        self._stop_time_bars = range(bars.start, min(bars.stop, self.bar + 1))

    def toggle_trading(self) -> None:
        """Trade fours from the next phrase, with the player first, or stop at the next bar."""
        self.is_trading = not self.is_trading

    def recount(self, bar: int, speed: float) -> None:
        """From `bar` on, be where the chart would be had the band gone at this `speed` since it began."""
        if self._chart and bar >= self._top_bar:
            choruses, bar_of_chorus = divmod(round(self.bars_gone(bar) * speed), len(self._chart.bars))
            self._recount = _Recount(bar, Top(bar - bar_of_chorus, self._first_chorus + choruses))

    def bars_gone(self, bar: int) -> int:
        """The bars from the top at which the chart was last begun, up to `bar`."""
        length = len(self._chart.bars) if self._chart else 0
        return (self.chorus - self._first_chorus) * length + bar - self._top_bar

    def next_top(self) -> Top:
        """Where the next chorus would begin. With no chart, that is the next bar."""
        if not self._chart or self._top_bar > self.bar:
            return Top(self.bar + 1, self.chorus)
        length = len(self._chart.bars)
        choruses = math.ceil((self.bar + 1 - self._top_bar) / length)
        return Top(self._top_bar + choruses * length, self.chorus + choruses)

    def place_at(self, bar: int) -> Place | None:
        """The place in this bar or one to come, if the player is to play the chart there."""
        is_final = self.is_on_final_chord or (bar > self.bar and self.has_begun and self.is_ending)
        if not self._chart or is_final or self.is_trading or bar in self._intro_bars:
            return None
        if bar == self.bar and self.has_begun:
            return self.place
        choruses, bar_of_chorus = divmod(bar - self._top_bar, len(self._chart.bars))
        return Place(self._chart, self.chorus + choruses, bar_of_chorus)

    def skip_bar(self) -> None:
        """Take this bar for a pickup or some added beats, and for no bar of the chart."""
        if self.has_begun and self._top_bar <= self.bar:
            self._top_bar += 1

    def begin_bar(self, bar: int) -> None:
        self.is_on_final_chord = self.has_begun and self.is_ending
        self.bar = bar
        self.has_begun = True
        self.place = None
        if self._recount and bar >= self._recount.bar:
            self._top_bar, self.chorus = self._recount.top
            self._recount = None
        if self._chart:
            self.place = self._take_place(self._chart)
        self._players_next_bar = None
        self._take_up_requests()

    def _take_place(self, chart: Chart) -> Place:
        own_bar = (self.bar - self._top_bar) % len(chart.bars)
        players_bar = None if self._players_next_bar == own_bar else self._players_next_bar
        if players_bar is not None and not self._keeps_form:
            self._leap(chart.leap(own_bar, players_bar))
            players_bar = None
        choruses, bar_of_chorus = divmod(self.bar - self._top_bar, len(chart.bars))
        if not self.in_intro:
            self._top_bar = self.bar - bar_of_chorus
            self.chorus = max(self._first_chorus, self.chorus + choruses)
        bars_since_leap = None if self._leapt_at is None else self.bar - self._leapt_at
        return Place(chart, self.chorus, bar_of_chorus, bars_since_leap, players_bar)

    def _leap(self, bars: int) -> None:
        """Go so many bars on in the chart, or back. Stop-time and fours keep their places in it."""
        self._leapt_at = self.bar
        self._top_bar -= bars
        stops = self._stop_time_bars
        if self.bar in stops:
            self._stop_time_bars = range(stops.start - bars, stops.stop - bars)
        if self._trading_since is not None:
            self._trading_since -= bars

    def _take_up_requests(self) -> None:
        begins_phrase = self.bar_of_chorus % PHRASE_BARS == 0 and not self.in_intro
        if not self.is_trading:
            self._trading_since = None
        elif self._trading_since is None and begins_phrase:
            self._trading_since = self.bar
        begins_chorus = begins_phrase and (self.bar_of_chorus == 0 or not self._chart)
        if self.is_stop_time_asked and begins_chorus:
            self.is_stop_time_asked = False
            self._stop_time_bars = range(self.bar, self.bar + chorus_bars(self.chart_bars) - TURNAROUND_BARS)
