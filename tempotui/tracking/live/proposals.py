"""Proposals: light new hypotheses that join the survivors, so that a wrong reading can be undone.

Branching only ever carries a reading on. Once all survivors agree, nothing but a proposal can move the bar
line or halve the tempo. Each costs as much time as a survivor, so the kinds take turns:

    at                      the proposals are
    every third onset       variants of the best hypothesis, with a leap of tempo or another bar line
    every sixth, instead    fresh readings at tempi that the best may have mistaken, such as its double
    any other onset         after a long gap, the best hypothesis as if the player had held a beat

While a count-in is trusted, no proposal moves the beat: the fresh readings give their turns to the variants,
and those move the bar line only by whole beats. Otherwise chords that are all off-beats would in the end be
taken for beats.
"""

from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Texture
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.first_readings import COUNTED_TEMPO_SPREAD, GUESSED_TEMPO_SPREAD
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.hypotheses import Hypotheses, guessed
from tempotui.tracking.live.onset_network import SURENESS
from tempotui.tracking.live.prior import Prior, TempoPrior
from tempotui.tracking.live.pulse_model import RATE
from tempotui.tracking.live.selection import Generation

VARIANTS_EVERY_ONSETS = 3
FRESH_EVERY_ONSETS = 6

# A count-in is trusted until the network's sureness, averaged over some onsets, falls to these log odds.
DOUBTED_SURENESS = -0.7
SURENESS_ONSETS = 4

LEAPS = (-0.15, -0.07, 0.07, 0.15)  # changes of log rate that are too sudden for the Kalman filter
LEAP_WEIGHT = 0.01  # of each; it is low, so that a leap wins only once several notes bear it out

# The weight of each variant with another bar line. They start far behind, or a riff that leans off the beat
# would soon pull the bar line with it. A single line says least about the bar.
REBAR_WEIGHT_COLD = 3e-3
REBAR_WEIGHT_COUNTED = {Texture.DRUMS: 1e-3, Texture.CHORDS: 3e-5, Texture.LINE: 1e-9}
REBAR_FACTOR_AUDIBLE = 0.002  # A player who was counted in and hears the band seldom loses its bar line.

# The factors by which a period is commonly mistaken, the likelier ones several times.
MISTAKES = np.array([2, 2, 2, 2, 2, 2, 1 / 2, 1 / 2, 1 / 2, 3 / 2, 3 / 2, 2 / 3, 2 / 3, 4 / 3, 3 / 4, 1])
# The weights of a fresh reading at each of those, together.
MISTAKEN_WEIGHT_COLD = 0.3
MISTAKEN_WEIGHT_COUNTED = 1e-3
# Early on, a count-in that is in doubt may simply have been at the wrong tempo, if the player cannot hear
# the band. Each mistake is then tried at more places in the bar, and weighs as much as with no count-in.
MISCOUNT_ONSETS = 30
MISCOUNT_PLACES = 6

LEAST_HELD_BEATS = 1.25  # the shortest gap that may be a held beat
HELD_WEIGHT = 1e-3  # of each way to go on after it


class _Variants(NamedTuple):
    """Ways to vary a hypothesis. Each either leaps or moves the bar line. Arrays are by variant."""

    shift: Ints  # steps by which its position moves
    rate_factor: Floats
    added_variance: Floats  # of the rate, as a share of its square
    habit_source: Ints  # [variant, step of the bar]: the step whose habit moves there


