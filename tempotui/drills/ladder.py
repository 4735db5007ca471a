"""The ladder drill: the band goes a step faster after each clean pass, until it reaches a target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from tempotui.drills.course import Replay, replay
from tempotui.drills.measuring.grid_fit import GridFit, fit_to_grid
from tempotui.drills.measuring.strict_time import PUSH_BEATS
from tempotui.music import words
from tempotui.music.band_events import RoundOutcome
from tempotui.music.choices.drill import (
    LARGEST_DETAIL,
    Attempt,
    Drill,
    DrillRow,
    DrillScore,
    DrillStatus,
    Opening,
    Round,
    RoundResult,
    Scale,
    Sequel,
    Span,
)
from tempotui.music.licks.answers import PlayedNote
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM

USUAL_STEP_BPM = 4
# These two are factors of the count-in's tempo.
USUAL_TARGET_FACTOR = 1.25
LOWEST_RUNG_FACTOR = 0.7
# These two are marks of a GridFit.
CLEAN_MARK = 0.5
LOOSE_MARK = 0.3
LONGEST_REST_SHARE = 0.25  # of a clean pass, though a bar is always allowed
NEWS_BARS = 2  # for which the result of a pass stands in for the bar's number


@dataclass(frozen=True)
class Ladder(Drill):
    name = "ladder"
    task = "The band speeds up after each clean pass"
    scale = Scale("BPM", max, lambda best: min(FASTEST_BPM, best + USUAL_STEP_BPM))
    changes_tempo = True

    bpm_step: int = USUAL_STEP_BPM
    bars: int = 8  # on each rung
    target_bpm: int | None = None  # With none, it follows from the count-in.

    @classmethod
    def usage(cls) -> str:
        return (
            f"ladder:STEP:BARS, with numbers from 1 to {LARGEST_DETAIL}, "
            f"or ladder:STEP:BARS:TARGET, with a target from {SLOWEST_BPM:g} to {FASTEST_BPM:g} BPM"
        )

    @classmethod
    def from_details(cls, details: Sequence[str]) -> Self:
        ladder = super().from_details(details[:2])
        if len(details) <= 2:
            return ladder
        (target_bpm,) = map(int, details[2:])
        if not SLOWEST_BPM <= target_bpm <= FASTEST_BPM:
            raise ValueError
        return replace(ladder, target_bpm=target_bpm)

    def first_round(self, opening: Opening) -> "Rung":
        steps = math.ceil((USUAL_TARGET_FACTOR - 1) * opening.bpm / self.bpm_step)
        return Rung(
            start=0,
            bpm=opening.bpm,
            meter=opening.meter,
            bars=self.bars,
            bpm_step=self.bpm_step,
            lowest_bpm=max(SLOWEST_BPM, LOWEST_RUNG_FACTOR * opening.bpm),
            target_bpm=self.target_bpm or min(FASTEST_BPM, opening.bpm + steps * self.bpm_step),
        )

    def score(self, attempt: Attempt) -> DrillScore | None:
        replays = (replay(first, attempt) for first in self._possible_first_rungs(attempt))
        replayed = max(replays, key=_clean_passes)
        if not replayed.results:
            return None
        rows = replayed.rows("held")
        if not rows:
            return DrillScore(f"No pass of {words.counted(self.bars, 'bar')} was played through.")
        best_bpm = max((float(row["bpm"]) for row in rows if row["held"]), default=None)
        return DrillScore(_verdict(rows, best_bpm, replayed.is_finished), tuple(rows), score=best_bpm)

    def _possible_first_rungs(self, attempt: Attempt) -> list["Rung"]:
        """The ladder of earlier versions climbed whatever was played. A recording may be of either kind."""
        first = self.first_round(attempt.opening)
        if self.target_bpm or any(beat.outcome for beat in attempt.band_beats):
            return [first]
        climbing = replace(first, always_climbs=True)
        return [climbing] if attempt.band_beats else [first, climbing]


@dataclass(frozen=True)
class Rung(Round):
    """One pass at one tempo."""

    bars: int
    bpm_step: int
    lowest_bpm: float
    target_bpm: float
    always_climbs: bool = False

    @property
    def listens(self) -> Span:
        """Its last beat is left out, since a note in that may not be known by the bar line."""
        return Span(self.start - PUSH_BEATS, self.judged_at - 1 - PUSH_BEATS)

    @property
    def judged_at(self) -> int:
        return self.start + self.bars * self.meter.beats

    def judge(self, notes: Sequence[PlayedNote], by_microphone: bool) -> RoundResult:
        positions = [note.position for note in notes]
        fit = fit_to_grid(positions, 60 / self.bpm)
        outcome = self._outcome(fit, positions) if fit else RoundOutcome.SILENT
        figures: DrillRow = {
            "bar": self.bar,
            "late_ms": words.ms(fit.lateness) if fit else 0,
            "spread_ms": words.ms(fit.spread) if fit else 0,
            "bpm": round(self.bpm, 1),
        }
        return RoundResult(outcome, figures)

    def after(self, result: RoundResult) -> Sequel:
        if self.always_climbs:
            return self._sequel("up to", min(FASTEST_BPM, self.bpm + self.bpm_step))
        match result.outcome:
            case RoundOutcome.PASSED if self.bpm >= self.target_bpm:
                return Sequel(f"clean at {_tempo(self.bpm)}: target reached", None)
            case RoundOutcome.PASSED:
                return self._sequel("clean: up to", min(self.target_bpm, self.bpm + self.bpm_step))
            case RoundOutcome.MISSED if self.bpm - self.bpm_step >= self.lowest_bpm:
                return self._sequel("loose: down to", self.bpm - self.bpm_step)
            case RoundOutcome.MISSED:
                return self._sequel("loose: again at", self.bpm)
            case RoundOutcome.NEAR:
                return self._sequel("not quite: again at", self.bpm)
            case RoundOutcome.SILENT:
                return self._sequel("keep playing: again at", self.bpm)

    def status_at(self, position: float, news: str) -> DrillStatus:
        is_fresh = position - self.start < min(NEWS_BARS, self.bars / 2) * self.meter.beats
        bar = max(0, math.floor((position - self.start) / self.meter.beats)) + 1
        progress = f"bar {bar} of {self.bars}, target {_tempo(self.target_bpm)}"
        return DrillStatus(cue=news if is_fresh else "", news=news, progress=progress)

    def _outcome(self, fit: GridFit, positions: Sequence[float]) -> RoundOutcome:
        """A pass that was broken off counts neither way, since that is how most takes end."""
        edges = (self.listens.begin, *positions, self.listens.end)
        longest_gap = max(later - earlier for earlier, later in pairwise(edges))
        allowed_rest = max(1, LONGEST_REST_SHARE * self.bars) * self.meter.beats
        if longest_gap > allowed_rest + 1:  # The note before a rest takes a beat of the gap.
            return RoundOutcome.SILENT
        if fit.mark < LOOSE_MARK:
            return RoundOutcome.MISSED
        return RoundOutcome.PASSED if fit.mark >= CLEAN_MARK else RoundOutcome.NEAR

    def _sequel(self, news: str, bpm: float) -> Sequel:
        bpm = round(bpm, 6)  # Steps must add up to the target exactly.
        return Sequel(f"{news} {_tempo(bpm)}", replace(self, start=self.judged_at, bpm=bpm))


def _tempo(bpm: float) -> str:
    return f"{round(bpm, 1):g}"


def _clean_passes(replayed: Replay) -> int:
    return len([result for result in replayed.results if result.outcome is RoundOutcome.PASSED])


def _verdict(rows: Sequence[DrillRow], best_bpm: float | None, is_finished: bool) -> str:
    tempi = [float(row["bpm"]) for row in rows]
    if best_bpm is None:
        return f"You were not with the band at {min(tempi):g} BPM: try a slower start."
    held = [row for row in rows if row["held"]]
    if is_finished:
        passes = words.counted(len(rows), "rung")
        return f"You reached the target, {best_bpm:g} BPM, and held {len(held)} of {passes} on the way."
    if len(held) == len(rows):
        return f"You held every rung, up to {best_bpm:g} BPM."
    if faster := [bpm for bpm in tempi if bpm > best_bpm]:
        return f"You held the ladder up to {best_bpm:g} BPM, and came loose at {min(faster):g}."
    return f"You held {len(held)} of {len(rows)} rungs, up to {best_bpm:g} BPM."
