"""Where in the chart the player is, by the chords that they play. docs/methods/place.md has the figures.

It is Viterbi's algorithm, with a step for each bar. The player is at some bar of the chart, or at the band's
bar in another key, or is playing other chords altogether. Scores are log odds against that last reading. Any
chord fits it, but it pays for each change. So a place gains mainly by foretelling changes, and a player who
stays on one chord moves nothing.
"""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

from tempotui.maths import clamp
from tempotui.music.harmony.chords import NO_CHORD, Chord, Key
from tempotui.music.harmony.form import LINE_BARS, Chart
from tempotui.music.harmony.recognition import CHORD_COUNT, KINDS, Scores, chord_number, kinds_of

SCORE_WEIGHT = 0.35  # The scores of neighbouring beats count the same notes.
# Other chords pay for each change, and a little for each bar.
CHANGE_COST = 2.5
BAR_COST = 0.2
# A bar counts for no more than these, so that a wrong chord does little harm.
MOST_FOR = 1.5
MOST_AGAINST = 3.0

# These are the costs of leaving the likeliest reading for another.
OTHER_CHORDS_COST = 2.0
OTHER_KEY_COST = 4.0
REJOINING_COST = 3.0  # for the band's own bar
# A leap costs more than other chords by what two bars can gain, so it takes three to show one.
LEAP_COST = OTHER_CHORDS_COST + 2 * MOST_FOR + 0.1
DISTANCE_COST = 0.5  # times the log of a leap's bars, so that the nearest of two equal places wins
MID_LINE_COST = 0.01  # Of two leaps that fit alike, the one to the start of a line wins.
FADING_COST = 0.5  # for any place but the band's, in each bar that has no chords

ROUNDING = 1e-9

# For each beat, these are the numbers of the chords that pass for the chart's. An N.C. has none.
WrittenBeats = tuple[tuple[int, ...], ...]


class Whereabouts(NamedTuple):
    """The bar of the chart that the player was in, and the one that was due. Both count from 0."""

    bar: int
    expected: int


class _Turn(NamedTuple):
    """From this step on, the player is so many bars ahead of a count that began with the first step."""

    step: int
    offset: int
    expected_offset: int
    before: "_Turn | None"


class _Route(NamedTuple):
    """The likeliest way into one reading."""

    score: float
    turn: _Turn  # its latest


