"""Print each screen that a student sees in five days of practice: python -m benchmarks.five_days

The student improves from day to day, and plays each day's plan with one key.
"""

import asyncio
import os
import tempfile

import numpy as np

from simulation.practice.student import Skill, Student
from simulation.virtual_practice import WITH_INSTRUMENT, on_day, play_a_moment
from simulation.virtual_screen import virtual_screen
from tempotui.music.instruments.instrument import Family

DAYS = 5
LISTING_SECONDS = 1.0  # that the list of takes is given to appear
FIRST_SKILL = Skill(timing_seconds=0.034, rush_seconds=0.035, lick_slips=0.35)
LAST_SKILL = Skill(timing_seconds=0.012, rush_seconds=0.005, lick_slips=0.03)


async def practise(day: int, skill: Skill) -> None:
    """Open the app, press one key, and print every screen on which there is something to read."""
    student = Student(skill, seed=day)
    async with virtual_screen(connections=WITH_INSTRUMENT, instrument=Family.GUITAR) as shown:
        hands_free = shown.app.hands_free
        with on_day(day, lambda: shown.engine.now):
            await shown.until("→ begin")
            print(shown.text, end="\n\n")
            await shown.press("right")
            printed = None
            while hands_free.lesson:
                play_a_moment(student, shown.engine, shown.app.client, shown.app.read_reports)
                while hands_free.is_reading:
                    await shown.wait()
                if hands_free.card not in (None, printed):
                    printed = hands_free.card
                    await shown.wait()
                    print(shown.text, end="\n\n")
            for keys in (["t"], ["right"], ["right"], ["right"]):
                await shown.press(*keys)
                await shown.pilot.pause(LISTING_SECONDS)
                print(shown.text, end="\n\n")


def main() -> None:
    for day, figures in enumerate(np.linspace(FIRST_SKILL, LAST_SKILL, DAYS)):
        print(f"Day {day + 1}")
        with on_day(day):
            asyncio.run(practise(day, Skill(*figures.tolist())))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["TEMPOTUI_HOME"] = home
        main()
