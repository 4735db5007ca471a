"""Scoring the drills."""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from tempotui.music.choices.drills import Backbeat, Changes, Drill, Gap, Hold, Ladder, Rhythm, Space
from tempotui.music.take import Take, end_of
from tempotui.music.tempo_map import TempoMap
from tempotui.review import words
from tempotui.review.corrections import exact
from tempotui.review.figures.soloing import landings
from tempotui.review.figures.stats import stats_of
from tempotui.review.figures.tempo_drift import LINE
from tempotui.review.sheet import Attack, Bar, Sheet

HELD = 0.040  # seconds: the root mean square distance from the band up to which a rung is held

DrillRow = dict[str, float | int | bool]


@dataclass(frozen=True)
class DrillScore:
    verdict: str
    rows: tuple[DrillRow, ...] = ()  # the keys are those of the JSON, and name their units
    missed: tuple[Fraction, ...] = ()  # the positions of a rhythm's notes that were not played
    score: float | None = None  # in the unit that `progress.SCALES` gives the drill


def score_drill(drill: Drill, sheet: Sheet, take: Take, bpm: float, start: float) -> DrillScore:
    """Score a take as this drill, which was counted in at `bpm` to begin at `start` seconds."""
    click = _strict_pulse(drill, sheet, bpm, start)
    match drill:
        case Gap():
            score = _score_gaps(drill, sheet, click)
        case Ladder():
            score = _score_ladder(drill, sheet, click, bpm)
        case Backbeat():
            score = _score_backbeat(sheet, click)
        case Hold():
            score = _score_hold(sheet, take, bpm)
        case Space():
            score = _score_space(sheet, take)
        case Changes():
            score = _score_changes(sheet)
        case Rhythm():
            score = _score_rhythm(drill, sheet)
    return score or DrillScore("The take is too short to score the drill.")


def _score_hold(sheet: Sheet, take: Take, target: float) -> DrillScore | None:
    """The tempo to which the band was led; in a recording with no band, the player's own."""

    def tempo(bars: Sequence[Bar]) -> float:
        start = bars[0].start
        end = bars[-1].start + sheet.meter.beats
        first, last = (
            bisect_left(beats, sheet.pulse.time_of(at), key=lambda b: b.time) for at in (start, end)
        )
        band = [beat.bpm for beat in beats[first:last]]
        return statistics.fmean(band) if band else sheet.pulse.bpm(start, end)

    beats = take.beats
    played = [bar for bar in sheet.bars[:-1] if bar.number >= 1]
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
    return DrillScore(verdict, tuple(rows), score=round(100 * abs(furthest / target - 1), 1))


def _score_rhythm(drill: Rhythm, sheet: Sheet) -> DrillScore | None:
    """Count the missed and extra notes, up to the last one played, since a take may end anywhere."""
    played = {attack.position for attack in sheet.attacks if not attack.stray}
    if not played:
        return None
    written = [exact(drill.position(n)) for n in range(drill.number_from(float(max(played))) + 1)]
    missed = tuple(position for position in written if position not in played)
    extra = [attack.position for attack in sheet.attacks if attack.stray and attack.position >= 0]
    score = round(100 * (len(written) - len(missed)) / (len(written) + len(extra)))
    slips: dict[int, DrillRow] = {}
    for kind, positions in (("missed", missed), ("extra", extra)):
        for position in positions:
            bar = position // sheet.meter.beats + 1
            slips.setdefault(bar, {"bar": bar, "missed": 0, "extra": 0})[kind] += 1
    verdict = (
        f"You played {len(written) - len(missed)} of the rhythm's {words.counted(len(written), 'note')}, "
        f"and {words.counted(len(extra), 'extra note') if extra else 'no others'}."
    )
    return DrillScore(verdict, tuple(row for _, row in sorted(slips.items())), missed, score)


def _score_space(sheet: Sheet, take: Take) -> DrillScore | None:
    """A phrase may land on the first beat of a rest, and the next may have a beat's pickup."""
    beats = sheet.meter.beats
    positions = [attack.position for attack in sheet.attacks]
    ended = sheet.pulse.position_at(end_of(take))
    rests = range(3, math.floor(ended / beats + 0.25), 4)  # the first bar of each
    rows: list[DrillRow] = []
    for bar in rests:
        first, last = (
            bisect_left(positions, at * beats + more) for at, more in ((bar - 1, 1), (bar + 1, -1))
        )
        if first > bisect_left(positions, (bar - 3) * beats):  # a rest counts only after a phrase
            rows.append({"bar": bar, "extra": last - first})
    if not rows:
        return None
    kept = sum(not row["extra"] for row in rows)
    verdict = f"You kept {kept} of {words.counted(len(rows), 'rest')}."
    return DrillScore(verdict, tuple(rows), score=round(100 * kept / len(rows)))


