"""One thing that went well, and one to work on, with the drill for it."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from tempotui.drills.backbeat import Backbeat
from tempotui.drills.changes import Changes
from tempotui.drills.gap import Gap
from tempotui.drills.given_rhythm import GivenRhythm
from tempotui.drills.hold import Hold
from tempotui.drills.ladder import Ladder
from tempotui.drills.space import Space
from tempotui.music import words
from tempotui.music.choices.drill import Drill
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.sheet import LINE_BARS, Attack, Bar, Sheet
from tempotui.review.figures.kit import PartTiming
from tempotui.review.figures.remarks import AUDIBLE, Habit, band_leaning, habits, is_readable, tempo_remarks
from tempotui.review.figures.soloing import Soloing
from tempotui.review.figures.tempo_drift import Drift
from tempotui.review.figures.timing import Timing
from tempotui.stats import FEWEST

# The least of each fault that is worth practising. A fault's weight is its size over this.
DRIFTING, RUSHING_BAND = 0.03, 0.02  # a share of the tempo; seconds
DRAGGING_BAND = 0.03, 0.06  # seconds: for most players, and for a soloist, who may well lay back
UNEVEN = 0.03, 0.05  # seconds of spread, likewise
HABIT, FLAM = 0.015, 0.012  # seconds
# Shares: of the time that is space, of changes, of phrases.
CROWDED = 0.08
MISSED_CHANGES = 0.55
SAME_START = 0.7
SLOWER = 0.85  # of the tempo, for a ladder to start from
ENOUGH_BARS = 8  # to judge a solo's space by


class Figures(NamedTuple):
    sheet: Sheet
    timing: Timing
    drift: Drift
    soloing: Soloing | None
    kit: Sequence[PartTiming]
    bpm: float


@dataclass(frozen=True)
class Advice:
    # "tempo", "band", "habit", "evenness", "kit", "space", "changes" or "phrasing"; "none" if all is well.
    topic: str
    text: str
    drill: Drill
    bpm: float
    bars: Sequence[Bar] = ()  # where it showed most
    weight: float = 1.0


@dataclass(frozen=True)
class Coaching:
    praise: str
    advice: Advice


def coach(figures: Figures) -> Coaching | None:
    """None if too little of the take can be judged."""
    own = figures.timing.own
    if not (own and own.count >= 2 * FEWEST and is_readable(figures.sheet)):
        return None
    faults = [advice for find in (_time_faults, _kit_faults, _solo_faults) for advice in find(figures)]
    faults = [advice for advice in faults if advice.weight >= 1]
    well = Advice("none", "Nothing stands out, so try it faster.", Ladder(), figures.bpm)
    topics = {advice.topic for advice in faults}
    praise = next(text for topic, text in _strengths(figures, own.spread) if topic not in topics)
    return Coaching(praise, max(faults, key=lambda advice: advice.weight, default=well))


def _time_faults(figures: Figures) -> Iterator[Advice]:
    sheet, timing, drift, soloing, _, bpm = figures
    if adrift := [bar for bar in sheet.bars if bar.adrift]:
        where = _worst_bars(sheet, lambda bar: bar.adrift)
        text = f"You came apart from the band in {words.bars_named(bar.number for bar in adrift)}."
        yield Advice(
            "band", f"{text} Count through your rests.", Gap(), bpm, where, 2 + len(adrift) / LINE_BARS
        )
    stretches = [stretch for stretch in (drift.recurring, drift.overall, drift.passing) if stretch]
    for stretch, text in zip(stretches, tempo_remarks(drift), strict=True):
        where = [bar for bar in sheet.bars if stretch.first <= bar.number <= stretch.last][-LINE_BARS:]
        weight = max(1.0, abs(stretch.change) / DRIFTING)
        yield Advice(
            "tempo",
            f"{text} Hold the tempo that you began with.",
            Hold(),
            bpm / (1 + stretch.change / 2),
            where,
            weight,
        )
    if lean := band_leaning(sheet, timing):
        where = _worst_bars(sheet, lambda bar: lean * _mean(a.band_lateness for a in bar.attacks))
        cure = "Keep up with it." if lean > 0 else "Let the beat come to you."
        weight = lean / (DRAGGING_BAND[bool(soloing)] if lean > 0 else -RUSHING_BAND)
        drill = Backbeat() if sheet.meter.beats == 4 else Gap()
        yield Advice(
            "band", f"You play {words.ahead_or_behind(lean)} the band. {cure}", drill, bpm, where, weight
        )
    for habit in habits(sheet, timing):
        yield _habit_advice(habit, sheet, bpm)
    if own := timing.own:
        where = _worst_bars(sheet, lambda bar: _mean(abs(a.lateness) for a in bar.attacks))
        text = f"Your notes stray by {words.ms(own.spread)} ms either way. Slow down until they sit evenly."
        yield Advice("evenness", text, Ladder(), SLOWER * bpm, where, own.spread / UNEVEN[bool(soloing)])


def _habit_advice(habit: Habit, sheet: Sheet, bpm: float) -> Advice:
    """Its drill is the player's own rhythm, from the bar in which the habit showed most."""

    def shown(bar: Bar) -> float:
        return sum(habit.lateness * attack.lateness for attack in bar.attacks if habit.is_at(attack.position))

    where = _worst_bars(sheet, shown, length=1)
    places = sorted({attack.position - where[0].start for attack in where[0].attacks if not attack.stray})
    cure = "Give it its full time." if habit.lateness < 0 else "Place it sooner."
    drill = GivenRhythm(Rhythm(sheet.meter.beats, tuple(places)))
    return Advice("habit", f"{habit.text}. {cure}", drill, bpm, where, max(1.0, abs(habit.lateness) / HABIT))


