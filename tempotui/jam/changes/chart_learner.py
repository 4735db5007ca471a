"""Learns a chord chart from a player who goes through the changes."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from tempotui.music.harmony.beat_evidence import LONGEST_NOTE_BEATS, Evidence, evidence_of
from tempotui.music.harmony.form import LEARN, Form, plain_bars
from tempotui.music.harmony.recognition import (
    CHORD_COUNT,
    KINDS,
    OTHER_BEAT,
    Scores,
    best_chords,
    key_of,
    named,
    place_of,
    scores_of,
    with_sixths,
)
from tempotui.music.meter import Meter
from tempotui.music.notes import CHORD_NOTES, Chroma, Note, Release
from tempotui.music.timeline import Timeline

MATCHED_BARS = 4  # that must be like the first, to show that the changes have come round
MOST_BARS = 128
SOLO_BARS = 2  # without chords, which show that the player has gone on to a solo
TIMES_ROUND_CHECKED = 3  # after which a form is taken to be right
# These are in the unit of `_difference`.
MOST_MEAN_DIFFERENCE = 0.6  # between bars that have come round
OTHER_CHORD_DIFFERENCE = 1.6


class ChartLearner:
    """Listens until the changes come round. It goes on for a while after that, in case it was wrong.

    Bars count from its `top`.
    """

    def __init__(self, meter: Meter, top: int) -> None:
        """The first chord is in the band's bar `top`."""
        self.top = top
        self.form: Form | None = None
        self._meter = meter
        self._beats = meter.beats
        self._events: list[Note | Release | Chroma] = []  # the latest
        self._beat_times: dict[int, float] = {}  # the band's, by position
        self._evidence: list[Evidence] = []  # for each beat
        self._scores: list[Scores] = []  # of every chord, for each beat
        self._is_settled = False
        self._told_length: int | None = None

    def add(self, event: Note | Release | Chroma) -> None:
        if not self._is_settled:
            self._events.append(event)

    def tell_top(self, position: float) -> None:
        """Be told that the changes come round at the next bar line, or at one less than a beat past."""
        self.tell_length(int((position - 1) // self._beats) + 1 - self.top)

    def tell_length(self, bars: int) -> None:
        """Be told that the changes come round after so many bars, the last of which has begun."""
        if bars > 0 and not self.form:
            self._told_length = bars

    def listen(self, beat: Timeline) -> bool:
        """Take in all that came before this beat of the band's, and return whether the form has changed."""
        if self._is_settled:
            return False
        position = round(beat.position)
        self._beat_times[position] = beat.time
        self._score_beats_before(beat)
        bars, beats_over = divmod(position + 1 - self.top * self._beats, self._beats)
        if beats_over or bars < 1:  # It judges in the last beat of each bar.
            return False
        before = self.form
        self.form = self._judge(bars)
        return self.form is not before

    def _score_beats_before(self, beat: Timeline) -> None:
        first = self.top * self._beats + len(self._evidence)
        last = round(beat.position)
        if last <= first:
            return
        # Before the band came in, the beats are taken to have gone at its tempo.
        times = [
            self._beat_times.get(position, beat.time_of(position)) for position in range(first, last + 1)
        ]
        self._evidence += evidence_of(self._events, sorted(times))
        # A beat's scores depend on its neighbour too, so the last is scored again.
        del self._scores[-1:]
        for index in range(len(self._scores), len(self._evidence)):
            self._scores.append(scores_of(self._evidence, index, self._place_in_bar(index)))
        self._events = [
            event for event in self._events if event.time > beat.time - LONGEST_NOTE_BEATS * beat.period
        ]
        self._drop_empty_bars()

    def _drop_empty_bars(self) -> None:
        """A bar with at most a pickup in it comes before the changes."""
        while len(self._evidence) >= self._beats and _is_silent(self._scores[: self._beats - 1]):
            self.top += 1
            del self._evidence[: self._beats]
            del self._scores[: self._beats]

    def _judge(self, bars: int) -> Form | None:
        """Find the form, when so many bars are nearly over."""
        if self.form and self._still_fits(len(self.form.bars), bars):
            return self.form
        if not any(beat.features for beat in self._evidence):
            return None
        if length := self._final_length(bars):
            self._is_settled = True
            return self._form(length, passes=1)
        lengths: Sequence[int] = (bars - 2 * MATCHED_BARS, bars - MATCHED_BARS)
        if self.form:  # After a wrong guess, the changes may have come round some time ago.
            lengths = range(MATCHED_BARS, bars, 2)
        for length in lengths:
            if self._comes_round(length, bars):
                return self._form(length, passes=2)
        return None

    def _final_length(self, bars: int) -> int | None:
        """The bars of the form, if there is a reason not to wait for it to come round."""
        if self._told_length:
            return min(bars, self._told_length)
        if self._has_gone_on_to_solo(bars):
            return bars - SOLO_BARS
        return bars if bars >= MOST_BARS else None

    def _comes_round(self, length: int, bars: int) -> bool:
        """Whether all the bars since the first `length` have repeated those."""
        # A length that is no multiple of four takes twice the proof: a blues may end as it begins.
        bars_needed = MATCHED_BARS if length % 4 == 0 else 2 * MATCHED_BARS
        if length < MATCHED_BARS or length % 2 == 1 or bars - length < bars_needed:
            return False
        total = 0.0
        for bar in range(length, bars):
            difference = self._difference(bar - length, bar)
            if difference >= OTHER_CHORD_DIFFERENCE:
                return False
            total += difference
        has_changes = any(self._difference(0, bar) > OTHER_CHORD_DIFFERENCE for bar in range(1, length))
        return has_changes and total < MOST_MEAN_DIFFERENCE * (bars - length)

    def _still_fits(self, length: int, bars: int) -> bool:
        """Check the form against the latest bars, and settle on it if no more checks are to be had.

        If the player goes on comping, and to other chords, only a section had come round.
        """
        latest = (bars - 2, bars - 1)
        is_comping = all(self._has_chords(bar) for bar in latest)
        if not is_comping or bars > TIMES_ROUND_CHECKED * length:
            self._is_settled = True
            return True
        return any(self._difference(bar % length, bar) < OTHER_CHORD_DIFFERENCE for bar in latest)

    def _has_gone_on_to_solo(self, bars: int) -> bool:
        length = bars - SOLO_BARS
        if (
            length < MATCHED_BARS
            or length % 2 == 1
            or any(self._has_chords(bar) for bar in range(length, bars))
        ):
            return False
        return all(self._has_chords(bar) for bar in range(length))

    def _has_chords(self, bar: int) -> bool:
        """Whether a bar has a chord of several notes. Sound does not tell a chord from a line."""
        return any(beat.notes_at_once >= CHORD_NOTES for beat in self._evidence[self._beats_of(bar)])

    def _difference(self, bar: int, other_bar: int) -> float:
        """The score that two bars lose in a beat by sharing their roots. Silence is like no other bar."""
        one = self._scores[self._beats_of(bar)]
        other = self._scores[self._beats_of(other_bar)]
        if _is_silent(one) or _is_silent(other):
            return OTHER_CHORD_DIFFERENCE
        middle = (self._beats + 1) // 2
        loss = 0.0
        for half in (slice(0, middle), slice(middle, None)):
            roots = _by_root(one[half])
            other_roots = _by_root(other[half])
            shared = max(first + second for first, second in zip(roots, other_roots, strict=True))
            loss += max(roots) + max(other_roots) - shared
        return loss / self._beats

    def _form(self, length: int, passes: int) -> Form:
        """Name the chords of the first `length` bars, from so many times through them.

        Chords change only at the start or the middle of a bar, since most else is ornament.
        """
        count = length * self._beats
        silence = Evidence([], self._evidence[0].source)
        evidence = [*self._evidence, *[silence] * count][:count]
        starts = [beat for beat in range(count) if self._place_in_bar(beat) != OTHER_BEAT]
        spans = [range(start, stop) for start, stop in itertools.pairwise([*starts, count])]
        span_scores = []
        for span in spans:
            every_pass = [scores for beat in span for scores in self._scores[beat : passes * count : count]]
            span_scores.append(_total(every_pass))
        span_chords = best_chords(span_scores, evidence, [self._place_in_bar(start) for start in starts])
        path = [chord for chord, span in zip(span_chords, spans, strict=True) for _ in span]
        path = with_sixths(path, evidence)
        key = key_of(path)
        chords = named(path, evidence, key)
        bars = tuple(tuple(chords[self._beats_of(bar)]) for bar in range(length))
        return replace(LEARN, bars=plain_bars(bars), key=key, meter=self._meter)

    def _beats_of(self, bar: int) -> slice:
        return slice(bar * self._beats, (bar + 1) * self._beats)

    def _place_in_bar(self, beat: int) -> int:
        return place_of(beat % self._beats, self._beats)


def _is_silent(beats: Sequence[Scores]) -> bool:
    return not any(any(scores) for scores in beats)


def _total(beats: Sequence[Scores]) -> Scores:
    nothing = [0.0] * CHORD_COUNT
    return [sum(scores) for scores in zip(*beats, nothing, strict=True)]


def _by_root(beats: Sequence[Scores]) -> list[float]:
    """The score of the best kind of chord on each root, over these beats."""
    totals = _total(beats)
    return [max(totals[first : first + len(KINDS)]) for first in range(0, len(totals), len(KINDS))]
