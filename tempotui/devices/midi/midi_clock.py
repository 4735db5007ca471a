"""MIDI's real-time and song position messages."""

from tempotui.music.band_events import ClockEvent, Tick

CLOCK = 0xF8
START = 0xFA
CONTINUE = 0xFB
STOP = 0xFC
SONG_POSITION = 0xF2
TICKS_PER_SIXTEENTH = 6  # A song position counts sixteenths.
LONGEST_SONG_SIXTEENTHS = 15_360  # near the most that its 14 bits hold, and whole bars of every meter

RawMessage = tuple[int, ...]


class MidiClock:
    """Keeps count as the receiver does, and tells it wherever the band's count is another.

    Start or Continue only arms a receiver: it moves on the next tick. And it may be given a position only
    while it is stopped.
    """

    def __init__(self) -> None:
        self._next_tick: int | None = None  # by the receiver's count; None while it is stopped

    def messages(self, event: ClockEvent) -> list[RawMessage]:
        """Return the messages that bring the receiver to this event."""
        if isinstance(event, Tick):
            if self._next_tick is None:  # The port was opened in mid-beat.
                return []
            self._next_tick += 1
            return [(CLOCK,)]
        if event.ticks == self._next_tick:
            return []
        stop: list[RawMessage] = [] if self._next_tick is None else [(STOP,)]
        self._next_tick = event.ticks
        if event.ticks is None:
            return stop
        if event.ticks == 0:
            return [*stop, (START,)]
        sixteenths = event.ticks // TICKS_PER_SIXTEENTH % LONGEST_SONG_SIXTEENTHS
        high, low = divmod(sixteenths, 128)
        return [*stop, (SONG_POSITION, low, high), (CONTINUE,)]
