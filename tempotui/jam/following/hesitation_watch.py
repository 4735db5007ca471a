"""Notices that the player has stopped for a moment, and gone on at the same tempo.

The tracker reads the late note, and its beat leaps. The band has played on meanwhile, and would take bars to
drift back, a beat out. So it is told where the player is, in its own count of the bars. A pause of whole
beats shows only in the bar line. It counts if a beat was silent, and is otherwise left to the `BarLineWatch`.
"""

import math
from dataclasses import replace

from tempotui.music.timeline import Timeline

TOGETHER_BEATS = 0.1
# A leap must be as long as both of these.
LEAST_LEAP_BEATS = 0.15
LEAST_LEAP_SECONDS = 0.07
MOST_BEATS_SINCE = 6  # since the leap, and since they were together, in which the tracker may become sure
LEAST_CONFIDENCE = 0.75
LEAST_CONFIDENCE_WHEN_LEANT_ON = 0.85
LEAST_BAR_CONFIDENCE = 0.6  # for a pause of whole beats
SAME_LOG_TEMPO = 0.15


class HesitationWatch:
    """Compares the tracker's belief with the band, once in each beat."""

    def __init__(self, bar_beats: int) -> None:
        self._bar_beats = bar_beats
        self._counts_apart = 0  # whole bars of beats, by which the tracker counts further than the band
        self._ahead = 0.0  # beats, at the last comparison
        self._beats_since_together = math.inf
        self._beats_since_leap = math.inf
        self._beats_since_silence = math.inf

    def find_player(
        self, band: Timeline, belief: Timeline, played: bool, is_leant_on: bool
    ) -> Timeline | None:
        """Return the player's beat in the count of the `band`, if they have just come apart from it.

        They have `played` if this beat had any note. A band that `is_leant_on` only ever waits, and keeps its
        tempo, since a listener would copy any mistake.
        """
        self._beats_since_silence = self._beats_since_silence + 1 if played else 0
        ahead = self._compare(band, belief)
        is_recent = max(self._beats_since_together, self._beats_since_leap) <= MOST_BEATS_SINCE
        is_far = max(LEAST_LEAP_BEATS, LEAST_LEAP_SECONDS / band.period) < abs(ahead) < self._bar_beats + 1
        has_same_tempo = abs(math.log(belief.period / band.period)) < SAME_LOG_TEMPO
        is_off_beat = abs(math.remainder(ahead, 1)) >= LEAST_LEAP_BEATS
        has_paused = self._beats_since_silence <= MOST_BEATS_SINCE
        has_lost_beats = ahead < 0 and has_paused and belief.bar_confidence >= LEAST_BAR_CONFIDENCE
        is_sure = belief.confidence >= (LEAST_CONFIDENCE_WHEN_LEANT_ON if is_leant_on else LEAST_CONFIDENCE)
        if not (is_recent and is_far and has_same_tempo and is_sure and (is_off_beat or has_lost_beats)):
            return None
        if is_leant_on and ahead > 0:
            return None
        self._ahead = 0.0
        self._beats_since_together = 0
        self._beats_since_leap = math.inf  # Any further lag is a slower tempo, unless they leap again.
        period = band.period if is_leant_on else belief.period
        return replace(belief, position=belief.position - self._counts_apart, period=period)

    def _compare(self, band: Timeline, belief: Timeline) -> float:
        """Return the beats by which the player will be ahead at the band's next beat."""
        ahead = belief.position_at(band.time + band.period) - (band.position + 1)
        whole_bars = self._bar_beats * round(ahead / self._bar_beats)
        self._beats_since_together += 1
        if abs(ahead - whole_bars) < TOGETHER_BEATS:
            self._counts_apart = whole_bars
            self._beats_since_together = 0
        ahead -= self._counts_apart
        has_leapt = abs(ahead - self._ahead) > LEAST_LEAP_BEATS
        self._beats_since_leap = 0 if has_leapt else self._beats_since_leap + 1
        self._ahead = ahead
        return ahead
