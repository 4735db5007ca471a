"""What an instrument hands to the mixer for each note."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from tempotui.audio import RATE, Samples

CHUNK_SAMPLES = RATE // 20  # that are made at a time, so that no note holds up the sound card
DAMPING_SECONDS = 0.03  # in which a sound that is cut off dies away


class Layer(NamedTuple):
    """One strand of a note's sound. It is made only as it is needed."""

    chunks: Iterator[Samples]
    pan: float = 0.0  # from -1 at the left to 1
    release: float = DAMPING_SECONDS  # seconds in which it falls by 60 dB, once the note has ended
    group: int = 0  # Drums of one group choke each other. Those of group 0 do not.
    wet: float = 1.0  # its share of the room


def loudness_of(force: float) -> float:
    """Return the share of its full amplitude that a modelled instrument has, at a force from 0 to 1."""
    return float(force**1.6)


class Instruments(Protocol):
    def note(self, program: int, pitch: int, velocity: int) -> Sequence[Layer]:
        """Return a note on the instrument that has this General MIDI number, from 0."""

    def stroke(self, pitch: int, velocity: int) -> Sequence[Layer]:
        """Return a stroke on a General MIDI drum."""
