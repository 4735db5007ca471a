"""Notices a lead at once, where the playing is too plain to be misread.

The sync filter needs some bars to tell a lead from phrasing. But chords, drums and a note on every beat are
not phrased across the beat, so a player who leaves their usual place against the band, and goes on leaving
it, means to.
"""

import math
from collections.abc import Sequence

from tempotui.jam.following.beat_run import BeatRun
from tempotui.maths import clamp_size
from tempotui.music.timeline import Lead, Sync, Timeline
from tempotui.tracking.sync.sync_network import TOGETHER_SECONDS

PLAIN_CONFIDENCE = 0.85  # from which the tracker's beat for chords or drums is plain
MOST_LEAD_LOG_TEMPO = 0.13  # A beat that is further from the band's tempo is a misreading, or a new start.

# A lead begins when the player is so far from their usual place, and at a tempo that takes them further.
LEAST_LEAD_BEATS = 0.09
LEAST_TRACKED_LEAD_SECONDS = 0.06  # Real chords and drums sway by nearly so much, however fast they are.
LEAST_LEAD_LOG_TEMPO = 0.02
NOTICED_AFTER_BEATS = 2  # in a row
# It ends so many beats after the last such beat, or after so many that are not plain.
LEAD_LASTS_BEATS = 10
MOST_UNCLEAR_BEATS = 2

HABIT_RATE = 0.02  # the share of the way that their usual place goes to the present one in a beat
MOST_HABIT_BEATS = 0.1
# Even a leader gives way a little, so they mean more than they play: this share of their distance, a beat.
YIELDED_SHARE = 0.5
MOST_MEANT_LOG_TEMPO = 0.07  # so that the band does not lurch, and a mistake is soon undone


class PlainLead:
    """Watches where a plain player's beat stands against the band's."""

    def __init__(self) -> None:
        self.direction: Lead | None = None  # of the lead in progress
        self._run = BeatRun()
        self._habit = 0.0  # the beats by which they are usually ahead
        self._beats_leaving = 0
        self._beats_unclear = 0
        self._beats_left = 0  # of the lead

    def measure(self, band: Timeline, onset_times: Sequence[float], tracked: Timeline | None) -> Sync | None:
        """Say how the player stands to this beat of the `band`, if they are plainly leading it.

        The onsets are those since the last call. `tracked` is the tracker's beat, unless they play a line.
        """
        player = self._plain_beat(band, onset_times, tracked)
        if player is None:
            self._beats_leaving = 0
            self._beats_unclear += 1
            if self._beats_unclear > MOST_UNCLEAR_BEATS:
                self.direction = None
            return None
        self._beats_unclear = 0
        ahead = math.remainder(player.position_at(band.time) - band.position - self._habit, 1)
        faster = math.log(band.period / player.period)
        least_beats = LEAST_LEAD_BEATS
        if player is tracked:
            least_beats = max(least_beats, LEAST_TRACKED_LEAD_SECONDS / band.period)
        self._notice(ahead, faster, least_beats)
        if not self.direction:
            self._habit = clamp_size(self._habit + HABIT_RATE * ahead, MOST_HABIT_BEATS)
            return None
        confidence = 1.0 if abs(ahead) * band.period < TOGETHER_SECONDS else 0.5
        meant = clamp_size(faster + YIELDED_SHARE * ahead, MOST_MEANT_LOG_TEMPO)
        return Sync(ahead, meant, leading=1.0, ignoring=0.0, confidence=confidence, played=1.0)

    def forget(self) -> None:
        """Drop any lead, as the band cannot go with it."""
        self.direction = None
        self._beats_leaving = 0

    def _plain_beat(
        self, band: Timeline, onset_times: Sequence[float], tracked: Timeline | None
    ) -> Timeline | None:
        for time in onset_times:
            self._run.add(time, band)
        beat = self._run.beat_at(band.time) or tracked
        if beat is None or beat.confidence < PLAIN_CONFIDENCE:
            return None
        return beat if abs(math.log(band.period / beat.period)) < MOST_LEAD_LOG_TEMPO else None

    def _notice(self, ahead: float, faster: float, least_beats: float) -> None:
        further = faster if ahead > 0 else -faster
        is_leaving = abs(ahead) > least_beats and further > LEAST_LEAD_LOG_TEMPO
        self._beats_leaving = self._beats_leaving + 1 if is_leaving else 0
        self._beats_left -= 1
        if self._beats_leaving >= NOTICED_AFTER_BEATS:
            self._beats_left = LEAD_LASTS_BEATS
            self.direction = Lead.FASTER if ahead > 0 else Lead.SLOWER
        elif self._beats_left <= 0:
            self.direction = None
