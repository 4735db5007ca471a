"""A routine: the steps of one practice."""

from collections.abc import Sequence
from dataclasses import dataclass

from tempotui.errors import UserError
from tempotui.music.choices.options import Choices, Follow
from tempotui.music.choices.setup import Setup
from tempotui.music.instruments.instrument import Family
from tempotui.music.what_to_play.aids import Aid
from tempotui.review.coaching.advice import Topic

USUAL_TRIES = 2
# These are for free playing. Someone who was told to play roots is not then faulted for their range.
TOPICS_OF_INVENTION = frozenset({
    Topic.SPACE, Topic.PHRASING, Topic.SCALE, Topic.RANGE, Topic.LICKS, Topic.DYNAMICS, Topic.SHAPE,
    Topic.NONE,
})  # fmt: skip


@dataclass(frozen=True)
class Step:
    """A song or a drill, with how long it lasts and how well it is to go."""

    title: str
    choices: Choices
    say: str = ""  # what the player is to do, in one line
    minutes: float | None = None  # None if it ends after its choruses, or by itself
    until_clean: bool = False
    until_score: float | None = None  # in the unit of the drill's Scale
    tries: int = USUAL_TRIES  # after which the routine goes on, even if the goal was not met
    show: Aid | None = None  # in the panel of what to play. None leaves that as the musician has it.

    def timed(self, setup: Setup) -> Setup:
        """The step's Setup with a tempo to count in, and with its minutes as whole choruses."""
        setup = setup.with_drill_tempo()
        setup = setup.with_song(tempo=setup.song.tempo or float(round(setup.song.likely_tempo)))
        drill = setup.band.drill
        ends_by_itself = drill is not None and drill.likely_bars is not None
        if self.minutes is None and (ends_by_itself or setup.song.choruses):
            return setup
        if self.minutes is None:
            raise UserError("It needs a length: minutes = 2, or choruses = 3.")
        if ends_by_itself:
            raise UserError("Its drill ends by itself, so it cannot take minutes.")
        return setup.with_song(choruses=max(1, round(self.minutes / _chorus_minutes(setup))))


@dataclass(frozen=True)
class Routine:
    name: str
    title: str
    steps: tuple[Step, ...]
    description: str = ""
    instrument: Family | None = None  # None is for anyone.
    level: int = 1


def is_exercise(choices: Choices) -> bool:
    """Whether the player was told what to play, as a routine does over a steady band."""
    return choices.follow == Follow.STEADY


def minutes_of(setup: Setup) -> float:
    """How long a timed step lasts, at its first tempo."""
    song = setup.song
    drill = setup.band.drill
    if drill and drill.likely_bars:
        return drill.likely_bars * song.meter.beats / song.likely_tempo
    return (song.choruses or 1) * _chorus_minutes(setup)


def _chorus_minutes(setup: Setup) -> float:
    song = setup.song_as_played
    return song.chorus_bars(song.genre.name) * song.meter.beats / song.likely_tempo


def first_routine(routines: Sequence[Routine], family: Family | None) -> Routine:
    """The easiest for this instrument, or else the easiest that is for anyone."""
    return min(
        routines, key=lambda each: (each.instrument != family, each.instrument is not None, each.level)
    )
