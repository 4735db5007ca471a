"""One thing that went well, and one to work on, with the drill for it."""

import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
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
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.sheet import Attack, Bar, Sheet
from tempotui.review.figures.hard_changes import hard_changes
from tempotui.review.figures.kit import PartTiming
from tempotui.review.figures.remarks import (
    FEWEST_JUDGED_ATTACKS,
    LEAST_HABIT_SECONDS,
    Habit,
    band_leaning,
    habits,
    is_readable,
    leaning_remark,
    tempo_remarks,
)
from tempotui.review.figures.soloing import Soloing
from tempotui.review.figures.tempo_drift import Drift
from tempotui.review.figures.timing import Timing
from tempotui.review.figures.waiting import awaited_chords
from tempotui.stats import FEWEST_SAMPLES

# These are the sizes from which each fault is worth practising. A fault's weight is its size over this.
DRIFT_SHARE = 0.03  # of the tempo
RUSHING_BAND_SECONDS = 0.02
DRAGGING_BAND_SECONDS = 0.03
DRAGGING_BAND_SOLO_SECONDS = 0.06  # A soloist may well lay back.
UNEVEN_SECONDS = 0.03  # of spread
UNEVEN_SOLO_SECONDS = 0.05
HABIT_SECONDS = 0.015
FLAM_SECONDS = 0.012  # between a drum and the cymbal that is struck with it
MISSED_CHANGES_SHARE = 0.55
SAME_START_SHARE = 0.7  # of the phrases
CROWDED_SPACE_SHARE = 0.08  # of the time

# These weights rank one kind of fault against the others.
LEAST_WEIGHT = 1.0  # A lighter fault is not mentioned.
HESITATION_WEIGHT = 2  # of each. They outweigh coming adrift, of which they are often the cause.
ADRIFT_WEIGHT = 2  # Each line of bars that was adrift adds one.
WAITING_WEIGHT = 2  # Each wait for the one chord adds one.
FLAM_WEIGHT_FACTOR = 1.5
CROWDED_WEIGHT = 1.2

# These earn praise.
WELL_MET_CHANGES_SHARE = 0.7
TOGETHER_SECONDS = 1.5 * FLAM_SECONDS  # a drum's mean distance from the cymbals, plus its spread
LEAST_GOOD_SPACE_SHARE = 0.2
MOST_GOOD_SPACE_SHARE = 0.6
STEADY_TRUSTED_SHARE = 0.9  # of the bars, which must be trusted for the whole take to be called steady

# With less than this, there is nothing to judge.
FEWEST_BARS = 8  # for a solo's space, or a steady tempo
FEWEST_CHANGES = 4
FEWEST_PHRASES = 6
FEWEST_HESITATIONS = 2

MOST_TIMEKEEPING_RHYTHMS = 3  # A line with more rhythms than this in its bars is a solo.
LADDER_TEMPO_FACTOR = 0.85  # A ladder starts slower than the take.
NEW_START_BEATS = Fraction(3, 2)  # after the usual start of a phrase, where the drill has it start


class Topic(StrEnum):
    """What some advice or praise is about. The values are those of the JSON."""

    TEMPO = "tempo"
    HESITATION = "hesitation"
    BAND = "band"
    HABIT = "habit"
    EVENNESS = "evenness"
    KIT = "kit"
    SPACE = "space"
    CHANGES = "changes"
    PHRASING = "phrasing"
    NONE = "none"  # No fault stands out.


class Figures(NamedTuple):
    """The measurements of a take that the coach goes by."""

    sheet: Sheet
    timing: Timing
    drift: Drift
    soloing: Soloing | None
    kit: Sequence[PartTiming]
    bpm: float


@dataclass(frozen=True)
class Advice:
    """A fault, and the drill and tempo at which to work on it."""

    topic: Topic
    text: str
    drill: Drill
    bpm: float
    bars: Sequence[Bar] = ()  # where it showed most
    weight: float = LEAST_WEIGHT
    names_bars: bool = False  # whether the text already says where it showed
    remark: str = ""  # the review's own remark on this fault, if it has one, which the text makes needless


@dataclass(frozen=True)
class Coaching:
    praise: str
    advice: Advice


