"""How far the tracker may be trusted."""

from tempotui.music.timeline import Lock, Timeline

MEMORY = 3  # onsets over which the confidence is averaged
LOCK_AT, UNLOCK_AT = 0.9, 0.8  # of the confidence; apart, so that the light does not flicker
# The confidence that the band needs to come in falls as it waits, since one that never does is no use.
JOIN_AT, JOIN_AT_LAST, PATIENCE = 0.85, 0.25, 25  # at first, at last, and the beats in between
JOIN_ONSETS, JOIN_BEATS = 5, 3.5  # the least that it listens to


def lock_for(confidence: float, before: Lock) -> Lock:
    return Lock.LOCKED if confidence >= (UNLOCK_AT if before is Lock.LOCKED else LOCK_AT) else Lock.UNSURE


class LockDetector:
    """The tracker's own lock, which also says when the band may come in."""

    def __init__(self, given: Timeline | None) -> None:
        self.lock, self._confidence = (given.lock, given.confidence) if given else (Lock.LISTENING, 0.0)
        self._onsets = 0

    def update(self, confidence: float, beats_heard: float) -> Lock:
        self._onsets += 1
        self._confidence += (confidence - self._confidence) / MEMORY
        if self.lock is Lock.LISTENING:
            enough = JOIN_AT + (JOIN_AT_LAST - JOIN_AT) * min(1.0, beats_heard / PATIENCE)
            if self._onsets < JOIN_ONSETS or beats_heard < JOIN_BEATS or self._confidence < enough:
                return self.lock
            self._confidence = confidence  # the doubt of the first few notes is not held against it
        self.lock = lock_for(min(confidence, self._confidence), self.lock)
        return self.lock
