"""The particle filter over a performance: it prepares each onset, and keeps the hypotheses between them."""

import numpy as np

from tempotui.music.genre import Texture
from tempotui.music.notes import Onset
from tempotui.music.setup import Setup
from tempotui.music.timeline import Timeline
from tempotui.tracking import ear as network
from tempotui.tracking.branching import Clue
from tempotui.tracking.contest import Contest
from tempotui.tracking.cues import CueReader
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.guesses import Guesser
from tempotui.tracking.harmony import Harmony
from tempotui.tracking.hypotheses import Hypotheses
from tempotui.tracking.particle_filter import Generation, advance, advance_plainly
from tempotui.tracking.published import PlainFilter, plain_filter


class RunningFilter:
    """Live tracking and hindsight both run this one object."""

    def __init__(self, setup: Setup, given: Timeline | None, plain: PlainFilter | None = None) -> None:
        """It runs the `plain` filter, or the one that the setup names, or else the default."""
        self.plain = plain or plain_filter(setup)
        genre = self.plain.genre if self.plain else setup.genre
        self.ear = self.plain.ear if self.plain else network.unpack(genre.ear)
        self._bpm, self._particles = given.bpm if given else setup.tempo, setup.particles
        self.contest = Contest(genre, setup.meter, self._bpm)
        self._cues, self._context = CueReader(), np.zeros(network.CONTEXT)
        self.texture = Texture.LINE  # of the latest onset
        self._harmony = Harmony(_chords(setup))
        self._guesser = Guesser(genre.swing, setup.meter.beats * PER_BEAT, counted=given is not None)
        self.hypotheses: Hypotheses | None = self._guesser.counted_in(given) if given else None
        self._time = given.time - given.period if given else 0.0

    def hear(self, onset: Onset) -> Generation | None:
        """None for a first note with no count-in, which only gives the opening `hypotheses`."""
        self.texture, cues = self._cues.read(onset)
        (prior, setting), tempo, time = self.contest.prior(self.texture), self.contest.tempo, onset.time
        prior = self.plain.priors[self.texture] if self.plain else prior
        self._context, heard = network.listen(self.ear, self._context, np.concatenate((cues, setting)))
        gap, self._time = max(time - self._time, 0.0), time
        if self.hypotheses is None:
            tapped = onset.notes[0].pitch is None and not onset.notes[0].bands
            self.hypotheses = self._guesser.opening(prior, tempo, self._bpm, tapped)
            return None
        clue = Clue(gap, heard, self._harmony.suits(onset), tempo)
        if self.plain:
            generation = advance_plainly(self.hypotheses, clue, prior, self.ear, self.plain.select)
            self.hypotheses = generation.survivors
            return generation
        generation = advance(self.hypotheses, clue, prior, self.ear, self._particles)
        self.contest.score(generation, self.texture)
        self.hypotheses = self._guesser.with_rivals(generation.survivors, prior, tempo)
        return generation


def _chords(setup: Setup) -> list[list[int]]:
    """The pitch classes of the chord on each beat of the chorus."""
    if not (chart := setup.chart):
        return []
    chords = (chord for bar in range(len(chart.bars)) for chord in chart.chords(bar, setup.meter.beats))
    return [[(chart.key.pitch_of(chord.root) + up) % 12 for up in (0, *chord.tones)] for chord in chords]
