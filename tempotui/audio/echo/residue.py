"""Tells the player from what the canceller leaves of the band."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.audio import STEP, Samples, chance_of
from tempotui.audio.detection.spectrum import Spectrograph
from tempotui.audio.echo.canceller import Echo
from tempotui.audio.echo.residue_network import (
    BANDS,
    FIRST_BINS,
    SHAPES,
    FeatureMeter,
    ResidueNetwork,
    judge,
    narrow_bands,
    silence,
)
from tempotui.music.choices.genre import Weights
from tempotui.music.network_weights import unpack

# From these log odds the player is sounding, and surely so.
SOUNDING_LOG_ODDS = 0.0
SURELY_SOUNDING_LOG_ODDS = 2.5
# From these an attack is theirs. While they play, the doubtful ones count too, or those on the band's beats
# would be lost. While they rest, one false attack would keep the band from stopping.
PLAYING_ATTACK_LOG_ODDS = -0.75
RESTING_ATTACK_LOG_ODDS = 1.0
REST_STEPS = 30  # without a sure sound, after which the player is resting
DROPOUT_PENALTY_LOG_ODDS = 4.0  # that a sound needs in addition, to end a rest after a dropout
UNNOTICED_DROPOUT_STEPS = 5  # for which a dropout may go unnoticed


class Residue(NamedTuple):
    """What is known of the band in some steps of sound."""

    echo: Samples  # the sound that was taken out
    shares: Samples  # by step and wide band: of the power that is still the band's
    allows_attack: list[bool]  # by step
    has_player: list[bool]  # by step


class _StepResidue(NamedTuple):
    """One step of a Residue."""

    shares: Samples
    allows_attack: bool
    has_player: bool


class ResidueMeter:
    """Runs the residue network on each step that had an echo."""

    def __init__(self, weights: Weights) -> None:
        self._network = unpack(ResidueNetwork, SHAPES, weights, "residue")
        self._memory = silence()
        self._rested_steps = REST_STEPS  # since the player was surely sounding
        self._recent_rests = deque([REST_STEPS], maxlen=UNNOTICED_DROPOUT_STEPS)
        self._after_dropout = False
        self._feature_meter = FeatureMeter()
        self._spectrograph = Spectrograph()

    @property
    def is_resting_through_dropout(self) -> bool:
        """Whether the player rests after a dropout, so that a sound is probably the uncancelled band."""
        return self._after_dropout and self._is_resting

    @property
    def _is_resting(self) -> bool:
        return self._rested_steps >= REST_STEPS

    def measure(self, frames: Samples, echoes: Sequence[Echo | None]) -> Residue | None:
        """Return what is left of the band in some steps, or None if none of them had an echo.

        `frames` are a spectrograph's, of those steps once the `echoes` have been subtracted.
        """
        step_count = len(echoes)
        if not any(echoes):
            self._after_dropout = False
            for power in frames.reshape(step_count, -1).sum(axis=1).tolist():
                self._feature_meter.follow_level(power)
            return None

        echo_sound = np.concatenate([echo.sound if echo else np.zeros(STEP, np.float32) for echo in echoes])
        echo_powers = narrow_bands(self._spectrograph.feed(echo_sound))
        remainder_powers = narrow_bands(frames)
        steps = [
            self._measure_step(echo, remainder_power, echo_power)
            for echo, remainder_power, echo_power in zip(echoes, remainder_powers, echo_powers, strict=True)
        ]
        return Residue(
            echo=echo_sound,
            shares=np.array([step.shares for step in steps], np.float32),
            allows_attack=[step.allows_attack for step in steps],
            has_player=[step.has_player for step in steps],
        )

    def _measure_step(self, echo: Echo | None, remainder_power: Samples, echo_power: Samples) -> _StepResidue:
        if not echo:
            self._feature_meter.follow_level(float(remainder_power.sum()))
            return _StepResidue(np.zeros(BANDS, np.float32), allows_attack=True, has_player=True)

        doubt, played = np.add.reduceat((echo.doubt, echo.played), FIRST_BINS, axis=1)
        features = self._feature_meter.measure(remainder_power, echo_power, doubt, played)
        odds, self._memory = judge(self._network, features, self._memory)

        self._follow_dropouts(echo)
        penalty = DROPOUT_PENALTY_LOG_ODDS if self.is_resting_through_dropout else 0.0
        sounding_odds, attack_odds = (odds.player - penalty).tolist()
        self._follow_rest(sounding_odds)
        least_attack_odds = RESTING_ATTACK_LOG_ODDS if self._is_resting else PLAYING_ATTACK_LOG_ODDS
        return _StepResidue(
            shares=chance_of(odds.shares),
            allows_attack=attack_odds > least_attack_odds,
            has_player=sounding_odds > SOUNDING_LOG_ODDS,
        )

    def _follow_dropouts(self, echo: Echo) -> None:
        if echo.after_dropout and not self._after_dropout:
            # A rest that has only just ended was ended by the dropout's click.
            self._rested_steps = max(self._recent_rests)
        self._after_dropout = echo.after_dropout

    def _follow_rest(self, sounding_odds: float) -> None:
        if sounding_odds > SURELY_SOUNDING_LOG_ODDS:
            self._rested_steps = 0
        else:
            self._rested_steps += 1
        self._recent_rests.append(self._rested_steps)
