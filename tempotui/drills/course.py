"""The way through the rounds of a drill that responds to the player. A jam and its review both take it."""

from typing import NamedTuple

from tempotui.music.band_events import RoundOutcome
from tempotui.music.choices.drill import Attempt, DrillRow, DrillStatus, Round, RoundResult
from tempotui.music.heard_notes import as_heard
from tempotui.music.licks.answers import PlayedNote
from tempotui.music.notes import Heard, Note
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline


class Course:
    """Keeps the player's notes, judges each round by them, and goes on to the one that follows."""

    def __init__(self, first: Round, start: float) -> None:
        """Beat one of bar one is at the time `start`."""
        self.round: Round | None = first  # There is none once the drill is finished.
        self.beat = Timeline.certain(start, 0, 60 / first.bpm)  # the band's, at the tempo of this round
        self.form = first.form  # that of the latest round, which the ending is played over too
        self._news = ""
        self._played: list[Note] = []
        self._heard: list[Heard] = []
        self._is_by_microphone = False

    def add(self, event: Note | Heard) -> None:
        if isinstance(event, Heard):
            self._heard.append(event)
            return
        self._played.append(event)
        if event.is_attack:
            self._is_by_microphone = True

    def is_due(self, position: int) -> bool:
        """Whether a round is to be judged as this beat begins."""
        return self.round is not None and position >= self.round.judged_at

    def status_at(self, position: float) -> DrillStatus:
        if not self.round:
            return DrillStatus(cue=self._news, news=self._news)
        return self.round.status_at(position, self._news)

    def judge(self) -> RoundResult:
        """Judge this round by the notes so far, which are then forgotten."""
        assert self.round
        begin, end = map(self.beat.time_of, self.round.listens)
        played = tuple(note for note in self._played if begin <= note.time < end)
        # A note is taken for a slip or not by its end, which may come after the round's.
        heard = tuple(
            each
            for each in self._heard
            if begin <= each.played.time < end or not isinstance(each.played, Note)
        )
        self._played = [note for note in self._played if note.time >= end]
        self._heard = [each for each in self._heard if each.played.time >= end]
        notes = as_heard(Take(played, heard=heard)).notes
        placed = [PlayedNote(self.beat.position_at(note.time), note.pitch) for note in notes]
        return self.round.judge(placed, self._is_by_microphone)

    def go_on(self, result: RoundResult) -> None:
        """Take up the round that follows from this result. Its tempo holds from where this one is judged."""
        assert self.round
        position = self.round.judged_at
        self._news, self.round = self.round.after(result)
        if self.round:
            self.beat = Timeline.certain(self.beat.time_of(position), position, 60 / self.round.bpm)
            self.form = self.round.form


class Replay(NamedTuple):
    results: list[RoundResult]  # of each round
    is_finished: bool

    def rows(self, passed_key: str) -> list[DrillRow]:
        """The figures of each round that had enough to judge, and under this key whether it was passed."""
        return [
            {**figures, passed_key: outcome is RoundOutcome.PASSED}
            for outcome, figures in self.results
            if outcome is not RoundOutcome.SILENT
        ]


def replay(first: Round, attempt: Attempt) -> Replay:
    """Go through the rounds of a take, as far as it lasted.

    An outcome that the band recorded stands, since the player was shown it and the band went on from it.
    """
    course = Course(first, attempt.start)
    for event in attempt.played:
        course.add(event)
    beats = attempt.sheet.meter.beats
    recorded = {beat.position(beats): beat.outcome for beat in attempt.band_beats}
    results = []
    while course.round and course.beat.time_of(course.round.listens.end) <= attempt.end:
        result = course.judge()
        result = result._replace(outcome=recorded.get(course.round.judged_at) or result.outcome)
        course.go_on(result)
        results.append(result)
    return Replay(results, is_finished=course.round is None)
