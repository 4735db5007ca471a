"""Today's practice, made from the musician's own takes."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from tempotui.drills.call_and_response import CallAndResponse
from tempotui.drills.table import parse_drill
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.form import LEARN
from tempotui.music.instruments.instrument import Family
from tempotui.music.licks.lick import Lick
from tempotui.music.timeline import whole_bpm
from tempotui.music.what_to_play.aids import Aid
from tempotui.practice.due import due_first
from tempotui.practice.routine import TOPICS_OF_INVENTION, Routine, Step, is_exercise
from tempotui.review.coaching.advice import Topic
from tempotui.review.figures.progress import Record, Summary

NAME = "today"
TITLE = "Today's practice"
WARM_UP_MINUTES = 2
DRILL_MINUTES = 2
JAM_MINUTES = 4
WARM_UP_TEMPO_FACTOR = 0.85
FASTER_BPM = 4  # than the best clean tempo, for something that comes back
FEWEST_BARS = 8  # of a take that is to count as the song being worked on
COACHED_TAKES = 3  # the latest, among which a weak spot is looked for
FAULTLESS_TAKES = 2
LICKS_IN_A_STEP = 3
NEW_DRILLS = ("gap", "backbeat", "hold", "rhythm:charleston", "ladder", "rhythm:tresillo", "gap:4")


@dataclass(frozen=True)
class PastTake:
    day: date
    title: str
    choices: Choices
    summary: Summary

    @property
    def music(self) -> Choices:
        """What was played, without how. Changes that were learnt by ear went with their jam."""
        was = self.choices
        band = Choices(genre=was.genre, meter=was.meter, loop=was.loop, mute=was.mute)
        if was.form == LEARN.name or not was.key:
            return band
        return replace(band, key=was.key, form=was.form, song=was.song, style=was.style)

    @property
    def again(self) -> Choices:
        """The same song or drill, counted in at the tempo that it had."""
        was = self.choices
        bpm = was.tempo if was.drill and was.tempo else self.summary.bpm
        again = replace(self.music, drill=was.drill, keys=was.keys, bars=was.bars, tempo=whole_bpm(bpm))
        return replace(again, form=None, song=None) if self.is_of_licks else again

    @property
    def coachs_drill(self) -> Choices:
        practice = self.summary.practice or Choices()
        return replace(self.music, drill=practice.drill, tempo=practice.tempo, bars=practice.bars)

    @property
    def has_inapt_advice(self) -> bool:
        return is_exercise(self.choices) and self.summary.topic in TOPICS_OF_INVENTION

    @property
    def licks(self) -> tuple[str, ...]:
        """The names of those that were answered."""
        return (*self.summary.licks_passed, *self.summary.licks_missed)

    @property
    def is_of_licks(self) -> bool:
        return (self.choices.drill or "").startswith(CallAndResponse.name)


@dataclass(frozen=True)
class Plan:
    routine: Routine
    last: PastTake | None = None
    advice: str = ""  # the coach's, on the weak spot
    target: str = ""


def plan_for(
    today: date, takes: Sequence[PastTake], licks: Sequence[Lick], can_play: Callable[[Choices], bool]
) -> Plan | None:
    """Plan a warm-up, the weak spot, what is due again, and a free jam. With no takes there is no plan.

    The takes come oldest first, and the licks easiest first. A song may have gone since it was played, so
    only choices that pass `can_play` are used.
    """
    playable = (take for take in reversed(takes) if take.summary.bars and can_play(take.music))
    song = _song_in_hand(playable)
    if not song:
        return None
    steps = [_warm_up(song)]
    weak_spot = _weak_spot(takes, can_play)
    if weak_spot:
        steps.append(_drill_for(weak_spot, takes))
    due = [*_due_take(today, takes, steps, song, can_play), *_due_licks(today, takes, licks, song)]
    steps += due or [_something_new(takes, licks, song, steps)]
    steps.append(_free_jam(song))
    advice = _advice_on(weak_spot, takes) if weak_spot else ""
    routine = Routine(NAME, TITLE, tuple(steps), advice)
    return Plan(routine, takes[-1], advice, _target(steps, takes, song))


def _song_in_hand(newest_first: Iterable[PastTake]) -> PastTake | None:
    """The latest jam of some length, or else the latest take of any kind."""
    latest = None
    for take in newest_first:
        if not take.choices.drill and take.summary.bars >= FEWEST_BARS:
            return take
        latest = latest or take
    return latest


def _aid_for(song: PastTake) -> Aid | None:
    if not song.music.key:
        return None
    return Aid.SCALE if song.summary.is_line else Aid.SHAPES


def _warm_up(song: PastTake) -> Step:
    choices = replace(song.music, tempo=whole_bpm(WARM_UP_TEMPO_FACTOR * song.summary.bpm), follow="steady")
    say = "Take it easy, and settle in with the drummer."
    return Step("Warm-up", choices, say, WARM_UP_MINUTES, show=_aid_for(song))


def _free_jam(song: PastTake) -> Step:
    """It goes a little faster than last time, if that was clean."""
    summary = song.summary
    bpm = summary.clean_bpm + FASTER_BPM if summary.clean_bpm else summary.bpm
    say = "Play what you like. The band follows you."
    return Step("Free jam", replace(song.music, tempo=whole_bpm(bpm)), say, JAM_MINUTES)


def _weak_spot(takes: Sequence[PastTake], can_play: Callable[[Choices], bool]) -> PastTake | None:
    """The latest take with the fault that the coach has lately found most often.

    A fault is over once two takes in a row have had none. The latest then gives the next step.
    """
    usable = [take for take in reversed(_lately_coached(takes)) if can_play(take.coachs_drill)]
    faulted = [take for take in usable if take.summary.topic != Topic.NONE]
    if not any(take in faulted for take in usable[:FAULTLESS_TAKES]):
        return next(iter(usable), None)
    times = Counter(take.summary.topic for take in faulted)
    return max(faulted, key=lambda take: times[take.summary.topic])


def _lately_coached(takes: Sequence[PastTake]) -> list[PastTake]:
    return [take for take in takes if take.summary.practice and not take.has_inapt_advice][-COACHED_TAKES:]


def _advice_on(weak_spot: PastTake, takes: Sequence[PastTake]) -> str:
    """Its figures may have been bettered since, so older advice says that it is."""
    advice = weak_spot.summary.advice
    return advice if weak_spot is _lately_coached(takes)[-1] else f"{advice} That was in an earlier jam."


def _drill_for(weak_spot: PastTake, takes: Sequence[PastTake]) -> Step:
    choices = weak_spot.coachs_drill
    kind = "Next step" if weak_spot.summary.topic == Topic.NONE else "Weak spot"
    return _drill_step(kind, choices, takes)


def _drill_step(kind: str, choices: Choices, takes: Sequence[PastTake]) -> Step:
    """A drill that has been scored before has the next target for its goal. A ladder sets its own."""
    drill = parse_drill(choices.drill or "")
    record = _record_of(choices, takes)
    goal = record.target if record and not drill.changes_tempo else None
    return Step(f"{kind} ({drill.name} drill)", choices, minutes=DRILL_MINUTES, until_score=goal)


def _record_of(choices: Choices, takes: Sequence[PastTake]) -> Record | None:
    drill = parse_drill(choices.drill or "")
    same = (take.summary.score for take in takes if take.choices.drill == str(drill))
    scores = tuple(score for score in same if score is not None)
    return Record(drill.scale, scores) if scores else None


def _subject(choices: Choices) -> tuple[str | None, ...]:
    """What two takes must share, to be practice of one thing."""
    if choices.drill:
        return (choices.drill,)
    return (choices.form, choices.song) if choices.key else (None, None, choices.genre)


def _due_take(
    today: date,
    takes: Sequence[PastTake],
    planned: Sequence[Step],
    song: PastTake,
    can_play: Callable[[Choices], bool],
) -> list[Step]:
    """The song or the drill that is longest overdue, if any is, unless it is in the plan already."""
    counted = [take for take in takes if take.summary.bars >= FEWEST_BARS and not take.is_of_licks]
    latest = {_subject(take.choices): take for take in counted}
    taken = {_subject(song.choices), *(_subject(step.choices) for step in planned)}
    results = ((_subject(take.choices), take.day, take.summary.is_clean) for take in counted)
    for subject in due_first(today, results):
        take = latest[subject]
        choices = take.again
        if subject in taken or not can_play(choices):
            continue
        if choices.drill:
            return [_drill_step("Due again", choices, takes)]
        return [Step(f"Due again ({take.title})", choices, minutes=DRILL_MINUTES, until_clean=True)]
    return []


def _due_licks(today: date, takes: Sequence[PastTake], licks: Sequence[Lick], song: PastTake) -> list[Step]:
    """A step of the licks that are due, if any are, filled up with new ones."""
    results = [(name, take.day, name in take.summary.licks_passed) for take in takes for name in take.licks]
    by_name = {lick.name: lick for lick in licks}
    due = [by_name[name] for name in due_first(today, results) if name in by_name]
    return (
        [_lick_step("Due again (licks)", [*due, *_new_licks(takes, licks, due[0].genre)], song)]
        if due
        else []
    )


def _new_licks(takes: Sequence[PastTake], licks: Sequence[Lick], genre: str | None) -> list[Lick]:
    tried = {name for take in takes for name in take.licks}
    return [lick for lick in licks if lick.genre == genre and lick.name not in tried]


def _lick_step(title: str, licks: Sequence[Lick], song: PastTake) -> Step:
    """The first few of these licks that can be played together."""
    first = licks[0]
    alike = [lick for lick in licks if (lick.genre, lick.meter) == (first.genre, first.meter)]
    names = ",".join(lick.name for lick in alike[:LICKS_IN_A_STEP])
    choices = Choices(
        genre=first.genre, meter=str(first.meter), key=song.music.key, drill=f"{CallAndResponse.name}:{names}"
    )
    return Step(title, choices, show=Aid.SCALE)


def _something_new(
    takes: Sequence[PastTake], licks: Sequence[Lick], song: PastTake, planned: Sequence[Step]
) -> Step:
    """The easiest licks of the genre that have not been tried, or else the drill that was played least."""
    new = _new_licks(takes, licks, song.choices.genre)
    if new and song.summary.instrument != Family.DRUMS:
        return _lick_step("New licks", new, song)
    times = Counter(take.choices.drill for take in takes)
    taken = {step.choices.drill for step in planned}
    drills = [text for text in (str(parse_drill(name)) for name in NEW_DRILLS) if text not in taken]
    choices = Choices(genre=song.choices.genre, meter="4/4", drill=min(drills, key=lambda text: times[text]))
    return _drill_step("For a change", replace(choices, tempo=whole_bpm(song.summary.bpm)), takes)


def _target(steps: Sequence[Step], takes: Sequence[PastTake], song: PastTake) -> str:
    """One figure to aim for today: the first drill's that has any, or else the song's tempo."""
    for step in steps:
        if step.until_score is not None and (record := _record_of(step.choices, takes)):
            name = parse_drill(step.choices.drill or "").name
            return f"{record.target:g} {record.scale.unit} in the {name} drill. Your best is {record.best:g}."
    bpm = steps[-1].choices.tempo
    if song.summary.clean_bpm:
        return f"A clean take at {bpm:g}. The last was clean at {song.summary.clean_bpm:.0f}."
    return f"A clean take at {bpm:g}."
