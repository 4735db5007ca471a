"""The space drill: the player plays for two bars, and rests for two."""

import math
from bisect import bisect_left

from tempotui.drills.scales import PERCENT_RIGHT
from tempotui.music import words
from tempotui.music.choices.drill import Attempt, Drill, DrillRow, DrillScore
from tempotui.music.meter import Meter

PHRASE_BARS = 2
REST_BARS = 2
CYCLE_BARS = PHRASE_BARS + REST_BARS


class Space(Drill):
    name = "space"
    task = "Play for two bars, and rest for two"
    scale = PERCENT_RIGHT

    def cue(self, bar: int) -> str:
        is_rest = bar >= 1 and (bar - 1) % CYCLE_BARS >= PHRASE_BARS
        return "rest" if is_rest else ""

    def longest_rest_bars(self, meter: Meter) -> float:
        return REST_BARS

    def score(self, attempt: Attempt) -> DrillScore | None:
        sheet = attempt.sheet
        beats = sheet.meter.beats
        positions = [attack.position for attack in sheet.attacks]
        bars_played = math.floor(sheet.pulse.position_at(attempt.end) / beats + 0.25)
        rests: list[DrillRow] = []
        for bar in range(PHRASE_BARS + 1, bars_played, CYCLE_BARS):
            start = (bar - 1) * beats
            phrase_from = bisect_left(positions, start - PHRASE_BARS * beats)
            # A phrase may land on the first beat of a rest, and the next may have a beat's pickup.
            rest_from = bisect_left(positions, start + 1)
            rest_until = bisect_left(positions, start + REST_BARS * beats - 1)
            if phrase_from < rest_from:  # A rest counts only after a phrase.
                rests.append({"bar": bar, "extra": rest_until - rest_from})
        if not rests:
            return None
        kept = len([rest for rest in rests if rest["extra"] == 0])
        verdict = f"You kept {kept} of {words.counted(len(rests), 'rest')}."
        return DrillScore(verdict, tuple(rests), score=round(100 * kept / len(rests)))
