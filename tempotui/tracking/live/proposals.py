"""Where hypotheses come from: a count-in, a first note, and the proposals that undo a wrong reading."""

from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Texture
from tempotui.music.notes import Onset
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline
from tempotui.tracking.arrays import Flags, Floats, Ints
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.branching import Observation
from tempotui.tracking.live.hypotheses import Hypotheses, guessed
from tempotui.tracking.live.onset_network import SURENESS
from tempotui.tracking.live.prior import Prior
from tempotui.tracking.live.pulse_model import RATE
from tempotui.tracking.live.selection import Generation

GUESS_SPREAD = 0.04  # of a guessed tempo: enough to reach the neighbours among the `OPENING_TEMPI`
COUNTED_SPREAD = 0.02  # of a counted tempo: a player seldom comes in at exactly that
OPENING_ON_ONE = 0.5  # the chance that a first note is on beat one, on top of the prior, as most pieces start
OPENING_TEMPI = np.geomspace(60 / FASTEST_BPM, 60 / SLOWEST_BPM, 40)  # as periods
# Recordings hold little plain beat-keeping, but it is what people try first, and what tapping is.
PLAIN_NOTES, PLAIN_TAPS = 0.02, 0.98  # the chance that a player opens with it
PLAIN_HABIT = 60.0  # counted as this many onsets already heard on the beats

# Other readings start far behind, or a riff that leans off the beat would soon pull the bar line with it.
FRESH, FRESH_WEIGHT = 16, 1e-4  # guesses from the prior, and the weight of all of them together
# The factors by which a period is commonly mistaken, the likelier ones several times, and their weight.
MISTAKES = np.array([2, 2, 2, 2, 2, 2, 1 / 2, 1 / 2, 1 / 2, 3 / 2, 3 / 2, 2 / 3, 2 / 3, 4 / 3, 3 / 4, 1])
MISTAKEN_GUESS = 0.3
MISTAKEN_COUNT = 1e-3
MISCOUNT_ONSETS = 30  # within these, a count-in that is in doubt may simply have been at the wrong tempo
# The weight of each copy of the leader with its bar line moved. After a count-in, it is least for a single
# line, which says least about the bar.
REBAR_GUESSED = 3e-3
REBAR_COUNTED = {Texture.DRUMS: 1e-3, Texture.CHORDS: 3e-5, Texture.LINE: 1e-9}
REBAR_HEARD = 0.002  # a factor for those: a player who hears the band seldom loses its bar line
# A count-in is trusted until the network's sureness, averaged over some onsets, falls to this. Until then no
# proposal has its beat elsewhere, or chords that are all off-beats would in the end be taken for beats. A
# drummer shows the beat too plainly to need that.
DOUBTED = -0.7
DOUBT_ONSETS = 4
LEAPS = np.array([-0.15, -0.07, 0.07, 0.15])  # changes of log rate that are too sudden for the Kalman filter
LEAP_WEIGHT = 0.01  # low, so that a leap wins only once several notes bear it out
HELD_BEATS, HELD_WEIGHT = 1.25, 1e-3  # a gap that may be a held beat, and the weight of its being one


class Opening(NamedTuple):
    """Every likely reading of a first note, best first."""

    weight: Floats
    step: Ints
    period: Floats
    plain: Flags  # whether it is by a player who keeps to the beats


def opening(onset: Onset, prior: Prior, tempo: tuple[float, float], bpm: float | None) -> Opening:
    """The readings of a first note with no count-in. `tempo` is a `tempo_prior`."""
    chance = (1 - OPENING_ON_ONE) * prior.position
    chance[0] += OPENING_ON_ONE
    tapped = onset.notes[0].pitch is None and not onset.notes[0].bands
    plain_chance = PLAIN_TAPS if tapped else PLAIN_NOTES
    # One more entry, beyond the bar: beat one, by a player who keeps to the beats.
    chance = np.append((1 - plain_chance) * chance, plain_chance)
    periods = np.array([60 / bpm]) if bpm else OPENING_TEMPI
    steps = np.flatnonzero(chance > 0.003 * chance[0])
    step = steps.repeat(len(periods))
    period = np.tile(periods, len(steps))
    weight = chance[step] * _likelihood(period, tempo)
    plain = step == prior.bar
    best = np.argsort(-weight, kind="stable")
    step = step - prior.bar * (step >= prior.bar / 2)  # late in the bar, it is a pickup
    return Opening(weight[best] / weight.sum(), step[best], period[best], plain[best])


def last_click(given: Timeline) -> Opening:
    """The one reading that a count-in leaves. It stands on the last click, so that a pickup fits."""
    step = np.array([round(given.position - 1) * PER_BEAT])
    return Opening(np.ones(1), step, np.array([given.period]), np.zeros(1, bool))


