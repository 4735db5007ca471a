"""What the jam screen has to show."""

from dataclasses import dataclass

from tempotui.devices.wiring import Connections
from tempotui.engine.messages import Player, Snapshot
from tempotui.music.choices.drills import Gap
from tempotui.music.choices.setup import Setup
from tempotui.music.readings import PlacedOnset


@dataclass(frozen=True)
class JamState:
    setup: Setup
    player: Player
    snapshot: Snapshot | None = None  # None while stopped
    connections: Connections | None = None  # None until the engine has looked
    onsets: tuple[PlacedOnset, ...] = ()  # the latest onsets of this jam
    engine_fault: str = ""  # what is wrong, if the engine has hung or died

    @property
    def position(self) -> float | None:
        """The band's, if it is playing or counting in."""
        return self.snapshot.position if self.snapshot else None

    @property
    def in_gap(self) -> bool:
        """Whether the band has dropped out in a drill, so that the screen must not give the beat away."""
        drill, position = self.setup.drill, self.position
        if not isinstance(drill, Gap) or position is None:
            return False
        return drill.is_silent(self.setup.meter.bar_and_beat(position)[0])
