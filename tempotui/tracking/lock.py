"""How far the tracker may be trusted."""

from tempotui.music.timeline import Lock

MEMORY = 8  # onsets over which confidence and fit are averaged
LOCK_AT, UNLOCK_AT = 0.85, 0.65  # of the average confidence; apart, so that the light does not flicker
FIT_TO_LOCK, FIT_TO_UNLOCK = 0.5, 0.2  # of the average fit
JOIN_AT, FIT_TO_JOIN = 0.6, 0.0  # lower, because a band that never comes in is no use either
JOIN_ONSETS, JOIN_BEATS = 5, 3.5  # the least that it listens to


class LockJudge:
    """Weighs the posterior's agreement, and how well recent onsets fell where they were predicted.

    Both are needed: hypotheses can agree on a beat that the player has left.
    """

    def __init__(self, counted_in: bool) -> None:
        self.lock = Lock.LOCKED if counted_in else Lock.LISTENING
        self._confidence = self._fit = float(counted_in)
        self._onsets = MEMORY if counted_in else 0

    def hear(self, confidence: float, fit: float, beats_heard: float) -> Lock:
        self._onsets += 1
        self._confidence += (confidence - self._confidence) / MEMORY
        self._fit += (max(fit, -2.0) - self._fit) / min(self._onsets, MEMORY)
        if self.lock is Lock.LISTENING:
            ready = self._onsets >= JOIN_ONSETS and beats_heard >= JOIN_BEATS
            if not (ready and confidence >= JOIN_AT and self._fit >= FIT_TO_JOIN):
                return self.lock
            self._confidence = confidence  # the doubt of the first few notes is not held against it
        need, fit_need = (UNLOCK_AT, FIT_TO_UNLOCK) if self.lock is Lock.LOCKED else (LOCK_AT, FIT_TO_LOCK)
        sure = min(confidence, self._confidence) >= need and self._fit >= fit_need
        self.lock = Lock.LOCKED if sure else Lock.UNSURE
        return self.lock
