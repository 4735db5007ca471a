"""The ladder drill: the band speeds up a step at a time."""

import itertools
import math
from dataclasses import dataclass

from tempotui.drills.strict_time import StrictTime
from tempotui.music.choices.drill import Attempt, Drill, DrillScore, Scale
from tempotui.music.timeline import FASTEST_BPM

USUAL_STEP_BPM = 4
HELD_WITHIN_MS = 40  # the root mean square distance from the band up to which a rung is held


@dataclass(frozen=True)
class Ladder(Drill):
    name = "ladder"
    task = "The band speeds up a step at a time"
    scale = Scale("BPM", max, lambda best: min(FASTEST_BPM, best + USUAL_STEP_BPM))
    changes_tempo = True

    bpm_step: int = USUAL_STEP_BPM
    bars: int = 8  # on each rung

    def bpm_in(self, bar: int, first_bpm: float) -> float:
        rung = max(0, bar - 1) // self.bars
        return min(first_bpm + self.bpm_step * rung, FASTEST_BPM)

    def score(self, attempt: Attempt) -> DrillScore | None:
        rungs = StrictTime(self, attempt).rows_of(self.bars)
        if not rungs:
            return None
        for rung in rungs:
            rung["bpm"] = round(self.bpm_in(int(rung["bar"]), attempt.bpm), 1)
            rung["held"] = math.hypot(rung["late_ms"], rung["spread_ms"]) <= HELD_WITHIN_MS
        held = list(itertools.takewhile(lambda rung: rung["held"], rungs))
        if not held:
            verdict = f"You were not with the band at {rungs[0]['bpm']:g} BPM: try a slower start."
            return DrillScore(verdict, tuple(rungs))
        best_bpm = held[-1]["bpm"]
        if len(held) == len(rungs):
            verdict = f"You held every rung, up to {best_bpm:g} BPM."
        else:
            loose_bpm = rungs[len(held)]["bpm"]
            verdict = f"You held the ladder up to {best_bpm:g} BPM, and came loose at {loose_bpm:g}."
        return DrillScore(verdict, tuple(rungs), score=best_bpm)