class Proposer:
    """Proposes new hypotheses. It is seeded, so that the same onsets always give the same ones."""

    def __init__(self, bar: int, counted: bool, audible: bool) -> None:
        """The bar is in steps."""
        self.audible = audible  # whether the player can hear the band
        self._bar = bar
        self._counted = counted
        self._trusts_count_in = counted
        self._mean_sureness = 0.0
        self._onsets = 0
        self._random = np.random.default_rng(0)

        beats = bar // PER_BEAT
        to_any_beat = [PER_BEAT * beat for beat in range(-(beats // 2), (beats + 1) // 2)]
        to_other_beats = [shift for shift in to_any_beat if shift]
        to_off_beats = [shift - PER_BEAT // 2 for shift in (0, *to_other_beats)]
        self._variants_on_the_beat = _variants(to_other_beats, bar)
        self._all_variants = _variants(to_other_beats + to_off_beats, bar)

    def propose(
        self, generation: Generation, gap: float, prior: Prior, tempo: TempoPrior, texture: Texture
    ) -> Hypotheses | None:
        """The hypotheses, if any, that join the survivors of an onset that came after `gap` seconds."""
        self._onsets += 1
        if self._trusts_count_in:
            self._reconsider_count_in(generation, texture)
        if self._onsets % FRESH_EVERY_ONSETS == 0 and not self._trusts_count_in:
            return self._fresh(generation.survivors, prior, tempo)
        if self._onsets % VARIANTS_EVERY_ONSETS == 0:
            return self._varied(generation.survivors, texture)
        if gap * generation.parents.state.mean.item(RATE, 0) > LEAST_HELD_BEATS:
            return self._held(generation.parents)
        return None

    def _reconsider_count_in(self, generation: Generation, texture: Texture) -> None:
        sureness = generation.branches.outputs.item(SURENESS, 0)
        self._mean_sureness += (sureness - self._mean_sureness) / SURENESS_ONSETS
        # A drummer shows the beat too plainly to need the count-in's help.
        if self._mean_sureness <= DOUBTED_SURENESS or texture is Texture.DRUMS:
            self._trusts_count_in = False

    def _varied(self, survivors: Hypotheses, texture: Texture) -> Hypotheses:
        """The best survivor, had the player just changed tempo or dropped a beat."""
        variants = self._variants_on_the_beat if self._trusts_count_in else self._all_variants
        copies = survivors.copies_of_best(len(variants.shift))
        mean, covariance = copies.state
        mean[RATE] *= variants.rate_factor
        covariance[RATE, RATE] += variants.added_variance * mean[RATE, 0] ** 2
        weight = np.where(variants.shift, self._rebar_weight(texture), LEAP_WEIGHT)
        step = copies.step + variants.shift
        habit = survivors.habit[0].take(variants.habit_source)
        return Hypotheses(weight, step, copies.error, habit, copies.memory, copies.state)

    def _rebar_weight(self, texture: Texture) -> float:
        if not self._counted:
            return REBAR_WEIGHT_COLD
        if self.audible:
            return REBAR_WEIGHT_COUNTED[texture] * REBAR_FACTOR_AUDIBLE
        return REBAR_WEIGHT_COUNTED[texture]

    def _fresh(self, survivors: Hypotheses, prior: Prior, tempo: TempoPrior) -> Hypotheses:
        """Readings with no past, each at a step that is drawn from the prior, near the best survivor's."""
        period, weight = self._fresh_tempi(survivors.state.mean.item(RATE, 0), tempo)
        period = np.minimum(np.maximum(period, 60 / FASTEST_BPM), 60 / SLOWEST_BPM)
        cumulative = prior.position.cumsum()
        in_bar = cumulative.searchsorted(self._random.random(len(period)) * cumulative[-1])
        nearest_bar = (survivors.step[0] - in_bar + self._bar // 2) // self._bar
        step = in_bar + nearest_bar * self._bar
        return guessed(weight / len(MISTAKES), step, period, GUESSED_TEMPO_SPREAD, self._bar)

    def _fresh_tempi(self, best_rate: float, tempo: TempoPrior) -> tuple[Floats, Floats]:
        """The periods that the best survivor may have mistaken, and a weight for each."""
        mistaken = MISTAKES / best_rate
        if self._counted and not self.audible and self._onsets <= MISCOUNT_ONSETS:
            period = np.tile(mistaken, MISCOUNT_PLACES)
            return period, MISTAKEN_WEIGHT_COLD * tempo.likelihood(period)
        weight = MISTAKEN_WEIGHT_COUNTED if self._counted else MISTAKEN_WEIGHT_COLD
        return mistaken, weight * tempo.likelihood(mistaken)

    def _held(self, parents: Hypotheses) -> Hypotheses:
        """The best parent, had it waited at its last note and gone on with the next beat or the next bar."""
        units = np.array([PER_BEAT, self._bar])
        copies = parents.copies_of_best(len(units))
        step = (copies.step // units + 1) * units
        period = 1 / copies.state.mean[RATE]
        restarted = guessed(np.full(len(units), HELD_WEIGHT), step, period, COUNTED_TEMPO_SPREAD, self._bar)
        return restarted._replace(habit=copies.habit, memory=copies.memory)


def _variants(shifts: list[int], bar: int) -> _Variants:
    """A variant for each of the `LEAPS`, and then one for each of these shifts of the position, in steps."""
    shift = np.array([0] * len(LEAPS) + shifts)
    leap = np.pad(LEAPS, (0, len(shifts)))
    return _Variants(
        shift=shift,
        rate_factor=np.exp(leap),
        added_variance=np.where(shift == 0, GUESSED_TEMPO_SPREAD**2, 0.0),
        habit_source=(np.arange(bar) - shift[:, None]) % bar,
    )