def hypotheses_of(first: Opening, spread: float, bar: int) -> Hypotheses:
    hypotheses = guessed(first.weight, first.step, first.period, spread, bar)
    hypotheses.habit[first.plain, ::PER_BEAT] = PLAIN_HABIT * PER_BEAT / bar
    return hypotheses


class Proposer:
    """Proposes new hypotheses. It is seeded, so that the same onsets always give the same ones."""

    def __init__(self, bar: int, counted: bool, heard: bool) -> None:
        self.heard = heard  # whether the player can hear the band
        self._bar = bar
        self._onsets = 0
        self._random = np.random.default_rng(0)
        self._counted = self._trusted = counted
        self._sureness = 0.0
        # The leader's variants: each leap, then the bar line on each other beat, then on each off-beat.
        beats = [
            shift for shift in range(-(bar // PER_BEAT // 2) * PER_BEAT, (bar + 1) // 2, PER_BEAT) if shift
        ]
        self._on_the_beat = len(LEAPS) + len(beats)
        off_beats = [shift - PER_BEAT // 2 for shift in (0, *beats)]
        self._shifts = np.array([0] * len(LEAPS) + beats + off_beats)
        self._shifted = (np.arange(bar) - self._shifts[:, None]) % bar
        self._leaps = np.exp(np.pad(LEAPS, (0, len(self._shifts) - len(LEAPS))))
        self._leap_variance = (self._shifts == 0) * GUESS_SPREAD**2

    def propose(
        self, generation: Generation, observation: Observation, prior: Prior, texture: Texture
    ) -> Hypotheses | None:
        """The hypotheses that join the survivors: some at every third onset, and after a long note."""
        old = generation.parents
        new = generation.survivors
        self._onsets += 1
        if self._trusted:
            self._sureness += (generation.branches.outputs.item(SURENESS, 0) - self._sureness) / DOUBT_ONSETS
            self._trusted = self._sureness > DOUBTED and texture is not Texture.DRUMS
        if self._onsets % 3:
            return self._held(old) if observation.gap * old.state.mean.item(RATE, 0) > HELD_BEATS else None
        if self._onsets % 6 or self._trusted:
            counted = REBAR_COUNTED[texture] * (REBAR_HEARD if self.heard else 1)
            return self._variants(new, counted if self._counted else REBAR_GUESSED)
        return self._fresh(new, prior, observation.tempo)

    def _held(self, old: Hypotheses) -> Hypotheses:
        """The leader, had it waited at its last note and gone on with the next beat or the next bar."""
        copies = old.take(np.zeros(2, np.intp))
        units = np.array([PER_BEAT, self._bar])
        step = (copies.step // units + 1) * units
        period = 1 / copies.state.mean[RATE]
        afresh = guessed(np.full(2, HELD_WEIGHT), step, period, COUNTED_SPREAD, self._bar)
        return afresh._replace(habit=copies.habit, memory=copies.memory)

    def _fresh(self, leaders: Hypotheses, prior: Prior, tempo: tuple[float, float]) -> Hypotheses:
        """Readings with no past, in the leader's bar: at tempi that it may have mistaken, or at any."""
        period = MISTAKES / leaders.state.mean.item(RATE, 0)
        if self._counted and not self.heard and self._onsets <= MISCOUNT_ONSETS:
            period = np.tile(period, 6)
            weight = MISTAKEN_GUESS * _likelihood(period, tempo)
        elif self._onsets % 18:
            weight = (MISTAKEN_COUNT if self._counted else MISTAKEN_GUESS) * _likelihood(period, tempo)
        else:
            period = np.exp(self._random.normal(*tempo, FRESH))
            weight = np.full(FRESH, FRESH_WEIGHT)
        total = prior.position.cumsum()
        step = total.searchsorted(self._random.random(len(period)) * total[-1])
        step += (leaders.step[0] - step + self._bar // 2) // self._bar * self._bar
        period = np.minimum(np.maximum(period, 60 / FASTEST_BPM), 60 / SLOWEST_BPM)
        return guessed(weight / FRESH, step, period, GUESS_SPREAD, self._bar)

    def _variants(self, leaders: Hypotheses, rebar_weight: float) -> Hypotheses:
        """The leader, had the player just changed tempo or dropped a beat."""
        some = slice(self._on_the_beat if self._trusted else None)
        shifts = self._shifts[some]
        copies = leaders.take(np.zeros(len(shifts), np.intp))
        mean, covariance = copies.state
        mean[RATE] *= self._leaps[some]
        covariance[RATE, RATE] += self._leap_variance[some] * mean[RATE, 0] ** 2
        weight = np.where(shifts, rebar_weight, LEAP_WEIGHT)
        habit = leaders.habit[0].take(self._shifted[some])
        return Hypotheses(weight, copies.step + shifts, copies.error, habit, copies.memory, copies.state)


def _likelihood(period: Floats, tempo: tuple[float, float]) -> Floats:
    return np.exp(-0.5 / tempo[1] ** 2 * np.square(np.log(period) - tempo[0])) + 1e-20
