"""Notices a lead at once, where the playing is too plain to be misread.

The sync filter needs some bars to tell a lead from phrasing. But chords, drums and a note on every beat are
not phrased across the beat, so a player who leaves their usual place against the band, and goes on leaving
it, means to. So does one whom the tracker and the sync filter both hear doing so.
"""

import math
from collections.abc import Sequence

from tempotui.jam.following.beat_run import BeatRun
from tempotui.maths import clamp_size
from tempotui.music.timeline import Lead, Sync, Timeline
from tempotui.tracking.sync.sync_network import TOGETHER_SECONDS

PLAIN_CONFIDENCE = 0.85  # from which the tracker is sure
# The sync filter bears the tracker out if it has the player so near, and has these chances for them.
BORNE_OUT_BEATS = 0.1
LEAST_LEADING_CHANCE = 0.9
MOST_IGNORING_CHANCE = 0.25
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

    def measure(
        self, band: Timeline, onset_times: Sequence[float], is_line: bool, tracked: Timeline, sync: Sync
    ) -> Sync | None:
        """Say how the player stands to this beat of the `band`, if they are plainly leading it.

        The onsets are those since the last call. `tracked` and `sync` are what the two filters make of them.
        """
        for time in onset_times:
            self._run.add(time, band)
        player = self._run.beat_at(band.time)
        if player is None and self._can_go_by_tracker(band, is_line, tracked, sync):
            player = tracked
        if player is None or abs(math.log(band.period / player.period)) >= MOST_LEAD_LOG_TEMPO:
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

    def _can_go_by_tracker(self, band: Timeline, is_line: bool, tracked: Timeline, sync: Sync) -> bool:
        """It takes two of three: chords or drums, a sure tracker, and a sync filter that bears it out."""
        apart = math.remainder(tracked.position_at(band.time) - band.position - sync.ahead, 1)
        hears_lead = sync.leading > LEAST_LEADING_CHANCE and sync.ignoring < MOST_IGNORING_CHANCE
        # Once the band is going with a lead, the sync filter has little left to hear.
        is_borne_out = (hears_lead and abs(apart) < BORNE_OUT_BEATS) or self.direction is not None
        is_sure = tracked.confidence >= PLAIN_CONFIDENCE
        if is_line:
            return is_sure and is_borne_out
        return is_sure or is_borne_out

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
