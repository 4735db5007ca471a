"""Whether the player's chords bear out the band's bar line, where the tracker would have another."""

from collections import deque
from collections.abc import Sequence

from tempotui.music.harmony.place_belief import WrittenBeats, fit_of, weighted
from tempotui.music.harmony.recognition import Scores

BARS_COMPARED = 6
LATEST_BARS = 2
LEAST_LOG_ODDS = 0.5  # by which the chart must fit better as it stands
LEAST_FIT = -1.0  # of a bar to the chart, for some count of its beats


class BarLineCheck:
    """Scores the latest bars against the chart as it would lie for each count of the beats."""

    def __init__(self, beats: int) -> None:
        """A bar has so many `beats`."""
        self._beats = beats
        self._fits: deque[list[float]] = deque(maxlen=BARS_COMPARED)  # by how much further the count is

    def add_bar(self, chart: Sequence[WrittenBeats], bar: int, scores: Sequence[Scores] | None) -> None:
        """Take in the scores of each beat that was played while the band was in this bar of the chart."""
        beats = self._beats
        if not scores:
            self._fits.append([0.0] * beats)
            return
        around = chart[bar - 1] + chart[bar] + chart[(bar + 1) % len(chart)]
        beat_scores = [weighted(beat) for beat in scores]
        fits = []
        for further in range(beats):
            # A bar that is cut to half its length or less is played again.
            first = beats + further if further < beats / 2 else further
            fits.append(fit_of(around[first : first + beats], beat_scores))
        # A player who is elsewhere in the chart shows nothing of the bar line.
        self._fits.append(fits if max(fits) >= LEAST_FIT else [0.0] * beats)

    def rules_out(self, further: int) -> bool:
        """Whether the chords fit the band's count better than one that is so many beats further."""
        further %= self._beats
        log_odds = [fits[0] - fits[further] for fits in self._fits]
        # A player who has just hesitated fitted the band's count until then.
        has_just_moved = sum(log_odds[-LATEST_BARS:]) < -LEAST_LOG_ODDS
        return sum(log_odds) > LEAST_LOG_ODDS and not has_just_moved
