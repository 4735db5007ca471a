"""Scoring the drills."""

import statistics
from bisect import bisect_left
from collections.abc import Sequence

from tempotui.music.drill import Backbeat, Drill, Gap, Hold, Ladder, Rhythm
from tempotui.music.take import Take
from tempotui.review import words
from tempotui.review.corrections import exact
from tempotui.review.drift import LINE
from tempotui.review.drill_score import DrillScore, Row
from tempotui.review.sheet import Bar, Sheet
from tempotui.review.strict_drills import score_backbeat, score_gaps, score_ladder, strict_pulse


def score_drill(drill: Drill, sheet: Sheet, take: Take, bpm: float, start: float) -> DrillScore:
    """`bpm` and `start` are the count-in's."""
    click = strict_pulse(drill, sheet, bpm, start)
    match drill:
        case Gap():
            score = score_gaps(drill, sheet, click)
        case Ladder():
            score = score_ladder(drill, sheet, click, bpm)
        case Backbeat():
            score = score_backbeat(sheet, click)
        case Hold():
            score = _hold(sheet, take, bpm)
        case Rhythm():
            score = _rhythm(drill, sheet)
    return score or DrillScore("The take is too short to score the drill.")


def _hold(sheet: Sheet, take: Take, target: float) -> DrillScore | None:
    """The tempo to which the band was led; in a recording with no band, the player's own."""

    def tempo(bars: Sequence[Bar]) -> float:
        start, end = bars[0].start, bars[-1].start + sheet.meter.beats
        first, last = (
            bisect_left(beats, sheet.pulse.time_of(at), key=lambda b: b.time) for at in (start, end)
        )
        band = [beat.bpm for beat in beats[first:last]]
        return statistics.fmean(band) if band else sheet.pulse.bpm(start, end)

    beats, played = take.beats, [bar for bar in sheet.bars[:-1] if bar.number >= 1]
    lines = [(played[n].number, tempo(played[n : n + LINE])) for n in range(0, len(played) - 1, LINE)]
    if not lines:
        return None
    bar, furthest = max(lines, key=lambda line: abs(line[1] - target))
    if abs(furthest / target - 1) < 0.01:
        verdict = f"You held {target:g} BPM to within 1 %."
    else:
        verdict = (
            f"You {'led the band' if beats else 'went'} as far as {furthest:.0f} BPM "
            f"({words.signed_percent(furthest / target - 1)}) around bar {bar}, "
            f"and ended at {lines[-1][1]:.0f}. The target was {target:g}."
        )
    rows = ({"bar": n, "bpm": round(b, 1), "off_percent": round(100 * (b / target - 1), 1)} for n, b in lines)
    return DrillScore(verdict, tuple(rows))


def _rhythm(drill: Rhythm, sheet: Sheet) -> DrillScore | None:
    """Scored up to the last note played, since a take may end anywhere."""
    played = {attack.position for attack in sheet.attacks if not attack.stray}
    if not played:
        return None
    written = [exact(drill.position(n)) for n in range(drill.number_from(float(max(played))) + 1)]
    missed = tuple(position for position in written if position not in played)
    extra = [attack.position for attack in sheet.attacks if attack.stray and attack.position >= 0]
    slips: dict[int, Row] = {}
    for kind, positions in (("missed", missed), ("extra", extra)):
        for position in positions:
            bar = position // sheet.meter.beats + 1
            slips.setdefault(bar, {"bar": bar, "missed": 0, "extra": 0})[kind] += 1
    verdict = (
        f"You played {len(written) - len(missed)} of the rhythm's {words.counted(len(written), 'note')}, "
        f"and {words.counted(len(extra), 'extra note') if extra else 'no others'}."
    )
    return DrillScore(verdict, tuple(row for _, row in sorted(slips.items())), missed)
