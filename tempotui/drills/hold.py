"""The hold drill: the band follows, so it is the player who must keep the tempo."""

import statistics
from bisect import bisect_left
from collections.abc import Sequence

from tempotui.music import words
from tempotui.music.choices.drill import Attempt, Drill, DrillRow, DrillScore, Scale
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.written.sheet import Bar

HELD_WITHIN = 0.01  # as a share of the tempo


class Hold(Drill):
    name = "hold"
    task = "The band follows you: hold the count-in's tempo"
    scale = Scale("% off", min, lambda best: max(0.1, round(0.75 * best, 1)))
    band_follows = True
    scores_tempo = True

    def score(self, attempt: Attempt) -> DrillScore | None:
        played = [bar for bar in attempt.sheet.bars[:-1] if bar.number >= 1]
        lines = [played[first : first + LINE_BARS] for first in range(0, len(played) - 1, LINE_BARS)]
        if not lines:
            return None
        target = attempt.bpm
        tempi = {line[0].number: _bpm_of(line, attempt) for line in lines}
        worst_bar = max(tempi, key=lambda bar: abs(tempi[bar] - target))
        worst_error = tempi[worst_bar] / target - 1
        if abs(worst_error) < HELD_WITHIN:
            verdict = f"You held {target:g} BPM to within {words.percent(HELD_WITHIN)}."
        else:
            went = "led the band" if attempt.band_beats else "went"
            verdict = (
                f"You {went} as far as {tempi[worst_bar]:.0f} BPM ({words.signed_percent(worst_error)}) "
                f"around bar {worst_bar}, and ended at {tempi[lines[-1][0].number]:.0f}. "
                f"The target was {target:g}."
            )
        rows: list[DrillRow] = [
            {"bar": bar, "bpm": round(bpm, 1), "off_percent": round(100 * (bpm / target - 1), 1)}
            for bar, bpm in tempi.items()
        ]
        return DrillScore(verdict, tuple(rows), score=round(100 * abs(worst_error), 1))


def _bpm_of(bars: Sequence[Bar], attempt: Attempt) -> float:
    """The tempo to which the band was led in these bars, or with no band the player's own."""
    pulse = attempt.sheet.pulse
    start = bars[0].start
    end = bars[-1].start + attempt.sheet.meter.beats
    first = bisect_left(attempt.band_beats, pulse.time_of(start), key=lambda beat: beat.time)
    last = bisect_left(attempt.band_beats, pulse.time_of(end), key=lambda beat: beat.time)
    if first == last:
        return pulse.bpm(start, end)
    return statistics.fmean(beat.bpm for beat in attempt.band_beats[first:last])
