"""The particle filter over a performance: it prepares each onset, and keeps the hypotheses between them."""

from dataclasses import replace

import numpy as np

from tempotui.music.choices.genre import Genre, Texture
from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import Following
from tempotui.music.choices.song import Song
from tempotui.music.network_weights import unpack
from tempotui.music.notes import Onset
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.grid import PER_BEAT, step_before
from tempotui.tracking.live import onset_network
from tempotui.tracking.live.branching import Observation
from tempotui.tracking.live.genre_selector import GenreSelector
from tempotui.tracking.live.hypotheses import Belief, Hypotheses, guessed
from tempotui.tracking.live.prior import BARRED
from tempotui.tracking.live.proposals import (
    COUNTED_SPREAD,
    GUESS_SPREAD,
    Proposer,
    hypotheses_of,
    last_click,
    opening,
)
from tempotui.tracking.live.pulse_model import PHASE
from tempotui.tracking.live.selection import Generation, advance

# With no count-in, so many onsets have so many times the particles, since every tempo is still open.
OPENING_ONSETS = 24
OPENING_CROWD = 4
SAME_BEAT, SAME_TEMPO = 0.12, 0.06  # beats, and log rate: how near to the band's a reading must be to agree
# For following closely: the least tempo noise, and a divisor for the lag. Lateness then counts as tempo.
CLOSE_TEMPO_NOISE = 0.04
CLOSE_LAG_DIVISOR = 2.0
CHANGE_ODDS = 9.0  # that a plain change of chord is at a bar line, rather than at any other one place
# With less weight than this on the band's beat, a hypothesis this heavy joins there, so that one is left.
LEAST_AGREEMENT = 0.01
NEWCOMER = 0.1


