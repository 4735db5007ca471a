"""Goes by the comb filter for as long as a whole band is heard, and by the tracker for the bar line."""

import math
from dataclasses import replace

from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Accents
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.accents.comb_filter import CombFilter
from tempotui.tracking.lock import lock_for

SAME_TEMPO, SAME_BEAT = 0.06, 0.2  # in log period, and in beats
MEMORY = 6  # sets of accents over which a confidence is averaged
HINT = 1.25  # the factor on either side of a tempo that was given without a beat
# The confidence to come in on, at first and at last, and the seconds in between.
JOIN_AT = 0.7
JOIN_AT_LAST = 0.3
PATIENCE = 5.0
# A tracker that was counted in and is this sure outranks the accents, which may favour a steady off-beat.
TRACKER_KNOWS = 0.75


def likely_tempi(setup: Setup) -> tuple[float, float]:
    return (setup.song.tempo / HINT, setup.song.tempo * HINT) if setup.song.tempo else setup.song.genre.tempo


class WholeBand:
    """The beat of a record or a rehearsal, from its accents."""

    def __init__(self, setup: Setup, given: Timeline | None) -> None:
        self.time = -math.inf  # of the latest accents
        self.defers = False  # to the tracker
        tempo = likely_tempi(setup)
        self._comb_filter = CombFilter(tempo, given)
        self._counted = given is not None
        self._began = math.inf
        self._lock = given.lock if given else Lock.LISTENING
        self._sure = given.confidence if given else JOIN_AT
        self._tracker_sure = 1.0

    def add(self, accents: Accents, tracked: Timeline) -> Timeline:
        """The new belief. It counts as the `tracked` one does, and has its bar line if they agree."""
        self.time, self._began = accents.time, min(self._began, accents.time)
        belief = self._comb_filter.add(accents)
        self._sure += (belief.confidence - self._sure) / MEMORY
        self._tracker_sure += (tracked.confidence - self._tracker_sure) / MEMORY
        enough = JOIN_AT + (JOIN_AT_LAST - JOIN_AT) * min(1.0, (self.time - self._began) / PATIENCE)
        if self._lock is not Lock.LISTENING or belief.confidence >= enough:
            self._lock = lock_for(min(belief.confidence, self._sure), self._lock)
        position = round(exact := tracked.position_at(belief.time))
        agrees = (
            abs(math.log(belief.period / tracked.period)) < SAME_TEMPO and abs(exact - position) < SAME_BEAT
        )
        self.defers = self._counted and not agrees and self._tracker_sure > TRACKER_KNOWS
        if self.defers:
            return tracked
        bar_confidence = tracked.bar_confidence * agrees
        return replace(
            belief, position=position, lock=self._lock, bar_confidence=bar_confidence, genre=tracked.genre
        )