def _score_changes(sheet: Sheet) -> DrillScore | None:
    if not (found := list(landings(sheet))):
        return DrillScore("No note with a pitch was played on a change of chord.")
    met = sum(landing.met for landing in found)
    verdict = f"You met {met} of {words.counted(len(found), 'change')} with a note of the chord."
    rows: tuple[DrillRow, ...] = tuple({"bar": landing.bar, "met": landing.met} for landing in found)
    return DrillScore(verdict, rows, score=round(100 * met / len(found)))


def _strict_pulse(drill: Drill, sheet: Sheet, bpm: float, start: float) -> TempoMap:
    """The band's, heard or not, to the end of the take."""
    beats = sheet.meter.beats
    last = sheet.attacks[-1].time
    times = [start]
    while len(times) < 2 or times[-1] < last:
        tempo = drill.bpm(bpm, len(times)) if isinstance(drill, Ladder) else bpm
        times.append(times[-1] + 60 * beats / tempo)
    return TempoMap(tuple(range(0, beats * len(times), beats)), tuple(times))


def _behind(attack: Attack, sheet: Sheet, click: TempoMap, slip: int | None = None) -> float:
    """How many seconds an attack fell after the click.

    `slip` is the whole beats between the two counts: by default, the nearest.
    """
    position = float(attack.position)
    slip = _slip(position, sheet, click) if slip is None else slip
    return attack.lateness + sheet.pulse.time_of(position) - click.time_of(position + slip)


def _slip(position: float, sheet: Sheet, click: TempoMap) -> int:
    return round(click.position_at(sheet.pulse.time_of(position)) - position)


def _score_gaps(drill: Gap, sheet: Sheet, click: TempoMap) -> DrillScore | None:
    """Score each gap by the last note before the band was heard again: at best, the one on its return."""
    beats = sheet.meter.beats
    attacks = [a for a in sheet.attacks if not a.stray]
    rows = []
    cycle = (drill.playing + drill.silent) * beats
    positions = [attack.position for attack in attacks]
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
    score = words.ms(statistics.fmean(map(abs, offs)))
    return DrillScore(
        verdict, tuple({"bar": bar, "late_ms": words.ms(off)} for bar, off in rows), score=score
    )


def _stages(sheet: Sheet, click: TempoMap, bars: int) -> list[DrillRow]:
    """How the notes lay against the click, so many bars at a time."""
    groups: dict[int, list[float]] = defaultdict(list)
    for attack in sheet.attacks:
        stage = math.floor((click.position_at(attack.time) + 0.1) / sheet.meter.beats / bars)
        if stage >= 0 and not attack.stray:
            groups[stage].append(_behind(attack, sheet, click))
    return [
        {"bar": n * bars + 1, "late_ms": words.ms(s.mean), "spread_ms": words.ms(s.spread)}
        for n, offs in groups.items()
        if len(offs) >= 4 and (s := stats_of(offs))
    ]


def _score_ladder(drill: Ladder, sheet: Sheet, click: TempoMap, bpm: float) -> DrillScore | None:
    if not (rows := _stages(sheet, click, drill.bars)):
        return None
    for row in rows:
        row["bpm"] = round(drill.bpm(bpm, int(row["bar"])), 1)
        row["held"] = math.hypot(row["late_ms"], row["spread_ms"]) <= words.ms(HELD)
    fell = next((n for n, row in enumerate(rows) if not row["held"]), None)
    if fell is None:
        verdict = f"You held every rung, up to {rows[-1]['bpm']:g} BPM."
    elif fell:
        held = rows[fell - 1]["bpm"]
        loose = rows[fell]["bpm"]
        verdict = f"You held the ladder up to {held:g} BPM, and came loose at {loose:g}."
    else:
        verdict = f"You were not with the band at {rows[0]['bpm']:g} BPM: try a slower start."
    return DrillScore(verdict, tuple(rows), score=None if fell == 0 else rows[(fell or 0) - 1]["bpm"])


def _score_backbeat(sheet: Sheet, click: TempoMap) -> DrillScore | None:
    offs = stats_of(_behind(a, sheet, click) for a in sheet.attacks if a.position >= 0 and not a.stray)
    if not (offs and (rows := _stages(sheet, click, LINE))):
        return None
    verdict = (
        f"You were {words.ahead_or_behind(offs.mean)} the click, with a spread of {words.ms(offs.spread)} ms."
    )
    if turned := [bar.number for bar in sheet.bars if bar.trusted and _slip(bar.start, sheet, click) % 2]:
        verdict += f" You had it on 1 and 3 in {words.bars_named(turned)}."
    return DrillScore(verdict, tuple(rows), score=words.ms(math.hypot(offs.mean, offs.spread)))