def coach(figures: Figures) -> Coaching | None:
    """Choose the weightiest fault, and praise for something else. None if too little can be judged."""
    own = figures.timing.own
    if not (own and own.count >= FEWEST_JUDGED_ATTACKS and is_readable(figures.sheet)):
        return None
    faults = [advice for advice in _faults(figures, own.spread) if advice.weight >= LEAST_WEIGHT]
    all_is_well = Advice(Topic.NONE, "Nothing stands out, so try it faster.", Ladder(), figures.bpm)
    weightiest = max(faults, key=lambda advice: advice.weight, default=all_is_well)
    faulty = {advice.topic for advice in faults}
    praises = (text for topic, text in _strengths(figures, own.spread) if topic not in faulty)
    return Coaching(next(praises, None) or _steadiest_bars(figures.sheet), weightiest)


def _faults(figures: Figures, spread: float) -> Iterator[Advice]:
    """Every fault that shows at all. Of two with the same weight, the earlier is chosen."""
    yield from _slow_changes(figures)
    yield from _hesitating(figures)
    yield from _coming_adrift(figures)
    yield from _tempo_faults(figures)
    yield from _leaning_on_band(figures)
    for habit in habits(figures.sheet, figures.timing):
        yield _habit_advice(habit, figures)
    yield _unevenness(figures, spread)
    yield from _flams(figures)
    if figures.soloing and _is_a_solo(figures.sheet):
        yield from _crowding(figures, figures.soloing)
        yield from _missed_changes(figures, figures.soloing)
        yield from _same_start(figures, figures.soloing)


def _slow_changes(figures: Figures) -> Iterator[Advice]:
    """Go round the change that the band waited longest for."""
    chords = awaited_chords(figures.sheet)
    if not chords:
        return
    chord = chords[0]
    text = f"The change to {chord.name} took you longest. Go round it slowly, until it comes in time."
    bars = _with_bar_before(chord.bars[-1], figures.sheet)
    bpm = LADDER_TEMPO_FACTOR * figures.bpm
    yield Advice(Topic.CHANGES, text, Ladder(), bpm, bars, WAITING_WEIGHT + len(chord.bars))


def _hesitating(figures: Figures) -> Iterator[Advice]:
    sheet = figures.sheet
    weight = HESITATION_WEIGHT * len(sheet.hesitations)
    bpm = LADDER_TEMPO_FACTOR * figures.bpm
    if changes := hard_changes(sheet):
        remark = changes[0].remark
        text = f"{remark} Slow down until it comes in time."
        bars = _with_bar_before(changes[0].bars[-1].number, sheet)
        yield Advice(Topic.HESITATION, text, Ladder(), bpm, bars, weight, names_bars=True, remark=remark)
    elif len(sheet.hesitations) >= FEWEST_HESITATIONS:
        text = f"You hesitated {len(sheet.hesitations)} times. Slow down until you can keep going."
        bars = _highest_scoring_bars(sheet, lambda bar: bar.hesitant)
        yield Advice(Topic.HESITATION, text, Ladder(), bpm, bars, weight)


def _with_bar_before(number: int, sheet: Sheet) -> Sequence[Bar]:
    return [bar for bar in sheet.bars if number - 1 <= bar.number <= number]


def _coming_adrift(figures: Figures) -> Iterator[Advice]:
    adrift = [bar.number for bar in figures.sheet.bars if bar.adrift]
    if adrift:
        text = f"You came apart from the band in {words.bars_named(adrift)}. Count through your rests."
        bars = _highest_scoring_bars(figures.sheet, lambda bar: bar.adrift)
        weight = ADRIFT_WEIGHT + len(adrift) / LINE_BARS
        yield Advice(Topic.BAND, text, Gap(), figures.bpm, bars, weight, names_bars=True)


def _tempo_faults(figures: Figures) -> Iterator[Advice]:
    for remark in tempo_remarks(figures.drift):
        stretch = remark.stretch
        text = f"{remark.text} Hold the tempo that you began with."
        opening_bpm = figures.bpm / (1 + stretch.change / 2)
        bars = [bar for bar in figures.sheet.bars if stretch.first <= bar.number <= stretch.last]
        weight = max(LEAST_WEIGHT, abs(stretch.change) / DRIFT_SHARE)
        last_line = bars[-LINE_BARS:]
        yield Advice(
            Topic.TEMPO, text, Hold(), opening_bpm, last_line, weight, remark.names_bars, remark.text
        )


