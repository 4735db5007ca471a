"""Whether what a microphone hears is somebody playing, rather than talk, typing or tuning up."""

from tempotui.music.notes import Source

# What an attack from each source adds to the credit. A count of claps must not be enough by itself.
CREDITS = {
    Source.PLAYING: 1.0,
    Source.CLAP: 0.5,
    Source.TUNING: -1.0,
    Source.TALK: -2.0,
    Source.NOISE: -1.0,
}
ENOUGH_CREDIT = 3.0  # for the band to come in, and for the take to be kept whatever follows
MOST_CREDIT = 6.0
LEAST_CREDIT = -2.0
KEPT_SHARE = 0.25  # of the attacks: a singer's are often taken for talk or for tuning up
FAILS_AFTER_ATTACKS = 2  # since a player's very first is sometimes misheard


class Audition:
    """Keeps a running credit, so that no one attack that is misheard starts the band or loses a take.

    MIDI and the takes of earlier versions name no sources, and it has no objection to those.
    """

    def __init__(self) -> None:
        self.latest: Source | None = None
        self._credit = 0.0
        self._attacks = 0
        self._attacks_played = 0
        self._was_sure = False
        self._misses = 0  # attacks in a row that were not playing

    def add(self, source: Source) -> None:
        self.latest = source
        self._attacks += 1
        if CREDITS[source] > 0:
            self._attacks_played += 1
            self._misses = 0
        else:
            self._misses += 1
        self._credit = min(max(self._credit + CREDITS[source], LEAST_CREDIT), MOST_CREDIT)
        if self.is_sure:
            self._was_sure = True

    def begin_again(self) -> None:
        """After a silence, what came before it counts neither for nor against."""
        self._credit = 0.0
        self._misses = 0

    def add_sure_playing(self) -> None:
        """A note from a port or a key, or one that the band plays along with, needs no audition."""
        self.latest = None
        self._was_sure = True
        self.begin_again()

    @property
    def has_failed(self) -> bool:
        """Whether nothing that has lately been heard is playing."""
        return self._misses >= FAILS_AFTER_ATTACKS and self._credit <= 0

    @property
    def is_sure(self) -> bool:
        """Whether somebody is playing now."""
        return self._credit >= ENOUGH_CREDIT and not self._misses

    @property
    def lets_band_in(self) -> bool:
        return self.latest is None or self.is_sure

    @property
    def may_have_heard_playing(self) -> bool:
        """Whether there is anything to keep. A take is precious, so any doubt counts for it."""
        return self._was_sure or self._attacks_played >= KEPT_SHARE * self._attacks
