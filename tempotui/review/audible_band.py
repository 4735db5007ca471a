"""The band as the musician could hear it, laid beside their own pulse."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from tempotui.music.band_events import Beat
from tempotui.music.take import Take
from tempotui.music.written.tempo_map import TempoMap

MOST_MATCHED_BEATS = 0.3  # A beat of the band that is further off is not matched to the player's.
MOST_LAID_BACK_BEATS = 0.22  # No player lays back further, so beyond this the two have come apart.
FELT_WITHIN_BEATS = 1.25  # The band's beat can be felt this near to one of its sounds.


class AudibleBand:
    """The beats of the band that the player could hear, matched to their own.

    `pulse` gives the band's time for the player's positions. It is None if the two never met.
    """

    def __init__(self, take: Take, own: TempoMap, lag: float = 0.0) -> None:
        """`lag` is the seconds by which the player is known to sit behind the beat."""
        self._own = own
        # Each of these is by the position of the player's nearest beat.
        self._beats: dict[int, Beat] = {}  # audible or not
        self._matched_times: dict[int, float] = {}
        self._is_apart: dict[int, bool] = {}

        sounds = sorted(own.position_at(event.time) for event in take.band if not isinstance(event, Beat))
        for beat in take.beats:
            time = own.clock.as_resumed(beat.time)
            position = own.position_at(time + lag)
            beats_played = own.beats_to(position)
            nearest = round(own.position_after(round(beats_played)))
            self._beats.setdefault(nearest, beat)
            if _is_felt(position, sounds):
                beats_off = abs(beats_played - round(beats_played))
                self._is_apart[nearest] = beats_off > MOST_LAID_BACK_BEATS
                if beats_off < MOST_MATCHED_BEATS:
                    self._matched_times[nearest] = time

        self._beats_apart = sum(self._is_apart.values())
        positions = tuple(sorted(self._matched_times))
        times = tuple(self._matched_times[position] for position in positions)
        self.pulse = TempoMap(positions, times, own.skipped, own.waits) if len(positions) >= 2 else None

    def beat_at(self, position: int) -> Beat | None:
        """The band's beat within half a beat of this one of the player's, even if it was silent."""
        return self._beats.get(position)

    def is_apart(self, positions: range) -> bool:
        """Whether the band was audibly elsewhere, for half of these beats or more.

        If no more beats than these were apart in the whole take, the player only leant for a moment.
        """
        apart = [position for position in positions if self._is_apart.get(position)]
        return 2 * len(apart) >= len(positions) and self._beats_apart > len(positions)

    def lag(self, position: float) -> float | None:
        """The seconds by which the player's pulse was behind the band's. None where no band was audible."""
        around = {math.floor(position), math.ceil(position)}
        matched = [beat for beat in around if beat in self._matched_times]
        if not (matched and self.pulse):
            return None
        at = position if len(matched) == 2 else matched[0]
        return self._own.time_of(at) - self.pulse.time_of(at)


def _is_felt(position: float, sounds: Sequence[float]) -> bool:
    """Whether one of the band's sounds, given as rising positions, is near enough to show its beat here."""
    first = bisect_left(sounds, position - FELT_WITHIN_BEATS)
    return first < len(sounds) and sounds[first] < position + FELT_WITHIN_BEATS