def _kit_faults(figures: Figures) -> Iterator[Advice]:
    for timing in figures.kit:
        if (apart := timing.after_cymbals) and apart.shows(FLAM):
            where = _worst_bars(figures.sheet, lambda bar: _mean(map(_flam, bar.attacks)))
            text = f"On the {timing.part} you are {words.ahead_or_behind(apart.mean)} your cymbals."
            text += " Make them one sound."
            yield Advice("kit", text, Ladder(), SLOWER * figures.bpm, where, 1.5 * abs(apart.mean) / FLAM)


def _solo_faults(figures: Figures) -> Iterator[Advice]:
    sheet = figures.sheet
    soloing = figures.soloing
    bpm = figures.bpm
    if not (soloing and _is_a_solo(sheet)):
        return
    if len(sheet.bars) >= ENOUGH_BARS and soloing.space < CROWDED:
        text = f"You rest for only {words.percent(soloing.space)} of the time. Let each phrase breathe."
        yield Advice("space", text, Space(), bpm, _worst_bars(sheet, lambda bar: len(bar.attacks)), 1.2)
    if (count := len(soloing.landings)) >= FEWEST / 2:
        missed = {landing.bar for landing in soloing.landings if not landing.met}
        text = f"You met {soloing.met} of {count} changes. Land on a note of the new chord as it comes."
        where = _worst_bars(sheet, lambda bar: bar.number in missed)
        yield Advice("changes", text, Changes(), bpm, where, (1 - soloing.met / count) / MISSED_CHANGES)
    if (begun := sum(count for _, count in soloing.starts)) >= FEWEST * 3 / 4:
        place, count = soloing.starts[0]
        text = (
            f"{count} of your {begun} phrases start on {words.place_in_bar(place)}. Come in somewhere else."
        )
        other = (place + Fraction(3, 2)) % sheet.meter.beats
        lick = tuple(other + Fraction(n, 2) for n in range(3))
        drill = GivenRhythm(Rhythm(2 * sheet.meter.beats, lick))
        yield Advice("phrasing", text, drill, bpm, sheet.bars[:LINE_BARS], count / begun / SAME_START)


def _is_a_solo(sheet: Sheet) -> bool:
    """Someone who keeps time, on one rhythm bar after bar, has no phrases to judge."""
    rhythms = {tuple(attack.position - bar.start for attack in bar.attacks) for bar in sheet.bars}
    return len(rhythms) > 3 or sum(not bar.attacks for bar in sheet.bars) > 1


def _strengths(figures: Figures, spread: float) -> Iterator[tuple[str, str]]:
    """What is true of the take, with its topic. The rarest comes first, and the last is always true."""
    sheet, timing, _, soloing, kit, _ = figures
    if soloing and (count := len(soloing.landings)) >= FEWEST / 2 and soloing.met >= 0.7 * count:
        yield "changes", f"You met {soloing.met} of {count} changes with a note of the chord."
    together = [
        part.after_cymbals for part in kit if part.after_cymbals and part.after_cymbals.count >= FEWEST
    ]
    if together and all(abs(apart.mean) + apart.spread < 1.5 * FLAM for apart in together):
        yield "kit", "Your hands and feet land together."
    if timing.band and abs(timing.band.mean) < AUDIBLE:
        yield "band", "You sit right with the band."
    if spread < UNEVEN[bool(soloing)] / 2:
        yield "evenness", f"Your notes are even: most are within {max(1, words.ms(spread))} ms of your pulse."
    if soloing and _is_a_solo(sheet) and 0.2 <= soloing.space <= 0.6:
        yield "space", f"Your phrases breathe: you leave {words.percent(soloing.space)} of the time free."
    tempi = [bar.bpm for bar in sheet.bars[:-1] if bar.trusted]
    if len(tempi) >= max(ENOUGH_BARS, 0.9 * len(sheet.bars) - 1) and max(tempi) < (1 + DRIFTING) * min(tempi):
        yield "tempo", "You held your tempo from start to finish."
    best = _worst_bars(
        sheet, lambda bar: -_mean(abs(attack.lateness) for attack in bar.attacks) - (not bar.attacks)
    )
    yield "", f"You were at your steadiest in {words.bars_named(bar.number for bar in best)}."


def _worst_bars(sheet: Sheet, badness: Callable[[Bar], float], length: int = LINE_BARS) -> Sequence[Bar]:
    """The run of bars that is worst, beginning where a line of that length would."""
    bars = [bar for bar in sheet.bars if bar.number >= 1] or sheet.bars
    runs = [bars[n : n + length] for n, bar in enumerate(bars) if (bar.number - 1) % length == 0 or not n]
    judged = [run for run in runs if any(bar.trusted or bar.adrift for bar in run)] or runs
    return max(
        judged, key=lambda run: sum(badness(bar) for bar in run if bar.adrift or not bar.doubtful) / len(run)
    )


def _flam(attack: Attack) -> float:
    return attack.tones[-1].note.time - attack.tones[0].note.time


def _mean(values: Iterator[float | None]) -> float:
    return statistics.fmean([value for value in values if value is not None] or [0.0])
