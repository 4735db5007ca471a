"""The default tracker."""

from dataclasses import replace

import numpy as np

from tempotui.music.notes import Onset
from tempotui.music.setup import Setup
from tempotui.music.timeline import Reading, Rival, Timeline
from tempotui.tracking.consensus import consensus
from tempotui.tracking.cues import CueReader
from tempotui.tracking.guesses import Guesser
from tempotui.tracking.lock import LockJudge
from tempotui.tracking.particle_filter import Outcome, ParticleFilter
from tempotui.tracking.prior import Prior, position_of

CUE_TRUST = 0.7  # below 1, because cues repeat from bar to bar and so are not independent
PICKUP = 0.85  # beats before the start from which a note is tracked; earlier ones are part of the count-in


class ParticleTracker:
    """Infers score position and tempo together."""

    def __init__(self, setup: Setup, given: Timeline | None) -> None:
        genre, meter, particles = setup.genre, setup.meter, setup.particles
        self.timeline = given
        self.rival: Rival | None = None
        self._meter, self._particles = meter, particles
        self._priors = {texture: Prior(style, meter) for texture, style in genre.styles.items()}
        self._cues = CueReader()
        self._guesser = Guesser(genre, meter, given.bpm if given else setup.tempo)
        self._filter: ParticleFilter | None = None
        self._began = 0.0  # the time from which onsets are tracked
        self._tracking = False
        self._last_position: float | None = None
        if given:
            self._began = given.time - PICKUP * given.period
            self._filter = ParticleFilter(self._guesser.counted_in(given), meter, self._guesser, particles)
        self._judge = LockJudge(counted_in=self.timeline is not None)

    def hear(self, onset: Onset) -> Reading:
        """Update `timeline` and `rival`, and say where the onset lies."""
        if self.timeline and onset.time < self._began:
            position = round(self.timeline.position_at(onset.time) * 4) / 4
            reading = Reading(position, 0.0, onset.time - self.timeline.time_of(position))
        else:
            reading = self._conclude(self._filter_step(onset), onset.time)
        if not self._tracking:  # so far the filter has no onset of its own to measure from
            interval = (
                0.0 if self._last_position is None else max(0.0, reading.position - self._last_position)
            )
            reading = replace(reading, interval=interval, stray=False)
            self._tracking, self._last_position = onset.time >= self._began, reading.position
        return reading

    def _filter_step(self, onset: Onset) -> Outcome:
        texture, cues = self._cues.read(onset)
        prior, time = self._priors[texture], onset.time
        evidence = prior.evidence(cues, CUE_TRUST)
        if self._filter:
            return self._filter.hear(time, prior, evidence)
        opening = self._guesser.opening(time, prior.position * evidence, tapped=onset.notes[0].pitch is None)
        self._filter, self._began = ParticleFilter(opening, self._meter, self._guesser, self._particles), time
        return Outcome(opening, opening.step, np.zeros(len(opening.step)), fit=0.0)

    def _conclude(self, outcome: Outcome, time: float) -> Reading:
        timeline, speaker, self.rival = consensus(outcome.hypotheses, time, self._meter)
        lock = self._judge.hear(timeline.confidence, outcome.fit, (time - self._began) / timeline.period)
        self.timeline = replace(timeline, lock=lock)
        before, position = position_of(
            np.array([outcome.came_from[speaker], outcome.hypotheses.step[speaker]])
        ).tolist()
        return Reading(position, position - before, float(outcome.error[speaker]), stray=position == before)
