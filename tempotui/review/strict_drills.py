"""Scoring the drills in which the band keeps strict time."""

import math
import statistics
from bisect import bisect_right
from collections import defaultdict

from tempotui.music.drill import Drill, Gap, Ladder
from tempotui.music.tempo_map import TempoMap
from tempotui.review import words
from tempotui.review.drift import LINE
from tempotui.review.drill_score import DrillScore, Row
from tempotui.review.sample import sample
from tempotui.review.sheet import Attack, Sheet

HELD = 0.040  # seconds: the root mean square distance from the band up to which a rung is held


def strict_pulse(drill: Drill, sheet: Sheet, bpm: float, start: float) -> TempoMap:
    """The band's, heard or not, to the end of the take."""
    beats, last = sheet.meter.beats, sheet.attacks[-1].time
    times = [start]
    while len(times) < 2 or times[-1] < last:
        tempo = drill.bpm(bpm, len(times)) if isinstance(drill, Ladder) else bpm
        times.append(times[-1] + 60 * beats / tempo)
    return TempoMap(tuple(range(0, beats * len(times), beats)), tuple(times))


def _behind(attack: Attack, sheet: Sheet, click: TempoMap, slip: int | None = None) -> float:
    """Seconds after the click. `slip` is the whole beats between the two counts: by default, the nearest."""
    position = float(attack.position)
    slip = _slip(position, sheet, click) if slip is None else slip
    return attack.lateness + sheet.pulse.time_of(position) - click.time_of(position + slip)


def _slip(position: float, sheet: Sheet, click: TempoMap) -> int:
    return round(click.position_at(sheet.pulse.time_of(position)) - position)


def score_gaps(drill: Gap, sheet: Sheet, click: TempoMap) -> DrillScore | None:
    """Judged by the last note before the band could be heard again: at best, the one on its return."""
    beats, attacks, rows = sheet.meter.beats, [a for a in sheet.attacks if not a.stray], []
    cycle, positions = (drill.playing + drill.silent) * beats, [attack.position for attack in attacks]
    for back in range(cycle, int(click.positions[-1]) + 1, cycle):
        gone = back - drill.silent * beats
        slip = _slip(round(sheet.pulse.position_at(click.time_of(gone))), sheet, click)
        played = bisect_right(positions, back - slip)
        if played and (last := attacks[played - 1]).position + slip > back - beats:
            rows.append((back // beats + 1, _behind(last, sheet, click, slip)))
    if not rows:
        return None
    offs = [off for _, off in rows]
    if len(offs) == 1:
        verdict = f"When the band came back you were {words.early_or_late(offs[0])}."
    else:
        usual = words.ms(statistics.fmean(map(abs, offs)))
        way = "late" if min(offs) > 0 else "early" if max(offs) < 0 else "off"
        verdict = (
            f"Over {len(offs)} gaps you were {usual} ms {way} on average "
            f"when the band came back, and at worst {words.early_or_late(max(offs, key=abs))}."
        )
    return DrillScore(verdict, tuple({"bar": bar, "late_ms": words.ms(off)} for bar, off in rows))


def _stages(sheet: Sheet, click: TempoMap, bars: int) -> list[Row]:
    """How the notes lay against the click, so many bars at a time."""
    groups: dict[int, list[float]] = defaultdict(list)
    for attack in sheet.attacks:
        stage = math.floor((click.position_at(attack.time) + 0.1) / sheet.meter.beats / bars)
        if stage >= 0 and not attack.stray:
            groups[stage].append(_behind(attack, sheet, click))
    return [
        {"bar": n * bars + 1, "late_ms": words.ms(s.mean), "spread_ms": words.ms(s.spread)}
        for n, offs in groups.items()
        if len(offs) >= 4 and (s := sample(offs))
    ]


def score_ladder(drill: Ladder, sheet: Sheet, click: TempoMap, bpm: float) -> DrillScore | None:
    if not (rows := _stages(sheet, click, drill.bars)):
        return None
    for row in rows:
        row["bpm"] = round(drill.bpm(bpm, int(row["bar"])), 1)
        row["held"] = math.hypot(row["late_ms"], row["spread_ms"]) <= words.ms(HELD)
    fell = next((n for n, row in enumerate(rows) if not row["held"]), None)
    if fell is None:
        verdict = f"You held every rung, up to {rows[-1]['bpm']:g} BPM."
    elif fell:
        held, loose = rows[fell - 1]["bpm"], rows[fell]["bpm"]
        verdict = f"You held the ladder up to {held:g} BPM, and came loose at {loose:g}."
    else:
        verdict = f"You were not with the band at {rows[0]['bpm']:g} BPM: try a slower start."
    return DrillScore(verdict, tuple(rows))


def score_backbeat(sheet: Sheet, click: TempoMap) -> DrillScore | None:
    offs = sample(_behind(a, sheet, click) for a in sheet.attacks if a.position >= 0 and not a.stray)
    if not (offs and (rows := _stages(sheet, click, LINE))):
        return None
    verdict = (
        f"You were {words.ahead_or_behind(offs.mean)} the click, with a spread of {words.ms(offs.spread)} ms."
    )
    if turned := [bar.number for bar in sheet.bars if bar.trusted and _slip(bar.start, sheet, click) % 2]:
        verdict += f" You had it on 1 and 3 in {words.bars_named(turned)}."
    return DrillScore(verdict, tuple(rows))
