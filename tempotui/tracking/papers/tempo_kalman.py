"""A Kalman filter whose one state is the tempo (Woskob 2019)."""

from tempotui.music.choices.song import Song
from tempotui.music.choices.tracker_parameters import EIGHTHS, tuning_of
from tempotui.music.notes import Onset
from tempotui.music.timeline import Timeline, playable_period

COLD_VARIANCE = 160.0  # in BPM squared
COUNTED_TEMPO_SPREAD = 0.02  # the standard deviation of a counted tempo, as a share of it
COLD_INTERVALS = 4  # that must be played before the band may join, with no count-in


class TempoKalman:
    """Takes each interval for the number of eighths of a beat that comes nearest to the tempo it believes.

    The paper stops at the tempo. The phase is ours: an onset near a beat pulls that beat towards itself.
    """

    def __init__(self, song: Song, given: Timeline | None) -> None:
        self._tuning = tuning_of(song.genre.tunings, "tempo-kalman")
        self._timeline = given
        self._bpm = given.bpm if given else song.likely_tempo
        self._variance = (COUNTED_TEMPO_SPREAD * self._bpm) ** 2 if given else COLD_VARIANCE
        self._last_time: float | None = None
        self._onsets_to_wait = 0 if given else COLD_INTERVALS + 1

    def follow(self, onset: Onset) -> Timeline | None:
        time = onset.time
        position = self._timeline.position_at(time) if self._timeline else 0.0
        lateness = position - round(position)
        if abs(lateness) < self._tuning["window"]:
            position -= self._tuning["pull"] * lateness
        if self._last_time is not None and time > self._last_time:
            self._observe_interval(time - self._last_time)
        self._last_time = time
        self._timeline = Timeline(time, position, 60 / self._bpm)
        self._onsets_to_wait = max(0, self._onsets_to_wait - 1)
        return None if self._onsets_to_wait else self._timeline

    def _observe_interval(self, seconds: float) -> None:
        """Take one Kalman step, with the tempo that this interval implies as the observation."""
        self._variance += self._tuning["wander"] * seconds
        per_eighth = 60 / 8 / seconds  # the tempo, if the interval is one eighth of a beat
        eighths = min(max(round(self._bpm / per_eighth), EIGHTHS[0]), EIGHTHS[-1])
        error = eighths * per_eighth - self._bpm
        noise = self._tuning[f"noise_{eighths}"] + self._tuning["doubt"] * error**2
        gain = self._variance / (self._variance + noise)
        corrected_bpm = self._bpm + gain * error
        self._bpm = 60 / playable_period(60 / corrected_bpm)
        self._variance *= 1 - gain
