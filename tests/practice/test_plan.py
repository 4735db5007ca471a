"""Today's plan, and what is due again."""

from datetime import date, timedelta

import pytest

from simulation.players import unexpected
from tempotui.files.catalogue import all_licks
from tempotui.files.routine_files import step_setups
from tempotui.music.choices.options import Choices
from tempotui.practice.due import due_first
from tempotui.practice.plan import PastTake, plan_for
from tempotui.review.figures.progress import Summary

TODAY = date(2031, 3, 20)
LICKS = all_licks(unexpected)
BLUES = {"genre": "blues", "meter": "4/4", "key": "A", "form": "standard"}


def ago(days):
    return TODAY - timedelta(days)


def jam(days, topic="none", drill="ladder:4:8", title="Blues in A", music=BLUES, **figures):
    practice = Choices(**music, tempo=90, drill=drill)
    summary = Summary(120, 100, bars=48, topic=topic, advice=f"On {topic}.", practice=practice, **figures)
    return PastTake(ago(days), title, Choices(**music), summary)


def drill(days, text, **figures):
    return PastTake(
        ago(days), text, Choices(**BLUES, tempo=80, drill=text), Summary(60, 80, bars=24, **figures)
    )


def plan(*takes, can_play=lambda choices: True):
    made = plan_for(TODAY, takes, LICKS, can_play)
    assert len(step_setups(made.routine, Choices(), unexpected)) == len(made.routine.steps)
    return made


def titles(made):
    return [step.title for step in made.routine.steps]


def test_it_has_a_warm_up_the_weak_spot_what_is_due_and_a_jam():
    made = plan(drill(3, "gap:2:4", score=40), drill(2, "backbeat", score=30), jam(1, "band", "backbeat"))
    assert titles(made) == ["Warm-up", "Weak spot (backbeat drill)", "Due again (gap drill)", "Free jam"]
    assert [step.choices.tempo for step in made.routine.steps] == [85, 90, 80, 100]
    assert [step.until_score for step in made.routine.steps] == [None, 26, 34, None]
    assert (made.advice, made.target) == ("On band.", "26 ms off in the backbeat drill. Your best is 30.")


def test_a_clean_jam_comes_back_a_little_faster():
    assert plan(jam(1, clean_bpm=100)).target == "A clean take at 104. The last was clean at 100."


@pytest.mark.parametrize(
    ("topics", "advice"),
    [
        (("band", "band", "tempo"), "On band. That was in an earlier jam."),
        (("band", "tempo", "none"), "On tempo. That was in an earlier jam."),
        (("band", "none", "none"), "On none."),
        (("band", "band", "band", "space", "tempo", "tempo"), "On tempo."),
    ],
)
def test_the_weak_spot_is_the_commonest_of_late_until_it_is_mended(topics, advice):
    assert plan(*(jam(1, topic) for topic in topics)).advice == advice


def test_an_exercise_is_not_faulted_for_keeping_to_its_task():
    exercise = jam(1, "range", music={**BLUES, "follow": "steady"})
    assert plan(jam(2, "band"), exercise).advice == "On band."


def test_a_missed_lick_returns_the_next_day_with_new_ones_and_a_passed_one_later():
    licks = drill(1, "lick:first-bend,walk-up", licks_passed=("first-bend",), licks_missed=("walk-up",))
    names = plan(licks, jam(1)).routine.steps[2].choices.drill.removeprefix("lick:").split(",")
    assert names[0] == "walk-up"
    assert len(set(names) - {"first-bend"}) == 3


def test_a_drummer_is_given_no_licks():
    assert titles(plan(jam(1)))[2] == "New licks"
    assert titles(plan(jam(1, instrument="drums")))[2] == "For a change (gap drill)"


def test_an_older_song_comes_back_unless_it_has_gone():
    canon = jam(5, title="Canon in D", music={"genre": "pop", "key": "D", "form": "canon"})
    assert "Due again (Canon in D)" in titles(plan(canon, jam(1)))
    without = plan(jam(6), canon, can_play=lambda choices: choices.form != "canon")
    assert {step.choices.form for step in without.routine.steps} == {"standard", None}


def test_changes_that_were_learnt_by_ear_are_not_asked_for_again():
    learnt = PastTake(ago(1), "Jam", Choices(genre="rock", form="learn"), Summary(120, 100, bars=48))
    assert plan(learnt).routine.steps[0].choices.form is None


@pytest.mark.parametrize(
    ("outcomes", "wait"), [("-", 1), ("+", 2), ("++", 4), ("+++", 7), ("++-", 1), ("+-+", 2), ("+" * 9, 30)]
)
def test_what_goes_well_waits_longer_each_time(outcomes, wait):
    results = [("it", ago(len(outcomes) - 1 - day), outcome == "+") for day, outcome in enumerate(outcomes)]
    assert due_first(TODAY + timedelta(wait - 1), results) == []
    assert due_first(TODAY + timedelta(wait), results) == ["it"]


def test_the_longest_overdue_comes_first_until_it_is_given_up():
    results = [("long ago", ago(91), False), ("last week", ago(7), False), ("yesterday", ago(1), False)]
    assert due_first(TODAY, results) == ["last week", "yesterday"]
