"""What is said between two takes."""

from typing import NamedTuple

from tempotui.music import words
from tempotui.music.choices.setup import Setup
from tempotui.practice.lesson import Lesson
from tempotui.practice.routine import TOPICS_OF_INVENTION, is_exercise, minutes_of
from tempotui.review.figures.progress import Record, Summary
from tempotui.review.report import coaching_by_heading, sentences
from tempotui.review.take_review import Review

Remark = tuple[str, str]  # a heading, which may be empty, and a text


class Card(NamedTuple):
    """A screenful of words, and what the pedals would do from it."""

    title: str
    large: tuple[Remark, ...] = ()  # to be read from the music stand
    small: tuple[Remark, ...] = ()
    again: str = ""
    next: str = ""


def _feedback(review: Review, record: Record | None) -> tuple[Remark, ...]:
    """The coach's two lines, or a drill's verdict and target. A take that cannot be judged has none."""
    if not review.drill:
        return tuple((f"{heading}:", text) for heading, text in coaching_by_heading(review).items())
    verdict = ("", review.drill.verdict)
    return (verdict, ("", record.sentence)) if record else (verdict,)


def step_feedback(review: Review, summary: Summary, record: Record | None) -> tuple[Remark, ...]:
    """In a routine every take has a line, if only to say why it was not judged."""
    if review.coaching and is_exercise(review.setup.choices):
        return _exercise_feedback(review, summary)
    return _feedback(review, record) or tuple(("", sentence) for sentence in sentences(review)[:1])


def _exercise_feedback(review: Review, summary: Summary) -> tuple[Remark, ...]:
    """Say whether it was clean, and then name any fault of time or of notes."""
    assert review.coaching
    if summary.is_clean:
        verdict = ("Well done:", f"That was clean at {summary.bpm:.0f}.")
    else:
        verdict = ("", f"That was not clean yet: {summary.flaws}.")
    apt = [advice.text for advice in review.coaching.findings if advice.topic not in TOPICS_OF_INVENTION]
    return (verdict, *(("Work on:", text) for text in (*apt, *review.remarks)))[:2]


def after_take(title: str, review: Review, record: Record | None) -> Card | None:
    remarks = _feedback(review, record)
    if not remarks:
        return None
    drill = f"{review.coaching.advice.drill.name} drill" if review.coaching else ""
    return Card(title, remarks, again="again", next=drill)


def before_lesson(lesson: Lesson) -> Card:
    routine = lesson.routine
    minutes = words.counted(max(1, round(sum(map(minutes_of, lesson.setups)))), "minute")
    steps = [
        (f"{number}.", f"{step.title}, {_particulars(setup)}")
        for number, (step, setup) in enumerate(zip(routine.steps, lesson.setups, strict=True), 1)
    ]
    description = [("", routine.description)] if routine.description else []
    first = [("First:", instruction(lesson))] if instruction(lesson) else []
    small = (*description, *steps, *first)
    return Card(f"{routine.title}: about {minutes}", (("", routine.title),), small, next="begin")


def between_steps(lesson: Lesson, remarks: tuple[Remark, ...]) -> Card:
    if lesson.is_repeat:
        return Card(_place_in(lesson), remarks, _coming(lesson, "Once more"), "again", "skip it")
    return Card(_place_in(lesson), remarks, _coming(lesson, f"Step {lesson.index + 1}"), "again", "go on")


def paused(lesson: Lesson, remarks: tuple[Remark, ...]) -> Card:
    large = remarks or (("", "Paused"),)
    return Card(f"{_place_in(lesson)}, paused", large, _coming(lesson, "From the top"), "again", "skip it")


def after_lesson(lesson: Lesson, remarks: tuple[Remark, ...]) -> Card:
    played = len([tries for tries in lesson.tries if tries])
    minutes = words.counted(round(lesson.seconds / 60), "minute")
    steps = [(f"{step.title}:", _outcome(lesson, index)) for index, step in enumerate(lesson.routine.steps)]
    headline = f"{played} of {words.counted(len(steps), 'step')} in {minutes}"
    return Card(
        f"{lesson.routine.title}: how it went", (("", headline),), (*steps, *remarks), again="a free jam"
    )


def instruction(lesson: Lesson) -> str:
    """What to do in the step: its own words, or else those of its drill."""
    drill = lesson.setup.band.drill
    return lesson.step.say or (drill.task if drill else "")


def _place_in(lesson: Lesson) -> str:
    return f"{lesson.routine.title}: step {lesson.index + 1} of {len(lesson.routine.steps)}"


def _coming(lesson: Lesson, heading: str) -> tuple[Remark, ...]:
    step = (f"{heading}:", f"{lesson.step.title}, {_particulars(lesson.setup)}.{_goal(lesson)}")
    return (step, ("", instruction(lesson))) if instruction(lesson) else (step,)


def _particulars(setup: Setup) -> str:
    song = setup.song
    key = f"in {song.key} " if song.key else ""
    return f"{key}at {song.likely_tempo:g}"


def _goal(lesson: Lesson) -> str:
    drill = lesson.setup.band.drill
    if drill and lesson.step.until_score is not None:
        return f" Try for {lesson.step.until_score:g} {drill.scale.unit}."
    return " Try for a clean take." if lesson.step.until_clean else ""


def _outcome(lesson: Lesson, index: int) -> str:
    tries = lesson.tries[index]
    if not tries:
        return "not played to the end"
    step = lesson.routine.steps[index]
    facts = [_figures(tries[-1], lesson.setups[index])]
    if step.until_score is not None and lesson.meets_goal(index, tries[-1]):
        facts.append("goal met")
    elif step.until_score is not None:
        facts.append(f"the goal is {step.until_score:g}")
    elif not lesson.meets_goal(index, tries[-1]):
        facts.append("not yet clean")
    if len(tries) > 1:
        facts.append(f"{len(tries)} tries")
    return ", ".join(facts)


def _figures(summary: Summary, setup: Setup) -> str:
    drill = setup.band.drill
    if drill and summary.score is not None:
        return f"{summary.score:g} {drill.scale.unit}"
    spread = "" if summary.spread is None else f", even to {words.ms(summary.spread)} ms"
    return f"{'clean' if summary.is_clean else 'played'} at {summary.bpm:.0f}{spread}"