def _leaning_on_band(figures: Figures) -> Iterator[Advice]:
    sheet = figures.sheet
    lean = band_leaning(sheet, figures.timing)
    if not lean:
        return
    if lean > 0:
        cure = "Keep up with it."
        allowed = DRAGGING_BAND_SOLO_SECONDS if figures.soloing else DRAGGING_BAND_SECONDS
    else:
        cure = "Let the beat come to you."
        allowed = RUSHING_BAND_SECONDS
    remark = leaning_remark(lean)
    drill = Gap() if Backbeat().objection_to(sheet.meter) else Backbeat()
    bars = _highest_scoring_bars(sheet, lambda bar: lean * _mean(a.band_lateness for a in bar.attacks))
    yield Advice(Topic.BAND, f"{remark} {cure}", drill, figures.bpm, bars, abs(lean) / allowed, remark=remark)


def _habit_advice(habit: Habit, figures: Figures) -> Advice:
    """Drill a habit on the player's own rhythm, from the bar in which it showed most."""

    def shown_in(bar: Bar) -> float:
        return sum(habit.lateness * attack.lateness for attack in bar.attacks if habit.is_at(attack.position))

    (worst,) = _highest_scoring_bars(figures.sheet, shown_in, length=1)
    places = sorted({attack.position - worst.start for attack in worst.attacks if not attack.stray})
    drill = GivenRhythm(Rhythm(figures.sheet.meter.beats, tuple(places)))
    cure = "Give it its full time." if habit.lateness < 0 else "Place it sooner."
    weight = max(LEAST_WEIGHT, abs(habit.lateness) / HABIT_SECONDS)
    return Advice(
        Topic.HABIT, f"{habit.text}. {cure}", drill, figures.bpm, [worst], weight, remark=habit.remark
    )


def _unevenness(figures: Figures, spread: float) -> Advice:
    text = f"Your notes stray by {words.ms(spread)} ms either way. Slow down until they sit evenly."
    bars = _highest_scoring_bars(figures.sheet, _looseness)
    weight = spread / _uneven_spread(figures)
    return Advice(Topic.EVENNESS, text, Ladder(), LADDER_TEMPO_FACTOR * figures.bpm, bars, weight)


def _flams(figures: Figures) -> Iterator[Advice]:
    for timing in figures.kit:
        apart = timing.after_cymbals
        if apart and apart.shows(FLAM_SECONDS):
            text = f"On the {timing.part} you are {words.ahead_or_behind(apart.mean)} your cymbals."
            text += " Make them one sound."
            bars = _highest_scoring_bars(figures.sheet, lambda bar: _mean(map(_flam_seconds, bar.attacks)))
            weight = FLAM_WEIGHT_FACTOR * abs(apart.mean) / FLAM_SECONDS
            yield Advice(Topic.KIT, text, Ladder(), LADDER_TEMPO_FACTOR * figures.bpm, bars, weight)


def _crowding(figures: Figures, soloing: Soloing) -> Iterator[Advice]:
    if len(figures.sheet.bars) >= FEWEST_BARS and soloing.space < CROWDED_SPACE_SHARE:
        text = f"You rest for only {words.percent(soloing.space)} of the time. Let each phrase breathe."
        bars = _highest_scoring_bars(figures.sheet, lambda bar: len(bar.attacks))
        yield Advice(Topic.SPACE, text, Space(), figures.bpm, bars, CROWDED_WEIGHT)


def _missed_changes(figures: Figures, soloing: Soloing) -> Iterator[Advice]:
    changes = len(soloing.landings)
    if changes >= FEWEST_CHANGES:
        text = f"You met {soloing.met} of {changes} changes. Land on a note of the new chord as it comes."
        missed = {landing.bar for landing in soloing.landings if not landing.met}
        bars = _highest_scoring_bars(figures.sheet, lambda bar: bar.number in missed)
        weight = (1 - soloing.met / changes) / MISSED_CHANGES_SHARE
        yield Advice(Topic.CHANGES, text, Changes(), figures.bpm, bars, weight)


def _same_start(figures: Figures, soloing: Soloing) -> Iterator[Advice]:
    """Phrases that keep starting in one place get a lick of three eighths that starts in another."""
    phrases = sum(count for _, count in soloing.starts)
    if phrases < FEWEST_PHRASES:
        return
    place, count = soloing.starts[0]
    text = f"{count} of your {phrases} phrases start on {words.place_in_bar(place)}. Come in somewhere else."
    beats = figures.sheet.meter.beats
    new_start = (place + NEW_START_BEATS) % beats
    lick = tuple(new_start + Fraction(eighth, 2) for eighth in range(3))
    drill = GivenRhythm(Rhythm(2 * beats, lick))
    weight = count / phrases / SAME_START_SHARE
    yield Advice(Topic.PHRASING, text, drill, figures.bpm, figures.sheet.bars[:LINE_BARS], weight)


