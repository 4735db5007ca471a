"""Somewhere for the band to be heard."""

from tempotui.music.notes import Note, Release


class Output:
    """The interface, and silence. Times are on the shared clock; only the engine's thread calls these."""

    lead = 0.0  # how many seconds before its time a hit should be handed over

    def strike(self, time: float, pitch: int, velocity: int) -> None:
        """Play a drum."""

    def voice(self, time: float, event: Note | Release) -> None:
        """Sound the part of a demo or a replay. A port carries only the band, and ignores this."""

    def tend(self, time: float) -> None:
        """End the notes that have lasted long enough."""

    def close(self) -> None:
        """End every note, and let go of the device."""
