"""A recorded performance."""

from dataclasses import dataclass, field

from tempotui.music.band_events import BandEvent, Beat
from tempotui.music.controls import Cue
from tempotui.music.notes import Note, Played
from tempotui.music.setup import Change, Choices


@dataclass(frozen=True)
class Take:
    """What was played, in time order. A MIDI file or a list of onsets gives only that."""

    played: tuple[Played, ...]
    band: tuple[BandEvent, ...] = ()
    choices: Choices = field(default_factory=Choices)
    recorded: str = ""  # date and time, in ISO 8601
    player: str = ""  # "live", "demo" or "replay"
    end: float | None = None  # when the jam was stopped; None if that is not on record
    directions: tuple[Cue | Change, ...] = ()  # what the band was told on the way, in time order

    @property
    def notes(self) -> list[Note]:
        return [event for event in self.played if isinstance(event, Note)]

    @property
    def beats(self) -> list[Beat]:
        return [event for event in self.band if isinstance(event, Beat)]