class ParticleFilter:
    """Weighs many readings of the playing, onset by onset. Live tracking and hindsight both run it."""

    def __init__(self, song: Song, particles: int, following: Following, given: Timeline | None) -> None:
        self._network = unpack(onset_network.OnsetNetwork, onset_network.SHAPES, song.genre.weights, "onset")
        self._song = song
        self._particles = particles
        self._way = following.way
        self._bpm = given.bpm if given else song.tempo
        self._bar = song.meter.beats * PER_BEAT
        self._counted = given is not None
        self.genre_selector = GenreSelector(
            _genre_of(song, following.way), song.meter, self._bpm, self._counted
        )
        self._reader = FeatureExtractor()
        self._context: Floats = np.zeros(onset_network.CONTEXT, np.float32)
        self._proposer = Proposer(self._bar, self._counted, following.is_audible)
        self._hypotheses = hypotheses_of(last_click(given), COUNTED_SPREAD, self._bar) if given else None
        self._time = given.time - given.period if given else 0.0
        self._crowded = 0 if given else OPENING_ONSETS
        self._changes_mark_bars = _changes_mark_bars(song)
        # These describe the latest onset.
        self.texture = Texture.LINE
        self.features: Floats = np.zeros(0)  # They are followed by the setting.
        self.generation: Generation | None = None  # None for a first note with no count-in

    @property
    def genre(self) -> str:
        """The one that is winning, if several compete."""
        return self.genre_selector.winner

    def change(self, song: Song, particles: int, following: Following) -> None:
        """Go on with other choices. The meter must have as many beats."""
        old_song = self._song
        old_way = self._way
        self._song = song
        self._particles = particles
        self._way = following.way
        if (song.genre.name, song.meter, following.way) != (
            old_song.genre.name,
            old_song.meter,
            old_way,
        ):
            self.genre_selector = GenreSelector(
                _genre_of(song, following.way), song.meter, self._bpm, self._counted
            )
        if song.chart != old_song.chart:
            self._changes_mark_bars = _changes_mark_bars(song)
        self._proposer.heard = following.is_audible

    def update(self, onset: Onset) -> Belief:
        self.texture, features = self._reader.read(onset)
        prior, _ = self.genre_selector.prior(self.texture)
        tempo = self.genre_selector.tempo
        old = self._hypotheses
        self.features = self.with_setting(features, self.texture)
        self._context, encoded = onset_network.encode(self._network, self._context, self.features)
        gap = max(onset.time - self._time, 0.0)
        self._time = onset.time
        if old is None:
            self._hypotheses = new = hypotheses_of(
                opening(onset, prior, tempo, self._bpm), GUESS_SPREAD, self._bar
            )
            return Belief(
                new.weight, new.step, new.step, new.position(prior), 1 / new.rate, new.error, new.error
            )

        if self._counted and not self.generation:  # a stray needs a note to stray from, and a click is none
            prior = prior._replace(stray=BARRED)
        self._crowded -= 1
        particles = self._particles * (OPENING_CROWD if self._crowded > 0 else 1)
        observation = Observation(gap, encoded, tempo)
        self.generation = generation = advance(old, observation, prior, self._network, particles)
        self.genre_selector.score(generation, self.texture)
        new = generation.survivors
        parent = generation.parent
        proposals = self._proposer.propose(generation, observation, prior, self.texture)
        self._hypotheses = new.join(proposals) if proposals else new
        if self._reader.changed_chord:
            self._hypotheses = self._favouring_bar_lines(self._hypotheses)
        sureness = generation.branches.outputs[onset_network.SURENESS].take(parent)
        return Belief(
            new.weight,
            new.step,
            old.step.take(parent),
            new.position(prior),
            1 / new.rate,
            new.error,
            sureness,
        )

    def with_setting(self, features: Floats, texture: Texture) -> Floats:
        """An onset's features as the networks take them, followed by what the genre expects."""
        _, setting = self.genre_selector.prior(texture)
        return np.concatenate((features, setting))

    def advise(self, beat: Timeline, listening: bool = False) -> None:
        """Take it as evidence that the player is on this beat, as far as its confidence goes.

        A soloist who is `listening` has its bar line too. Their notes would never undo a slip of a beat.
        """
        if not (hypotheses := self._hypotheses):
            return
        position = beat.position_at(self._time)
        rate = 1 / beat.period
        meter = self._song.meter
        unit = meter.beats if listening and self.texture is Texture.LINE else 1
        prior, _ = self.genre_selector.prior(self.texture)
        apart = hypotheses.position(prior) - position
        on_beat = abs((apart + unit / 2) % unit - unit / 2) < SAME_BEAT
        agrees = on_beat & (abs(hypotheses.rate - rate) < SAME_TEMPO * rate)
        weight = hypotheses.weight * np.where(agrees, 1.0, 1.0 - beat.confidence)
        self._hypotheses = hypotheses._replace(weight=weight)
        if weight.dot(agrees) < LEAST_AGREEMENT * beat.confidence * np.add.reduce(weight):
            position += meter.beats * meter.bars_between(0, apart[0])
            step = step_before(np.array([position + 0.04]))
            period = np.array([beat.period])
            new = guessed(weight[:1] * NEWCOMER * beat.confidence, step, period, COUNTED_SPREAD, self._bar)
            new.state.mean[PHASE] = position - new.position(prior)
            self._hypotheses = self._hypotheses.join(new)

    def _favouring_bar_lines(self, hypotheses: Hypotheses) -> Hypotheses:
        """A plain change of chord comes on beat one, or is pushed half a beat early.

        In a riff it is all that shows the bar line, and it is too rare for the network to learn it well.
        But with no chart, where the first change after a count-in falls elsewhere, that is how the song goes.
        """
        at_bar_line = (hypotheses.step + PER_BEAT // 2) % self._bar <= PER_BEAT // 2
        if self._changes_mark_bars is None:
            self._changes_mark_bars = bool(at_bar_line[0]) or not self._counted
        if not self._changes_mark_bars:
            return hypotheses
        return hypotheses._replace(weight=np.where(at_bar_line, 1.0, 1 / CHANGE_ODDS) * hypotheses.weight)


def _changes_mark_bars(song: Song) -> bool | None:
    """True if the chart changes chord only at bar lines. None leaves that to the first change heard."""
    return True if song.chart and max(map(len, song.chart.bars)) == 1 else None


def _genre_of(song: Song, way: Follow) -> Genre:
    """A band that follows closely takes lateness for a change of tempo, and not for laying back."""

    def loosened(genre: Genre) -> Genre:
        noises = ((texture, model, model.noise) for texture, model in genre.textures.items())
        textures = {
            texture: replace(
                model,
                noise=replace(
                    noise, tempo=max(noise.tempo, CLOSE_TEMPO_NOISE), lag=noise.lag / CLOSE_LAG_DIVISOR
                ),
            )
            for texture, model, noise in noises
        }
        return replace(genre, textures=textures, candidates=tuple(map(loosened, genre.candidates)))

    return loosened(song.genre) if way is Follow.CLOSE else song.genre