def _is_a_solo(sheet: Sheet) -> bool:
    """Someone who keeps time, on one rhythm bar after bar, has no phrases to judge."""
    rhythms = {tuple(attack.position - bar.start for attack in bar.attacks) for bar in sheet.bars}
    silent_bars = [bar for bar in sheet.bars if not bar.attacks]
    return len(rhythms) > MOST_TIMEKEEPING_RHYTHMS or len(silent_bars) > 1


def _strengths(figures: Figures, spread: float) -> Iterator[tuple[Topic, str]]:
    """All the praise that the take has earned, each with its topic, and the rarest first."""
    soloing = figures.soloing
    if soloing:
        changes = len(soloing.landings)
        if changes >= FEWEST_CHANGES and soloing.met >= WELL_MET_CHANGES_SHARE * changes:
            yield Topic.CHANGES, f"You met {soloing.met} of {changes} changes with a note of the chord."
    if _kit_lands_together(figures.kit):
        yield Topic.KIT, "Your hands and feet land together."
    if figures.timing.band and abs(figures.timing.band.mean) < LEAST_HABIT_SECONDS:
        yield Topic.BAND, "You sit right with the band."
    if spread < _uneven_spread(figures) / 2:
        spread_ms = max(1, words.ms(spread))
        yield Topic.EVENNESS, f"Your notes are even: most are within {spread_ms} ms of your pulse."
    if (
        soloing
        and _is_a_solo(figures.sheet)
        and LEAST_GOOD_SPACE_SHARE <= soloing.space <= MOST_GOOD_SPACE_SHARE
    ):
        yield Topic.SPACE, f"Your phrases breathe: you leave {words.percent(soloing.space)} of the time free."
    if _held_tempo(figures.sheet):
        yield Topic.TEMPO, "You held your tempo from start to finish."


def _kit_lands_together(kit: Sequence[PartTiming]) -> bool:
    distances = [part.after_cymbals for part in kit]
    judged = [apart for apart in distances if apart and apart.count >= FEWEST_SAMPLES]
    return bool(judged) and all(abs(apart.mean) + apart.spread < TOGETHER_SECONDS for apart in judged)


def _held_tempo(sheet: Sheet) -> bool:
    tempi = [bar.bpm for bar in sheet.bars[:-1] if bar.trusted]
    needed = max(FEWEST_BARS, STEADY_TRUSTED_SHARE * len(sheet.bars) - 1)
    if sheet.hesitations or sheet.pulse.waits:
        return False
    return len(tempi) >= needed and max(tempi) < (1 + DRIFT_SHARE) * min(tempi)


def _steadiest_bars(sheet: Sheet) -> str:
    """The praise that is true of any take."""

    def steadiness(bar: Bar) -> float:
        # A silent bar counts as a whole second off, so that a rest is not praised.
        return -_looseness(bar) if bar.attacks else -1.0

    best = _highest_scoring_bars(sheet, steadiness)
    return f"You were at your steadiest in {words.bars_named(bar.number for bar in best)}."


def _highest_scoring_bars(
    sheet: Sheet, score: Callable[[Bar], float], length: int = LINE_BARS
) -> Sequence[Bar]:
    """Cut the take into lines of this length, and return the line whose bars have the highest mean score."""

    def mean_score(line: Sequence[Bar]) -> float:
        return sum(score(bar) for bar in line if bar.adrift or not bar.doubtful) / len(line)

    bars = [bar for bar in sheet.bars if bar.number >= 1] or sheet.bars
    starts = [index for index, bar in enumerate(bars) if index == 0 or (bar.number - 1) % length == 0]
    lines = [bars[start : start + length] for start in starts]
    judged = [line for line in lines if any(bar.trusted or bar.adrift for bar in line)]
    return max(judged or lines, key=mean_score)


def _uneven_spread(figures: Figures) -> float:
    return UNEVEN_SOLO_SECONDS if figures.soloing else UNEVEN_SECONDS


def _looseness(bar: Bar) -> float:
    """The mean seconds between a bar's attacks and their places."""
    return _mean(abs(attack.lateness) for attack in bar.attacks)


def _flam_seconds(attack: Attack) -> float:
    return attack.tones[-1].note.time - attack.tones[0].note.time


def _mean(values: Iterable[float | None]) -> float:
    """The mean of the values other than None, or 0 if there are none."""
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else 0.0
