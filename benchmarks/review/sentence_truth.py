"""Whether each sentence of a review is true of what the player really did. It goes by their words."""

import re
import statistics
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.review.no_band import habit_truths
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.form import LINE_BARS
from tempotui.review.coaching.advice import Topic
from tempotui.review.figures.remarks import is_readable
from tempotui.review.report import coached, other_findings, sentences
from tempotui.review.take_review import Review
from tempotui.tracking.arrays import Floats

LEAST_TRUE_SHARE = 0.5  # of what a sentence claims
SAME_TEMPO_SHARE = 0.03
HELD_TEMPO_SHARE = 0.05  # between the slowest line of bars and the fastest
SAME_SPREAD_SHARE = 0.25
SAME_SPREAD_MS = 3  # A smaller difference is right at any size.
APART_BEATS = 0.15
WITH_BAND_MS = 20
ON_BEAT_BEATS = 0.3  # A soloist may lay back nearly so far.
REST_BEATS = 2
FEWEST_BARS_WITH_NOTE = 3
_BARS = r"bars? ((?:\d+(?:–\d+)?(?:, )?)+)"


class Claim(NamedTuple):
    kind: str
    sentence: str
    is_true: bool


class Truth:
    """A review, beside the player's true beats and their spread as a review with no band has it."""

    def __init__(self, review: Review, beats: Floats, spread_ms: float) -> None:
        self._review = review
        self._beats = beats
        self._spread_ms = spread_ms
        self._bars = {bar.number: bar for bar in review.sheet.bars}
        self._band = np.array([beat.time for beat in review.take.beats])
        self._said = " ".join([*sentences(review), *coached(review), *other_findings(review)])

    def verdicts(self) -> Iterator[Claim]:
        """Judge each claim once, however often it is made."""
        checks: dict[str, tuple[str, Callable[..., bool]]] = {
            "tempo over the take": (r"You \w+ \w+ \d+ % over the take, from (\d+) to (\d+)", self._went),
            "tempo in each chorus": (rf"You (\w+) \w+ (\d+) % in {_BARS} of (?:each|every)", self._recurs),
            "tempo in passing": (rf"You (\w+) \w+ (\d+) % in {_BARS}, and then", self._passes),
            "tempo to go back to": (r"the tempo that you began with", self._began_at_drills_tempo),
            "tempo held": (r"You held your tempo", self._held_tempo),
            "against the band": (r"You play (\d+) ms (ahead|behind)", self._leant),
            "with the band": (r"You sit right with the band", self._sat_with_band),
            "apart": (rf"were apart in {_BARS}", self._was_apart),
            "rests": (rf"{_BARS}[^.]*\. Count through your rests", self._rested),
            "hesitation": (rf"You hesitated in {_BARS}", self._hesitated),
            "spread": (r"(?:stray by|most are within) (\d+) ms", self._has_spread),
            "steadiest": (rf"steadiest in {_BARS}", self._was_steadiest),
        }
        for kind, (pattern, check) in checks.items():
            for said in {match[0]: match for match in re.finditer(pattern, self._said)}.values():
                yield Claim(kind, said[0], bool(check(*said.groups())))
        yield from self._claims_of_notes()
        if is_readable(self._review.sheet):
            for is_true in habit_truths(self._review, self._beats):
                yield Claim("habit", " ".join(self._review.remarks), is_true)

    def _claims_of_notes(self) -> Iterator[Claim]:
        """These are good players, so only a named note can truly be faulted."""
        coaching = self._review.coaching
        for advice in coaching.findings if coaching else ():
            if advice.topic is Topic.NOTES:
                named = re.search(r"Over (\S+) your \w+ keeps coming to (\w#?b?)", advice.text)
                yield Claim(
                    "wrong notes", advice.text, named is not None and self._kept_playing(*named.groups())
                )

    def _kept_playing(self, chord_name: str, note_name: str) -> bool:
        """Whether a note that is not the chord's was played in three of that chord's true bars."""
        song = self._review.setup.song
        chart = song.chart
        assert chart
        pitch_class = parse_key(note_name).pitch_class
        bars = set()
        for note in self._review.take.notes:
            bar = int(self._position(note.time) // song.meter.beats)
            if note.pitch and note.pitch % 12 == pitch_class and chart.names(bar) == chord_name:
                (chord,) = chart.changes(bar)
                if (pitch_class - chart.key.pitch_of(chord.root)) % 12 not in (0, *chord.tones):
                    bars.add(bar)
        return len(bars) >= FEWEST_BARS_WITH_NOTE

    def rests_on_doubt(self) -> bool:
        """Whether a sentence about the player names a bar that is in doubt."""
        about_player = re.sub(r"(In doubt|The band (lost|waited|joined))[^.]*\.", "", self._said)
        of_take = re.findall(rf"(?:in|In) {_BARS}(?![\d–]| of (?:each|every|the chart))", about_player)
        named = (self._bars.get(number) for text in of_take for number in _numbers(text))
        return any(bar and bar.doubtful for bar in named)

    def contradicts_itself(self) -> bool:
        opposites = (
            ("You held your tempo", "You (speed up|slow down|hesitate)"),
            ("You sit right with the band", r"apart|You play \d+ ms"),
            ("No habit of rushing", "You (rush|drag|speed up|slow down)"),
            ("Your notes are even", "Your notes stray|You hesitate"),
        )
        if any(one in self._said and re.search(other, self._said) for one, other in opposites):
            return True
        praised = re.findall(rf"steadiest in {_BARS}", self._said)
        faulted = re.findall(rf"(?:apart|the band|hesitated|shows most) in {_BARS}", self._said)
        return bool(set(_numbers(", ".join(praised))) & set(_numbers(", ".join(faulted))))

    def _position(self, time: float | Floats) -> Floats:
        return np.asarray(np.interp(time, self._beats, np.arange(len(self._beats))))

    def _span(self, first: int, last: int) -> Floats:
        """When these bars begin and end, within the true beats."""
        sheet = self._review.sheet
        times = [sheet.pulse.time_of(bar * sheet.meter.beats) for bar in (first - 1, last)]
        return np.clip(times, self._beats[0], self._beats[-1])

    def _bpm(self, first: int, last: int) -> float:
        """The true tempo of these bars. It is NaN outside the take."""
        times = self._span(first, last)
        if times[1] <= times[0]:
            return np.nan
        return float(60 * np.diff(self._position(times))[0] / (times[1] - times[0]))

    def _stands_out(self, verb: str, percent: str, first: int, last: int) -> bool:
        """Whether these bars differ as is claimed from the line before them and the line after."""
        claimed = int(percent) / 100 if verb == "speed" else -int(percent) / 100
        sides = (self._bpm(first - LINE_BARS, first - 1), self._bpm(last + 1, last + LINE_BARS))
        changes = [self._bpm(first, last) / side - 1 for side in sides if not np.isnan(side)]
        return all(change / claimed >= LEAST_TRUE_SHARE for change in changes)

    def _opening_bpm(self) -> float:
        first = max(1, min(self._bars))
        return self._bpm(first, first + LINE_BARS - 1)

    def _went(self, opening: str, closing: str) -> bool:
        last = max(self._bars) - 1
        true = (self._opening_bpm(), self._bpm(last - LINE_BARS + 1, last))
        has_tempi = np.allclose((int(opening), int(closing)), true, rtol=SAME_TEMPO_SHARE)
        return has_tempi and (true[1] - true[0]) / (int(closing) - int(opening)) >= LEAST_TRUE_SHARE

    def _recurs(self, verb: str, percent: str, bars: str) -> bool:
        numbers = _numbers(bars)
        tops = range(0, max(self._bars) - numbers[-1], self._review.drift.chorus_bars)
        return all(self._stands_out(verb, percent, top + numbers[0], top + numbers[-1]) for top in tops)

    def _passes(self, verb: str, percent: str, bars: str) -> bool:
        numbers = _numbers(bars)
        return self._stands_out(verb, percent, numbers[0], numbers[-1])

    def _began_at_drills_tempo(self) -> bool:
        practice = self._review.practice
        assert practice
        assert practice.tempo
        return abs(practice.tempo / self._opening_bpm() - 1) <= SAME_TEMPO_SHARE

    def _held_tempo(self) -> bool:
        tempi = [self._bpm(first, first + LINE_BARS - 1) for first in range(1, max(self._bars) - LINE_BARS)]
        return bool(np.nanmax(tempi) / np.nanmin(tempi) - 1 <= HELD_TEMPO_SHARE)

    def _behind_band_ms(self) -> float:
        """The median by which the notes on the beat fell after the band's, where they are on a true one."""
        times = np.array([attack.time for attack in self._review.sheet.attacks if attack.position % 1 == 0])
        position = self._position(times)
        on_beat = times[abs(position - np.rint(position)) < ON_BEAT_BEATS]
        nearest = self._band[abs(on_beat[:, None] - self._band).argmin(axis=1)]
        return 1000 * float(np.median(on_beat - nearest))

    def _leant(self, ms: str, way: str) -> bool:
        claimed = int(ms) if way == "behind" else -int(ms)
        return self._behind_band_ms() / claimed >= LEAST_TRUE_SHARE

    def _sat_with_band(self) -> bool:
        apart = statistics.fmean(map(self._is_apart, self._bars))
        return abs(self._behind_band_ms()) <= WITH_BAND_MS and apart < 1 / LINE_BARS

    def _is_apart(self, bar: int) -> bool:
        start, end = self._span(bar, bar)
        position = self._position(self._band[(start <= self._band) & (self._band < end)])
        return bool((abs(position - np.rint(position)) > APART_BEATS).any())

    def _was_apart(self, bars: str) -> bool:
        return statistics.fmean(map(self._is_apart, _numbers(bars))) >= LEAST_TRUE_SHARE

    def _rested(self, bars: str) -> bool:
        numbers = _numbers(bars)
        start, end = self._span(numbers[0] - 1, numbers[-1])
        times = np.array([attack.time for attack in self._review.sheet.attacks])
        marks = [start, *times[(start < times) & (times < end)], end]
        return bool(np.diff(self._position(np.array(marks))).max() >= REST_BEATS)

    def _hesitated(self, bars: str) -> bool:
        """A true beat in most of these bars must be long."""
        periods = np.diff(self._beats)
        long_beats = self._beats[1:][periods > (1 + APART_BEATS) * np.median(periods)]
        spans = (self._span(bar - 1, bar) for bar in _numbers(bars))
        is_long = [((start <= long_beats) & (long_beats <= end)).any() for start, end in spans]
        return statistics.fmean(is_long) >= LEAST_TRUE_SHARE

    def _has_spread(self, ms: str) -> bool:
        return abs(int(ms) - self._spread_ms) <= max(SAME_SPREAD_MS, SAME_SPREAD_SHARE * self._spread_ms)

    def _was_steadiest(self, bars: str) -> bool:
        """The notes there must be no looser against the true beats than those of the whole take."""

        def looseness(numbers: list[int]) -> float:
            attacks = [attack for number in numbers for attack in self._bars[number].attacks]
            position = self._position(np.array([attack.time for attack in attacks]))
            off = position - np.array([float(attack.position) for attack in attacks])
            return float(np.std((off + 0.5) % 1 - 0.5))

        return looseness(_numbers(bars)) <= looseness(list(self._bars))


def _numbers(bars: str) -> list[int]:
    """The bars that are named in words such as "3, 7–9"."""
    spans = re.findall(r"(\d+)(?:–(\d+))?", bars)
    return [number for first, last in spans for number in range(int(first), int(last or first) + 1)]
