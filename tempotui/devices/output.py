"""Somewhere for the band to be heard."""

from tempotui.music.band_events import ClockEvent, Hit
from tempotui.music.notes import Note, Release


class Output:
    """The interface, and silence. Times are on the shared clock; only the engine's thread calls these."""

    lead = 0.0  # how many seconds before its time a hit should be handed over

    def play(self, time: float, hit: Hit) -> None:
        """Sound a hit at `time`, rather than its own, and end it after its length."""

    def voice(self, time: float, event: Note | Release) -> None:
        """Sound a note of the player's. A port carries only the band, and ignores this."""

    def keep_time(self, event: ClockEvent) -> None:
        """Send MIDI clock. Only a port can."""

    def tend(self, time: float) -> None:
        """End the notes that have lasted long enough."""

    def hush(self) -> None:
        """End every note, and stop the clock."""

    def close(self) -> None:
        """Hush, and let go of the device."""
