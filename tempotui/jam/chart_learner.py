"""Learns a chord chart from a player who goes through the changes."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from tempotui.music.harmony.form import LEARN, Form
from tempotui.music.harmony.recognition import (
    KINDS,
    LONGEST,
    Evidence,
    Scores,
    best_chords,
    evidence_of,
    key_of,
    named,
    place_of,
    scores_of,
    with_sixths,
)
from tempotui.music.meter import Meter
from tempotui.music.notes import CHORD_NOTES, Chroma, Note, Release

MATCHED_BARS = 4  # that must be like the first, to show that the changes have come round
MOST_BARS = 128
UNLIKE, OTHER_CHORD = 0.6, 1.6  # by how much bars may differ on average, and one alone: see `_difference`
SOLO_BARS = 2  # without chords, which show that the player has gone on to a solo


class ChartLearner:
    """Bars count from the top that it was given. It goes on listening for a while after it has a `form`."""

    def __init__(self, meter: Meter, top: int) -> None:
        """The first chord is in the band's bar `top`."""
        self.top = top
        self.form: Form | None = None
        self._meter = meter
        self._beats = meter.beats
        self._events: list[Note | Release | Chroma] = []  # the latest
        self._times: dict[int, float] = {}  # of the band's beats, by position
        self._evidence: list[Evidence] = []
        self._scores: list[Scores] = []
        self._is_settled = False
        self._told_length: int | None = None

    def add(self, event: Note | Release | Chroma) -> None:
        if not self._is_settled:
            self._events.append(event)

    def tell_top(self, position: float) -> None:
        """The changes come round at the next bar line, or at one that is less than a beat past."""
        length = int((position - 1) // self._beats) + 1 - self.top
        if length > 0 and not self.form:
            self._told_length = length

    def listen(self, position: int, time: float, period: float) -> bool:
        """Take in the beats before the band's at `position`. True if the next bar has another form."""
        if self._is_settled:
            return False
        self._times[position] = time
        self._finish_beats(position, time, period)
        bars, beat = divmod(position + 1 - self.top * self._beats, self._beats)
        if beat or bars < 1:
            return False
        before = self.form
        self.form = self._judge(bars)
        return self.form is not before

    def _finish_beats(self, position: int, time: float, period: float) -> None:
        """Before the band came in, they are taken to have gone at its tempo."""
        first = self.top * self._beats + len(self._evidence)
        if position <= first:
            return
        times = [self._times.get(at, time - (position - at) * period) for at in range(first, position + 1)]
        evidence = evidence_of(self._events, sorted(times))
        self._evidence += evidence
        # A beat's scores depend on its neighbour too, so the last is scored again.
        again = range(max(0, len(self._scores) - 1), len(self._evidence))
        self._scores[again.start :] = (
            scores_of(self._evidence, n, place_of(n % self._beats, self._beats)) for n in again
        )
        self._events = [event for event in self._events if event.time > time - LONGEST * period]
        while len(self._evidence) >= self._beats and not any(map(any, self._scores[: self._beats - 1])):
            # A bar with at most a pickup in it comes before the changes.
            self.top, self._evidence, self._scores = (
                self.top + 1,
                self._evidence[self._beats :],
                self._scores[self._beats :],
            )

    def _judge(self, bars: int) -> Form | None:
        """The form, when so many bars are nearly over."""
        if self.form and self._still_fits(len(self.form.major), bars):
            return self.form
        if not any(beat.features for beat in self._evidence):
            return None
        has_gone_on = self._has_gone_on_to_solo(bars)
        if self._told_length or has_gone_on or bars >= MOST_BARS:
            self._is_settled = True
            return self._form(min(bars, self._told_length or bars - SOLO_BARS * has_gone_on), passes=1)
        # After a wrong guess, the changes may have come round some time ago.
        lengths = (
            range(MATCHED_BARS, bars, 2) if self.form else (bars - 2 * MATCHED_BARS, bars - MATCHED_BARS)
        )
        return next(
            (self._form(length, passes=2) for length in lengths if self._comes_round(length, bars)), None
        )

    def _comes_round(self, length: int, bars: int) -> bool:
        """A length that is no multiple of four takes twice the proof: a blues may end as it begins."""
        if length < MATCHED_BARS or length % 2 or bars - length < MATCHED_BARS * (1 + bool(length % 4)):
            return False
        total = 0.0
        for bar in range(length, bars):
            if (difference := self._difference(bar - length, bar)) >= OTHER_CHORD:
                return False
            total += difference
        has_changes = any(self._difference(0, bar) > OTHER_CHORD for bar in range(1, length))
        return has_changes and total < UNLIKE * (bars - length)

    def _still_fits(self, length: int, bars: int) -> bool:
        """False if the player goes on comping, and to other chords: only a section had come round."""
        latest = (bars - 2, bars - 1)
        self._is_settled = not all(map(self._has_chords, latest)) or bars > 3 * length
        return self._is_settled or any(self._difference(bar % length, bar) < OTHER_CHORD for bar in latest)

    def _has_gone_on_to_solo(self, bars: int) -> bool:
        length = bars - SOLO_BARS
        if length < MATCHED_BARS or length % 2 or any(map(self._has_chords, range(length, bars))):
            return False
        return all(map(self._has_chords, range(length)))

    def _has_chords(self, bar: int) -> bool:
        """Sound does not tell a chord from a line."""
        beats = self._evidence[bar * self._beats : (bar + 1) * self._beats]
        return any(beat.notes_at_once >= CHORD_NOTES for beat in beats)

    def _difference(self, bar: int, other: int) -> float:
        """The score that two bars lose in a beat by sharing their roots. Silence is like no other bar."""
        one, two = (self._scores[n * self._beats : (n + 1) * self._beats] for n in (bar, other))
        if not (any(map(any, one)) and any(map(any, two))):
            return OTHER_CHORD
        loss = 0.0
        halves = (slice(0, (self._beats + 1) // 2), slice((self._beats + 1) // 2, None))
        for half in halves:
            a = _by_root(one[half])
            b = _by_root(two[half])
            loss += max(a) + max(b) - max(x + y for x, y in zip(a, b, strict=True))
        return loss / self._beats

    def _form(self, length: int, passes: int) -> Form:
        """Chords change only at the start or the middle of a bar, since most else is ornament."""
        beats = self._beats
        count = length * self._beats
        silence = Evidence([], self._evidence[0].source)
        evidence = [*self._evidence, *[silence] * count][:count]
        heard = [self._scores[at : passes * count : count] for at in range(count)]
        starts = [at for at in range(count) if place_of(at % beats, beats) < 2]
        spans = list(itertools.pairwise([*starts, count]))
        steps = [_total([scores for at in range(*span) for scores in heard[at]]) for span in spans]
        chosen = best_chords(steps, evidence, [place_of(start % beats, beats) for start in starts])
        path = [chord for chord, span in zip(chosen, spans, strict=True) for _ in range(*span)]
        path = with_sixths(path, evidence)
        chords = named(path, evidence, key := key_of(path))
        bars = tuple(tuple(chords[at : at + beats]) for at in range(0, count, beats))
        return replace(LEARN, major=bars, minor=bars, key=key, meter=self._meter)


def _total(steps: Sequence[Scores]) -> Scores:
    return [sum(each) for each in zip(*steps, [0.0] * 12 * len(KINDS), strict=True)]


def _by_root(steps: Sequence[Scores]) -> list[float]:
    totals = _total(steps)
    return [max(totals[at : at + len(KINDS)]) for at in range(0, len(totals), len(KINDS))]
