"""What the band does."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Beat:
    """A beat of the band's pulse. Bars and beats count from 1."""

    time: float
    bar: int
    beat: int
    bpm: float
    locked: bool


@dataclass(frozen=True, slots=True)
class Hit:
    """A stroke on a General MIDI drum."""

    time: float
    pitch: int
    velocity: int
    lateness: float = 0.0  # seconds by which it reached the output too late


BandEvent = Beat | Hit
