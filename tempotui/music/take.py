"""A recorded performance."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from tempotui.music.band_events import BandEvent, Beat, Wait
from tempotui.music.choices.controls import ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import ChoicesChange, SetupChange
from tempotui.music.notes import Accents, Chroma, Count, Heard, Identified, Note, Played, Sensed

TAIL_SECONDS = 1.0  # for which the band plays on after the end of a recording

JamInput = Played | Sensed | ControlEvent | SetupChange


@dataclass(frozen=True)
class Held:
    """The chart, styles and licks that were played from this time on, as their files would have them."""

    time: float
    chart: str | None = None
    style: Mapping[str, Any] | None = None
    section_styles: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by the chart's words
    licks: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # of a drill, by name


@dataclass(frozen=True)
class Take:
    """What was played, in time order. A MIDI file or a list of onsets gives only that."""

    played: tuple[Played, ...]
    band: tuple[BandEvent, ...] = ()
    choices: Choices = field(default_factory=Choices)
    recorded: str = ""  # date and time, in ISO 8601
    player: str = ""  # "live", "demo" or "replay"
    model: str = ""  # the name of the weights that tracked it
    end: float | None = None  # when the jam was stopped; None if that is not on record
    controls: tuple[ControlEvent | ChoicesChange, ...] = ()  # what the band was told on the way
    waits: tuple[Wait, ...] = ()  # of a band that waits for each chord
    held: tuple[Held, ...] = ()
    # The rest is for a take that was heard as sound. What was `played` is then its attacks.
    chroma: tuple[Chroma, ...] = ()
    heard: tuple[Heard, ...] = ()
    accents: tuple[Accents, ...] = ()
    starts: tuple[Identified | Count, ...] = ()  # what may start the band, and what may not

    @property
    def notes(self) -> list[Note]:
        return [event for event in self.played if isinstance(event, Note)]

    @property
    def beats(self) -> list[Beat]:
        return [event for event in self.band if isinstance(event, Beat)]


def end_of(take: Take) -> float:
    """When a jam over this recording stops."""
    return take.played[-1].time + TAIL_SECONDS if take.end is None else take.end


def inputs_of(take: Take, changes: Iterable[SetupChange] = ()) -> Iterator[JamInput]:
    """All that the musician did, in time order. `changes` are the take's changes, looked up."""
    controls = (event for event in take.controls if isinstance(event, ControlEvent))
    streams = take.played, take.chroma, take.heard, take.accents, take.starts, changes, controls
    return heapq.merge(*streams, key=lambda event: event.time)


Input = TypeVar("Input", bound=JamInput)


def shifted(event: Input, seconds: float) -> Input:
    """Move an event so many seconds later, rounded to the microsecond that a take keeps."""
    if isinstance(event, Heard):
        played = shifted(event.played, seconds)
        event = replace(event, played=replace(played, time=max(0.0, played.time)))
    return replace(event, time=round(event.time + seconds, 6))
