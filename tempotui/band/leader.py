"""The band's place in the form, and what it has been asked to do there. It knows bars, and no notes."""

import math
from dataclasses import replace
from typing import NamedTuple

from tempotui.band.patterns import Special
from tempotui.music.band_events import Top
from tempotui.music.choices.style import Soloist, Variation
from tempotui.music.harmony.form import CHORUS_BARS, Chart, Place, Section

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


def _is_final_chord(chart: Chart, bar: int) -> bool:
    """Whether a bar is the last of the song's ending, and has just one chord."""
    return bool(chart.ending) and bar == chart.numbers[-1] and len(chart.changes(bar)) == 1


def _in_each_key(chart: Chart | None) -> list[Chart]:
    """The chart of each chorus, until the keys come round."""
    return [chart.after(choruses) for choruses in range(len(chart.keys))] if chart else []


class Leader:
    """Keeps the band's place. Bars count from 0, and whatever is asked for waits for its place in the music.

    The bars before the top are an intro, and belong to the chorus that they lead into. It is the song's own,
    or else the last phrase of the form. The song's ending belongs to the last chorus.

    Whenever the band comes in, the song begins again: in its first key, and with all its choruses to play.
    """

    def __init__(self, chart: Chart | None, bar: int, top: Top) -> None:
        """Begin after `bar`, in the chorus that has this `top`."""
        self.bar = bar
        self.chorus = top.chorus
        self.place: Place | None = None  # There is none without a chart.
        self.has_begun = False
        self.is_on_final_chord = False
        self.is_stop_time_asked = False
        self.is_trading = False
        self._chart = chart
        self._charts = _in_each_key(chart)
        self._top_bar = top.bar  # the first of this chorus
        self._first_chorus = top.chorus  # the one with which the chart was last begun
        self._choruses_before = top.chorus - 1  # those of the take that are no part of this song
        self._choruses: int | None = None  # after which the song ends
        self._chartless_bars = CHORUS_BARS  # in a chorus, while there is no chart
        self._recount: _Recount | None = None
        self._intro_bars = range(0)
        self._stop_time_bars = range(0)
        self._trading_since: int | None = None  # a bar
        self._players_next_bar: int | None = None  # of the chart, if their chords have shown it
        self._keeps_form = False
        self._leapt_at: int | None = None  # the bar at which it last went to join the player
        self._last_chorus: int | None = None  # once it has been asked to end
        self._ends_at_once = False
        self._final_chorus: int | None = None  # the one that the final chord ends, once that has come
        if chart and top.has_intro:
            self._intro_bars = range(top.bar, top.bar + len(chart.intro))
            self._top_bar = self._intro_bars.stop

    @property
    def is_asked_to_end(self) -> bool:
        return self._last_chorus is not None

    @property
    def is_last_chorus(self) -> bool:
        is_written_intro = self.place is not None and self.place.bar < 0
        if self.in_intro and not is_written_intro:  # Its last bars are not those of the chorus.
            return self.is_asked_to_end
        return self._is_last(self.chorus + self._chartless_choruses)

    @property
    def chorus_of_song(self) -> int:
        """The chorus, counted from 1 since the song was begun."""
        chorus = self._final_chorus or self.chorus + self._chartless_choruses
        return chorus - self._choruses_before

    @property
    def is_head(self) -> bool:
        """Whether this is the first chorus or the last, which have the melody."""
        return self.chorus == self._first_chorus or self.is_last_chorus

    @property
    def is_on_written_final_chord(self) -> bool:
        return (
            self.is_on_final_chord
            and self.place is not None
            and _is_final_chord(self.place.chart, self.place.bar)
        )

    @property
    def leads_into_head(self) -> bool:
        """Whether such a chorus begins at the next bar."""
        if not self.place or self.place.next_bar != 0 or self.is_ending:
            return False
        return self.in_intro or self._is_last(self.chorus + 1)

    @property
    def section(self) -> Section | None:
        return self.place.chart.section_at(self.place.bar) if self.place else None

    @property
    def next_section(self) -> Section | None:
        """The one that begins at the next bar, if any does."""
        next_bar = self.place.next_bar if self.place else None
        if not self.place or next_bar is None:
            return None
        section = self.place.chart.section_at(next_bar)
        return section if section.bars.start == next_bar else None

    @property
    def bar_of_chorus(self) -> int:
        """The bar of the chorus, or with no chart the bars since the top."""
        return self.place.bar if self.place else self.bar - self._top_bar

    @property
    def bars_since_top(self) -> int | None:
        """The same, but None in an intro or an ending."""
        is_outside = self.in_intro or self.is_on_final_chord or (self.place and not self.place.chorus_bar)
        return None if is_outside else self.bar_of_chorus

    @property
    def chart_bars(self) -> int:
        """The length of the chart that is being played, or with none that of a blues."""
        return len(self.place.chart.bars) if self.place else CHORUS_BARS

    @property
    def bars_left(self) -> int | None:
        """The bars of this intro or chorus that follow this one, or None if it has no end.

        Those of the last chorus run up to the final chord.
        """
        place = self.place
        if self.in_intro:
            return self._intro_bars[-1] - self.bar
        if not place:
            has_end = self.is_last_chorus and not self.is_asked_to_end
            return -(self.bar_of_chorus + 1) % self._chartless_bars if has_end else None
        if not self.is_last_chorus:
            return self.chart_bars - 1 - place.bar
        later_bars = list(place.chart.bars_from(place.bar, is_last_chorus=True))[1:]
        return len([bar for bar in later_bars if not _is_final_chord(place.chart, bar)])

    @property
    def has_turnaround(self) -> bool:
        return self.in_intro or (self.place is not None and self.chart_bars >= SHORTEST_CHORUS_BARS)

    @property
    def is_ending(self) -> bool:
        """Whether the final chord comes next."""
        has_song_to_come = self.in_intro and self.place is not None and self.place.bar < 0
        return self._ends_at_once or (self.is_last_chorus and not self.bars_left and not has_song_to_come)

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
            if self.is_last_chorus and not (self.place and self.place.bar < 0):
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
        if follows_intro:
            return max(PHRASE_BARS, len(self._intro_bars))
        return PHRASE_BARS if self.is_trading else 0

    def change(self, chart: Chart | None, is_another_song: bool) -> None:
        """Another key or form keeps its place. The first, or one of another length, starts from the top.

        Another song starts from its intro. Another cycle of keys starts with this chorus.
        """
        old = self._chart
        self._chart = chart
        self._charts = _in_each_key(chart)
        if chart and not (old and old.numbers == chart.numbers and len(old.bars) == len(chart.bars)):
            self.from_the_top(len(chart.intro) if is_another_song or not old else 0)
        has_other_cycle = chart and old and chart.later_keys and chart.keys != old.keys
        if is_another_song or has_other_cycle or bool(chart) != bool(old):
            self._choruses_before = self.chorus - 1

    def end_after(self, choruses: int | None, chartless_bars: int) -> None:
        """End the song after so many choruses. With no chart, each has so many bars."""
        self._choruses = choruses
        self._chartless_bars = chartless_bars

    def from_the_top(self, intro_bars: int = 0) -> None:
        """Begin a chorus at the next bar, or after so many bars of intro.

        One that is cut short is taken again, in its own key.
        """
        next_bar = self.bar + 1
        if self.place and self._top_bar < next_bar:
            self.chorus += 1
            if self.place.next_bar != 0:
                self._choruses_before += 1
        elif not self.place:
            self._choruses_before -= self._chartless_choruses
        self._top_bar = next_bar + intro_bars
        self._first_chorus = self.chorus
        self._intro_bars = range(next_bar, self._top_bar)
        self._stop_time_bars = range(0)
        self._trading_since = None
        self._players_next_bar = None
        self._leapt_at = None

    def hear_place(self, next_bar: int | None, keeps_form: bool) -> None:
        """Be told the bar of the chart that the player will play next, and go there unless it `keeps_form`.

        An intro, a call for the top and the way to the end all outrank that.
        """
        is_ending = self.is_ending or self._next_bar_of_ending is not None or self._passes_end(next_bar)
        if self._top_bar <= self.bar and not is_ending and not self._recount:
            self._players_next_bar = next_bar
            self._keeps_form = keeps_form

    def count_from(self, top_bar: int) -> None:
        """Be where the chart would be, had its first chorus begun at this bar."""
        self._top_bar = top_bar
        self.chorus = 1
        self._first_chorus = 1
        self._choruses_before = 0
        self._players_next_bar = None

    def play_intro(self) -> None:
        """From the next bar, play the intro, and so come to the top."""
        written_bars = len(self._chart.intro) if self._chart else 0
        self.from_the_top(written_bars or PHRASE_BARS)

    def ask_for_ending(self, with_head: bool) -> None:
        """End after this chorus, or `with_head` after one that has the melody.

        With no chart, or when the end is already on its way, end after this bar.
        """
        if self.is_asked_to_end or self.is_last_chorus:
            self._ends_at_once = True
        self._last_chorus = self.chorus
        if with_head and not (self._ends_at_once or self.chorus == self._first_chorus):
            self._last_chorus += 1
        if self.place:
            self.place = replace(self.place, is_last_chorus=self.is_last_chorus)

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
        """Where the next chorus would begin. With no chart, that is the next bar.

        It has an intro if the song has ended, or had yet to begin.
        """
        if not self._chart or self._top_bar > self.bar:
            return Top(self.bar + 1, self.chorus, has_intro=self.in_intro or not self.has_begun)
        length = len(self._chart.bars)
        choruses = math.ceil((self.bar + 1 - self._top_bar) / length)
        chorus = self._final_chorus + 1 if self._final_chorus else self.chorus + choruses
        return Top(self._top_bar + choruses * length, chorus, self.is_on_final_chord)

    def place_at(self, bar: int) -> Place | None:
        """The place in this bar or one to come, if the player is to play the chart there."""
        is_final = self.is_on_final_chord or (bar > self.bar and self.has_begun and self.is_ending)
        if not self._chart or is_final or self.is_trading or bar in self._intro_bars:
            return None
        if bar == self.bar and self.has_begun:
            return self.place
        if self._next_bar_of_ending is not None:
            return self._place_in_ending(self._next_bar_of_ending)
        choruses, bar_of_chorus = divmod(bar - self._top_bar, len(self._chart.bars))
        chorus = self.chorus + choruses
        return Place(self._chart_in(chorus), chorus, bar_of_chorus, is_last_chorus=self._is_last(chorus))

    def skip_bar(self) -> None:
        """Take this bar for a pickup or some added beats, and for no bar of the chart."""
        if self.has_begun and self._top_bar <= self.bar:
            self._top_bar += 1

    def begin_bar(self, bar: int) -> None:
        self.is_on_final_chord = self.has_begun and self.is_ending
        self._final_chorus = self.chorus + self._chartless_choruses if self.is_on_final_chord else None
        bar_of_ending = self._next_bar_of_ending
        self.bar = bar
        self.has_begun = True
        self.place = None
        if self._recount and bar >= self._recount.bar:
            self._top_bar = self._recount.top.bar
            self.chorus = self._recount.top.chorus
            self._recount = None
        if self._chart and bar_of_ending is not None:
            self.place = self._place_in_ending(bar_of_ending)
        elif self._chart:
            self.place = self._take_place(self._chart)
        self._players_next_bar = None
        self._take_up_requests()

    @property
    def _next_bar_of_ending(self) -> int | None:
        """The next bar of the chart, if it is one of the song's ending. The final chord may be its last."""
        place = self.place
        if not (place and self._chart) or self._top_bar > self.bar or place.bar not in self._chart.numbers:
            return None
        next_bar = place.bar if place.next_bar is None else place.next_bar
        return next_bar if len(self._chart.bars) <= next_bar < self._chart.numbers.stop else None

    @property
    def _chartless_choruses(self) -> int:
        """With no chart, the choruses that have gone by since the top."""
        return 0 if self._chart else max(0, self.bar - self._top_bar) // self._chartless_bars

    def _is_last(self, chorus: int) -> bool:
        if self._choruses and chorus - self._choruses_before >= self._choruses:
            return True
        return self._last_chorus is not None and chorus >= self._last_chorus

    def _passes_end(self, next_bar: int | None) -> bool:
        """Whether a leap to this bar of the chart would cross the top, into a chorus after the last."""
        place = self.place
        if not (place and self.is_last_chorus) or next_bar is None:
            return False
        return place.chart.tops_crossed(place.bar + 1, next_bar) > 0

    def _chart_in(self, chorus: int) -> Chart:
        return self._charts[(chorus - self._choruses_before - 1) % len(self._charts)]

    def _place_in_ending(self, bar: int) -> Place:
        return Place(self._chart_in(self.chorus), self.chorus, bar, is_last_chorus=True)

    def _take_place(self, chart: Chart) -> Place:
        if self.in_intro and self.bar - self._top_bar in chart.numbers:
            is_last = self._is_last(self.chorus)
            return Place(
                self._chart_in(self.chorus), self.chorus, self.bar - self._top_bar, is_last_chorus=is_last
            )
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
        chorus = self._final_chorus or self.chorus
        return Place(
            self._chart_in(chorus),
            chorus,
            bar_of_chorus,
            bars_since_leap,
            players_bar,
            self.is_last_chorus,
            self.in_intro,
        )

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
