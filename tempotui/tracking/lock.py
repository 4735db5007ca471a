"""How far the tracker may be trusted: when the band may come in, and whether it is then locked."""

from typing import NamedTuple

from tempotui.music.timeline import Lock, Timeline

AVERAGED_ONSETS = 3  # over which the confidence is averaged
# These are apart, so that the light does not flicker.
LOCK_CONFIDENCE = 0.9
UNLOCK_CONFIDENCE = 0.8

# The band listens for at least this long before it comes in.
LEAST_ONSETS_TO_JOIN = 5
LEAST_BEATS_TO_JOIN = 3.5


class Patience(NamedTuple):
    """The confidence that the band needs to come in. It falls, since a band that never comes in is no use."""

    at_first: float
    at_last: float
    wait: float  # from the one to the other

    def needed_after(self, waited: float) -> float:
        return self.at_first + (self.at_last - self.at_first) * min(1.0, waited / self.wait)


ONSETS_PATIENCE = Patience(0.85, 0.25, wait=25)  # in beats
ACCENTS_PATIENCE = Patience(0.7, 0.3, wait=5.0)  # in seconds


def lock_for(confidence: float, before: Lock) -> Lock:
    """The lock of a band that is playing. It takes more confidence to lock than to stay locked."""
    needed = UNLOCK_CONFIDENCE if before is Lock.LOCKED else LOCK_CONFIDENCE
    return Lock.LOCKED if confidence >= needed else Lock.UNSURE


class LockDetector:
    """The tracker's own lock. The band may come in once that is no longer `Lock.LISTENING`."""

    def __init__(self, given: Timeline | None) -> None:
        self.lock = given.lock if given else Lock.LISTENING
        self._mean_confidence = given.confidence if given else 0.0
        self._onsets = 0

    def update(self, confidence: float, beats_played: float) -> Lock:
        """Take in the tracker's confidence at an onset, `beats_played` after the first."""
        self._onsets += 1
        self._mean_confidence += (confidence - self._mean_confidence) / AVERAGED_ONSETS
        if self.lock is Lock.LISTENING:
            if not self._may_join(beats_played):
                return self.lock
            self._mean_confidence = confidence  # The doubt of the first few notes is not held against it.
        self.lock = lock_for(min(confidence, self._mean_confidence), self.lock)
        return self.lock

    def _may_join(self, beats_played: float) -> bool:
        if self._onsets < LEAST_ONSETS_TO_JOIN or beats_played < LEAST_BEATS_TO_JOIN:
            return False
        return self._mean_confidence >= ONSETS_PATIENCE.needed_after(beats_played)
