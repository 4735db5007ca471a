"""The beat of a record or a rehearsal, which the comb filter finds in its accents."""

import math
from dataclasses import replace

from tempotui.jam.following.guide import AccentsOpinion
from tempotui.music.choices.song import Song
from tempotui.music.notes import Accents
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.accents.comb_filter import CombFilter
from tempotui.tracking.lock import ACCENTS_PATIENCE, lock_for

ON_TRACKED_BEAT_WITHIN_LOG_PERIOD = 0.06
ON_TRACKED_BEAT_WITHIN_BEATS = 0.2
ACCENTS_AVERAGED = 6  # for a confidence
NEAR_TEMPO_FACTOR = 1.25  # on either side of a tempo that was given without a beat


def likely_tempi(song: Song) -> tuple[float, float]:
    """The slowest and the fastest tempo to expect, in beats a minute."""
    if song.tempo:
        return song.tempo / NEAR_TEMPO_FACTOR, song.tempo * NEAR_TEMPO_FACTOR
    return song.genre.tempo


def is_on_tracked_beat(beat: Timeline, tracked: Timeline) -> bool:
    """Whether a beat that was found in the accents has the tempo and the phase of the tracker's."""
    position = tracked.position_at(beat.time)
    has_tempo = abs(math.log(beat.period / tracked.period)) < ON_TRACKED_BEAT_WITHIN_LOG_PERIOD
    return has_tempo and abs(position - round(position)) < ON_TRACKED_BEAT_WITHIN_BEATS


class WholeBand:
    """Runs the comb filter, which has no bar lines, and gives its beats the tracker's count."""

    def __init__(self, song: Song, given: Timeline | None) -> None:
        self.last_heard = -math.inf  # the time of the latest accents
        self.opinion = AccentsOpinion(agrees_with_tracker=True, tracker_confidence=1.0)
        self._comb_filter = CombFilter(likely_tempi(song), given)
        self._first_heard = math.inf
        self._lock = given.lock if given else Lock.LISTENING
        self._mean_confidence = given.confidence if given else ACCENTS_PATIENCE.at_first

    def add(self, accents: Accents, tracked: Timeline) -> Timeline:
        """Return the new belief. It has the bar line of the `tracked` one, if they have the same beat."""
        self.last_heard = accents.time
        self._first_heard = min(self._first_heard, accents.time)
        beat = self._comb_filter.add(accents)
        self._update_lock(beat.confidence)
        agrees = is_on_tracked_beat(beat, tracked)
        self.opinion = AccentsOpinion(agrees, _averaged(self.opinion.tracker_confidence, tracked.confidence))
        return replace(
            beat,
            position=round(tracked.position_at(beat.time)),
            lock=self._lock,
            bar_confidence=tracked.bar_confidence if agrees else 0.0,
            genre=tracked.genre,
        )

    def _update_lock(self, confidence: float) -> None:
        self._mean_confidence = _averaged(self._mean_confidence, confidence)
        enough = ACCENTS_PATIENCE.needed_after(self.last_heard - self._first_heard)
        if self._lock is not Lock.LISTENING or confidence >= enough:
            self._lock = lock_for(min(confidence, self._mean_confidence), self._lock)


def _averaged(mean: float, latest: float) -> float:
    return mean + (latest - mean) / ACCENTS_AVERAGED
