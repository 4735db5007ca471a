"""The interface through which the band is played, on a MIDI port or a sound card."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from tempotui.audio import Samples
from tempotui.music.band_events import ClockEvent, Hit, LoopSlice
from tempotui.music.notes import Played

MOST_WAITING = 100  # hits or blocks that wait to be asked for

Item = TypeVar("Item")


class TimedBlock(NamedTuple):
    """Some sound that a device has played or captured."""

    time: float  # of its first sample
    samples: Samples  # by sample and channel


def drain(queue: deque[Item]) -> list[Item]:
    """Remove and return all that is in the queue. This is safe while another thread appends."""
    return [queue.popleft() for _ in range(len(queue))]


class Output:
    """Where the band is played. This base class is itself the silent output.

    Times are on the shared clock. Only the engine's thread calls these methods.
    """

    lead = 0.0  # how many seconds before its time a hit should be handed over
    buffering = 0.0  # seconds of latency that it has added by lengthening its buffer
    takes_samples = False  # whether `stream` and `play_slice` are audible
    spares_microphone = False  # whether it is to hold down its peaks, if it makes the sound itself

    def play(self, time: float, hit: Hit) -> None:
        """Sound a hit at `time`, rather than its own, and end it after its length."""

    def voice(self, time: float, event: Played) -> None:
        """Sound a note or a pedal of the player's. A port carries only the band, and ignores this."""

    def stream(self, time: float, block: Samples) -> None:
        """Sound the next block of a recording."""

    def play_slice(self, time: float, piece: LoopSlice, chunks: Iterator[Samples]) -> None:
        """Sound a slice of the loop, which is made as its chunks are asked for."""

    def struck(self) -> list[Hit]:
        """Return the hits sent to an outside synthesiser since the last call, timed as they were to sound."""
        return []

    def sounded(self) -> list[TimedBlock]:
        """Return the stereo blocks that the built-in sound has played since the last call."""
        return []

    def keep_time(self, event: ClockEvent) -> None:
        """Send MIDI clock. Only a port can."""

    def end_due_notes(self, time: float) -> None:
        """End the notes that have lasted long enough."""

    def silence(self) -> None:
        """End every note, and stop the clock."""

    def close(self) -> None:
        """Fall silent, and let go of the device."""