class PlaceBelief:
    """Weighs every place in a chart. Bars count from 0."""

    def __init__(self, chart: Chart, beats: int) -> None:
        """A bar has so many `beats`."""
        self.chart = chart
        self._length = len(chart.bars)
        self._beats = beats
        self._bars_by_key: dict[Key, list[WrittenBeats]] = {}
        self.bars = self._bars_in(chart.key)
        self._steps = 0
        self._band_offset = 0
        self._other_chords = [0.0] * CHORD_COUNT  # the score of the best chords that end in each
        self._places: list[_Route] = []  # by offset
        # The first of these is other chords. The rest are the band's bar, so many semitones up.
        self._off_chart: list[_Route] = []

    @property
    def next_bar(self) -> int:
        """The bar that the player will play next. It is the band's, unless another is the likeliest."""
        offset = self._likeliest_offset()
        return ((self._band_offset if offset is None else offset) + self._steps) % self._length

    def path(self) -> list[Whereabouts]:
        """Where the player was at each step, with hindsight."""
        turn = self._likeliest_route().turn
        path = []
        for step in reversed(range(self._steps)):
            while turn.before and turn.step > step:
                turn = turn.before
            expected = turn.expected_offset if step == turn.step else turn.offset
            path.append(Whereabouts((turn.offset + step) % self._length, (expected + step) % self._length))
        return path[::-1]

    def set_keys(self, band_bar: int, before: Key, now: Key, after: Key) -> None:
        """Give the keys of three choruses, with the band in the middle one, if the song goes round the keys.

        A player who is a few bars away from the band, across the top, is then heard in their own key.
        """
        by_chorus = [self._bars_in(key) for key in (before, now, after)]
        choruses = (1 + self.chart.tops_crossed(band_bar, bar) for bar in range(self._length))
        self.bars = [by_chorus[chorus][bar] for bar, chorus in enumerate(choruses)]

    def add_bar(self, band_bar: int, has_leapt: bool, scores: Sequence[Scores] | None) -> None:
        """Take in the scores of each beat of a bar, or None if the player gave no chords in it.

        A band that is out of the chart's order `has_leapt` to join the player, or else was told where to go.
        """
        band_offset = (band_bar - self._steps) % self._length
        if not self._steps or (band_offset != self._band_offset and not has_leapt):
            self._begin_at(band_offset)
        self._band_offset = band_offset
        self._allow_turns()
        if not scores:
            self._fade()
        elif all(self.bars[band_bar]):  # Where the chart has no chord, anything may be played.
            self._weigh(band_bar, [weighted(beat) for beat in scores])
        self._steps += 1

    def _bars_in(self, key: Key) -> list[WrittenBeats]:
        if key not in self._bars_by_key:
            chords = (self.chart.chords(bar, self._beats) for bar in range(self._length))
            self._bars_by_key[key] = [_written_beats(bar, key) for bar in chords]
        return self._bars_by_key[key]

    def _begin_at(self, offset: int) -> None:
        before = self._likeliest_route().turn if self._steps else None
        turn = _Turn(self._steps, offset, offset, before)
        ruled_out = _Route(-math.inf, turn)
        self._off_chart = [ruled_out] * 12
        self._places = [ruled_out] * self._length
        self._places[offset] = _Route(0.0, turn)

    def _likeliest_offset(self) -> int | None:
        """That of the best place, which is the band's in a tie, or None if no place is the best reading."""
        best = max(route.score for route in (*self._places, *self._off_chart))
        offsets = (self._band_offset, *range(self._length))
        return next((offset for offset in offsets if self._places[offset].score >= best - ROUNDING), None)

    def _likeliest_route(self) -> _Route:
        offset = self._likeliest_offset()
        return max(self._off_chart, key=_score_of) if offset is None else self._places[offset]

    def _allow_turns(self) -> None:
        """Let each reading begin afresh from the likeliest. In a tie, a turn comes as late as it can."""
        best = self._likeliest_route()
        old_offset = best.turn.offset
        for offset, route in enumerate(self._places):
            score = best.score - self._cost_of_turn(old_offset, offset)
            if score >= route.score - ROUNDING:
                self._places[offset] = _Route(score, _Turn(self._steps, offset, old_offset, best.turn))
        for semitones, route in enumerate(self._off_chart):
            score = best.score - (OTHER_KEY_COST if semitones else OTHER_CHORDS_COST)
            if score > route.score:
                self._off_chart[semitones] = _Route(score, best.turn)

    def _cost_of_turn(self, old_offset: int, offset: int) -> float:
        if offset in (old_offset, self._band_offset):
            return REJOINING_COST
        ahead = (offset - old_offset) % self._length
        cost = LEAP_COST + DISTANCE_COST * math.log(min(ahead, self._length - ahead))
        begins_line = (offset + self._steps) % self._length % LINE_BARS == 0
        return cost if begins_line else cost + MID_LINE_COST

    def _weigh(self, band_bar: int, scores: Sequence[Scores]) -> None:
        other_chords = self._follow_other_chords(scores)

        def odds(bar: WrittenBeats, semitones: int = 0) -> float:
            most = MOST_FOR if all(bar) else 0.0
            return clamp(fit_of(bar, scores, semitones) - other_chords, -MOST_AGAINST, most)

        odds_of_bar = {bar: odds(bar) for bar in set(self.bars)}  # Most of a chart's bars are repeats.
        for offset, (score, turn) in enumerate(self._places):
            bar = self.bars[(offset + self._steps) % self._length]
            self._places[offset] = _Route(score + odds_of_bar[bar], turn)
        for semitones, (score, turn) in enumerate(self._off_chart[1:], 1):
            self._off_chart[semitones] = _Route(score + odds(self.bars[band_bar], semitones), turn)

    def _follow_other_chords(self, scores: Sequence[Scores]) -> float:
        """Go on through a bar with whichever chords fit best, and return their score in it."""
        totals = self._other_chords
        for beat in scores:
            changing = max(totals) - CHANGE_COST
            arrivals = [total if total > changing else changing for total in totals]
            totals = list(map(operator.add, arrivals, beat))
        best = max(totals)
        self._other_chords = [total - best for total in totals]
        return best - BAR_COST

    def _fade(self) -> None:
        """A player who rests or solos is likely to go with the band."""
        for offset, (score, turn) in enumerate(self._places):
            if offset != self._band_offset:
                self._places[offset] = _Route(score - FADING_COST, turn)


def _score_of(route: _Route) -> float:
    return route.score


def weighted(scores: Scores) -> Scores:
    """Each chord's score against the best."""
    best = max(scores)
    return [SCORE_WEIGHT * (score - best) for score in scores]


def fit_of(written: WrittenBeats, scores: Sequence[Scores], semitones: int = 0) -> float:
    """The weighted score of a chord on each beat, if it is raised by so much. Anything fits an N.C."""
    shift = semitones * len(KINDS)
    total = 0.0
    for numbers, beat in zip(written, scores, strict=True):
        if len(numbers) == 1:  # Nearly every chord is of one kind, and then there is no need to search.
            total += beat[(numbers[0] + shift) % CHORD_COUNT]
        elif numbers:
            total += max(beat[(number + shift) % CHORD_COUNT] for number in numbers)
    return total


def _written_beats(chords: Sequence[Chord], key: Key) -> WrittenBeats:
    written = []
    for chord in chords:
        root = key.pitch_of(chord.root)
        kinds = () if chord == NO_CHORD else kinds_of(chord)
        written.append(tuple(chord_number(root, kind) for kind in kinds))
    return tuple(written)
