"""From take to take, and through a routine, with no key pressed."""

import pytest

from simulation.players import setup_for, unexpected
from simulation.practice.student import Skill, Student
from simulation.virtual_engine import VirtualDispatcher
from simulation.virtual_practice import FIRST_EVENING, WITH_INSTRUMENT, virtual_practice
from simulation.virtual_screen import virtual_screen
from tempotui.cli import lazy_analysis
from tempotui.engine.messages import Play, Snapshot, StandBy, Start
from tempotui.files.settings import load_settings
from tempotui.files.takes.take_reader import take_files
from tempotui.files.takes.todays_plan import todays_plan
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.notes import Count, Note
from tempotui.practice.routine import Routine, Step
from tempotui.ui.practice.big_words import big_sentences
from tempotui.ui.practice.lesson_runner import PAUSE_SECONDS

VAMP = {"genre": "rock", "form": "three-chord-rock", "tempo": 180.0, "choruses": 3, "follow": "steady"}
TWO_STEPS = Routine(
    "two",
    "Two",
    (Step("Vamp", Choices(**VAMP)), Step("Gaps", Choices(**{**VAMP, "follow": None}, drill="gap"))),
)


def test_a_routine_runs_by_itself_to_its_summary_and_plans_the_next_day():
    with virtual_practice(Student(Skill(rush_seconds=0.04)), key="E") as practice:
        practice.hands_free.begin(TWO_STEPS)
        practice.run_until(lambda: not practice.hands_free.lesson)
        _, between, summary = practice.cards
        assert [heading for heading, _ in between.large] == ["Well done:", "Work on:"]
        assert between.large[0] == ("Well done:", "That was clean at 180.")
        assert "ahead of the band" in between.large[1][1]
        assert summary.large[0][1].startswith("2 of 2 steps")
        assert dict(summary.small)["Gaps:"].endswith("ms off")
        assert practice.client.view.setup.choices.key == "E"
    assert len(take_files()) == 2
    tomorrow = FIRST_EVENING.date().replace(day=4)
    plan = todays_plan(tomorrow, None, lazy_analysis.read_take_back, unexpected)
    assert "ahead of the band" in plan.advice
    assert plan.routine.steps[0].choices.form == "three-chord-rock"


def test_a_routine_waits_for_a_player_who_has_gone_until_they_count_off():
    student = Student(Skill())
    student.is_there = False
    with virtual_practice(student) as practice:
        practice.hands_free.begin(TWO_STEPS)
        practice.run_until(lambda: len(practice.cards) == 2)
        practice.run_for(2 * PAUSE_SECONDS)
        assert practice.hands_free.card.title == "Two: step 1 of 2, paused"
        student.count_off(practice.engine.now)
        practice.run_for(3)
        assert practice.client.view.position < 0
        practice.hands_free.press(Action.NEXT)
        practice.run_for(1)
        assert practice.client.view.setup.band.drill.name == "gap"
        practice.hands_free.press(Action.NEXT)
        practice.run_for(0.1)
        assert (practice.hands_free.lesson, practice.hands_free.card) == (None, None)
        assert practice.client.view.snapshot.position is None


def test_a_jam_ends_with_its_band_and_is_coached_heard_back_and_drilled():
    music = {name: value for name, value in VAMP.items() if name != "genre"}
    with virtual_practice(Student(Skill(rush_seconds=0.04)), **music) as practice:
        hands_free = practice.hands_free
        practice.run_until(lambda: hands_free.card)
        assert hands_free.card.next == "backbeat drill"
        hands_free.press(Action.HEAR_BACK)
        practice.run_for(1)
        assert len([event for event in practice.engine.last(Play).events if isinstance(event, Note)]) > 80
        assert "Playing it back" in hands_free.status
        hands_free.press(Action.NEXT)
        practice.run_for(1)
        assert practice.engine.last(Start).setup.band.drill.name == "backbeat"
        assert (hands_free.card, hands_free.status) == (None, "")


def standing_by(**choices):
    return VirtualDispatcher(setup_for("blues", **choices), StandBy())


def strokes(pitches, period=0.5):
    return [Note(1 + period * index, pitch) for index, pitch in enumerate(pitches)]


def test_one_note_four_times_starts_the_band_on_the_next_beat():
    engine = standing_by().run(3.2, strokes([57] * 4))
    assert engine.output.hits[0].time == pytest.approx(3.0, abs=0.02)


def test_a_band_with_a_tempo_answers_a_count_with_its_own():
    engine = standing_by(tempo=80, drill="gap").run(1)
    engine.dispatcher._forward(Count(1.0, 4, 0.5, 0.4))
    assert engine.run(2).reported(Snapshot)[-1].bpm == pytest.approx(80)


@pytest.mark.parametrize("played", [strokes([57, 60, 62, 64, 67]), strokes([57] * 3)])
def test_other_playing_between_takes_starts_nothing(played):
    assert standing_by().run(5, played).dispatcher.playing is None


def test_nor_does_a_count_unless_the_screen_asked_for_one():
    engine = standing_by()
    engine.send(StandBy(listening=False))
    assert engine.run(5, strokes([57] * 4)).dispatcher.playing is None


def test_a_pedal_for_next_is_passed_on_to_the_screen():
    engine = VirtualDispatcher(pedals={"next": "note 36, channel 1"}).run(2, strokes([36]))
    assert [press.action for press in engine.reported(ControlEvent)] == [Action.NEXT]


def test_large_words_give_up_clauses_for_room_and_keep_a_chords_case():
    texts = ["Your notes are even, and most are within 9 ms. Good.", "You rush."]
    (whole, advice) = big_sentences(texts, 76, 9)
    assert (len(whole), len(advice)) == (6, 3)
    assert big_sentences(texts, 76, 6) == [big_sentences(["Your notes are even"], 76, 3)[0], advice]
    assert big_sentences(texts, 76, 3) == [[], advice]
    assert big_sentences(["Bb7"], 76, 3) != big_sentences(["BB7"], 76, 3)


async def test_the_plan_is_one_key_away_and_a_page_turner_can_be_bound():
    async with virtual_screen(connections=WITH_INSTRUMENT) as shown:
        await shown.until("A first practice: Keeping time")
        await shown.press("p", "end", "enter", "up", "escape")
        assert load_settings().page_turner == {"up": "hear-back"}
        await shown.press("right")
        assert "The band counts you in after" in shown.text
        await shown.press("up")
        assert "no take to hear" in shown.text
        await shown.press("pagedown")
        await shown.wait(1)
        assert "1/5 Play one note or chord on every beat" in shown.text
