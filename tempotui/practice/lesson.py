"""One time through a routine."""

from collections.abc import Sequence

from tempotui.music.choices.setup import Setup
from tempotui.music.timeline import SLOWEST_BPM
from tempotui.practice.routine import Routine, Step
from tempotui.review.figures.progress import Summary

SLOWER_SHARE = 0.05  # of its tempo, for each try at a step that was not clean


class Lesson:
    """Keeps the place in a routine, and how each try at its steps went."""

    def __init__(self, routine: Routine, setups: Sequence[Setup]) -> None:
        self.routine = routine
        self.setups = setups  # one for each step
        self.tries: list[list[Summary]] = [[] for _ in routine.steps]  # those that were played to the end
        self.index = 0  # of the step that is being played, or else comes next
        self.last_played: int | None = None

    @property
    def is_over(self) -> bool:
        return self.index == len(self.routine.steps)

    @property
    def step(self) -> Step:
        return self.routine.steps[self.index]

    @property
    def is_repeat(self) -> bool:
        """Whether the step is the one that was last begun."""
        return self.index == self.last_played

    @property
    def setup(self) -> Setup:
        """The step's own. One that is to be clean comes again a little slower each time that it is not."""
        setup = self.setups[self.index]
        if not self.step.until_clean:
            return setup
        misses = len([summary for summary in self.tries[self.index] if not summary.is_clean])
        slower = round(setup.song.likely_tempo * (1 - SLOWER_SHARE) ** misses)
        return setup.with_song(tempo=max(SLOWEST_BPM, slower))

    @property
    def seconds(self) -> float:
        """How long the musician has played."""
        return sum(summary.seconds for tries in self.tries for summary in tries)

    def begin_step(self) -> None:
        self.last_played = self.index

    def finish_step(self, summary: Summary) -> None:
        """Go on, unless the step's goal was missed and it has tries left."""
        self.tries[self.index].append(summary)
        if self.meets_goal(self.index, summary) or len(self.tries[self.index]) >= self.step.tries:
            self.index += 1

    def go_back(self) -> None:
        """Return to the step that was last begun."""
        self.index = self.last_played or 0

    def go_on(self) -> None:
        """Leave the step that was last begun, however it went."""
        if self.is_repeat:
            self.index += 1

    def meets_goal(self, index: int, summary: Summary) -> bool:
        step = self.routine.steps[index]
        drill = self.setups[index].band.drill
        if step.until_score is None or not drill:
            return summary.is_clean or not step.until_clean
        return (
            summary.score is not None
            and drill.scale.best_of((summary.score, step.until_score)) == summary.score
        )
