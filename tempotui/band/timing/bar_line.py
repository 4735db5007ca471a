"""When the band gives up its own bar line for the tracker's."""

from collections.abc import Sequence

from tempotui.music.choices.genre import Texture
from tempotui.music.timeline import Timeline

SURE_OF_BAR_LINE = 0.9  # the share of the tracker's belief from which the band goes by its count
SURE_OF_PLAIN_BAR_LINE = 0.6  # the same for chords and drums, which show theirs
# The beats for which it must be so sure before a bar is cut short, by the kind of playing if that is known.
BEATS_OF_DISAGREEMENT = {None: 4, Texture.LINE: 8, Texture.CHORDS: 2, Texture.DRUMS: 2}
ON_TRACKERS_BEAT = 0.25  # beats within which the band must be, for the two counts to be compared


class BarLineWatch:
    """Counts the beats for which the tracker has had the bar line somewhere else than the band."""

    def __init__(self, beats_in_bar: int) -> None:
        self.texture: Texture | None = None
        self._beats_in_bar = beats_in_bar
        self._disagreements = 0

    def beats_to_skip(self, position: int, time: float, belief: Timeline, other_bars: Sequence[float]) -> int:
        """Take in the band's next beat, and return how far its count must leap to begin a bar there.

        `other_bars` are the shares of belief that have the tracker's beat, but count 1, 2, … beats further.
        """
        exact = belief.position_at(time)
        believed = round(exact)
        is_on_beat = abs(exact - believed) < ON_TRACKERS_BEAT
        band_further = (position - believed) % self._beats_in_bar
        against = _share_against(band_further, (belief.bar_confidence, *other_bars))
        least_share = SURE_OF_BAR_LINE if self.texture in (None, Texture.LINE) else SURE_OF_PLAIN_BAR_LINE
        least_beats = BEATS_OF_DISAGREEMENT[self.texture]
        if is_on_beat and band_further and against >= least_share:
            self._disagreements += 1
        else:
            self._disagreements = 0
        if self._disagreements < least_beats or believed % self._beats_in_bar != 0:
            return 0
        self._disagreements = 0
        return -position % self._beats_in_bar


def _share_against(further: int, shares: Sequence[float]) -> float:
    """How sure the tracker is that the count is not so many beats `further` than its own.

    It need not know which bar line is right: a backbeat rules out two of the four, and no more.
    """
    share_for_band = shares[further] if further < len(shares) else 0.0
    return sum(shares) - share_for_band
