"""How far the tracker may be trusted."""

from tempotui.music.timeline import Lock

MEMORY = 3  # onsets over which the confidence is averaged
LOCK_AT, UNLOCK_AT = 0.9, 0.8  # of the confidence; apart, so that the light does not flicker
JOIN_AT = 0.5  # lower, because a band that never comes in is no use either
PATIENCE = 20  # beats of listening, after which half of that will do
JOIN_ONSETS, JOIN_BEATS = 5, 3.5  # the least that it listens to


class LockJudge:
    def __init__(self, counted_in: bool) -> None:
        self.lock = Lock.LOCKED if counted_in else Lock.LISTENING
        self._confidence = float(counted_in)
        self._onsets = 0

    def hear(self, confidence: float, beats_heard: float) -> Lock:
        self._onsets += 1
        self._confidence += (confidence - self._confidence) / MEMORY
        if self.lock is Lock.LISTENING:
            enough = JOIN_AT if beats_heard < PATIENCE else JOIN_AT / 2
            if self._onsets < JOIN_ONSETS or beats_heard < JOIN_BEATS or self._confidence < enough:
                return self.lock
            self._confidence = confidence  # the doubt of the first few notes is not held against it
        need = UNLOCK_AT if self.lock is Lock.LOCKED else LOCK_AT
        self.lock = Lock.LOCKED if min(confidence, self._confidence) >= need else Lock.UNSURE
        return self.lock
