import pickle

import numpy as np
import pytest

from tempotui.files.weights_file import shipped_weights
from tempotui.music.timeline import Timeline
from tempotui.tracking.features import FEATURES
from tempotui.tracking.live import pulse_model
from tempotui.tracking.live.onset_network import SETTING
from tempotui.tracking.sync import sync_grid
from tempotui.tracking.sync.sync_filter import SyncFilter
from tempotui.tracking.sync.sync_grid import OFFSETS, SHAPES, STANCES, TEMPI, Dynamics, predict, tables_of
from tempotui.tracking.tempo_model import OBSERVED


def exact_tables(closing=0.0):
    """No noise, no change of stance or tempo, and this share of the offset made up in each beat."""
    still = Dynamics(**{name: np.zeros(shape[1:]) for name, shape in SHAPES.items()})
    quiet = np.full((STANCES, 2), -40.0)
    return tables_of(
        still._replace(
            switch=40 * np.eye(STANCES), closing=still.closing + 10 * closing, slip=quiet, wander=quiet
        )
    )


@pytest.mark.parametrize(
    ("closing", "length", "slowing"), [(0, 1, 0), (0.4, 1, 0), (0, 1.05, 0), (0.2, 0.97, -0.025)]
)
def test_a_beat_moves_the_belief_as_the_linear_model_does(closing, length, slowing):
    belief = np.zeros((len(TEMPI), STANCES, len(OFFSETS)))
    belief[9, 2, 20] = 1
    moved = predict(belief, exact_tables(closing), length, slowing)
    assert moved.sum(axis=(0, 2)) == pytest.approx(np.eye(STANCES)[2], abs=1e-6)
    expected = (1 - closing) * OFFSETS[20] + length * np.exp(TEMPI[9]) - 1
    assert moved.sum(axis=(0, 1)) @ OFFSETS == pytest.approx(expected, abs=1 / 32 / sync_grid.SHIFTS_PER_CELL)
    assert moved.sum(axis=(1, 2)) @ TEMPI == pytest.approx(TEMPI[9] + slowing, abs=0.001)


@pytest.mark.parametrize("audible", [False, True])
def test_it_stays_finite_and_small_whatever_is_played(audible):
    random = np.random.default_rng(0)
    sync_filter = SyncFilter(shipped_weights(), False)
    time = 0.0
    sizes = []
    for _ in range(300):
        period = random.choice([0.19, 0.5, 2.0])
        for at in np.sort(random.uniform(0, period, random.choice([0, 1, 3, 40]))).tolist():
            sync_filter.add_onset(time + at, random.normal(0, 2, FEATURES + SETTING))
        sync = sync_filter.step(time, period, audible)
        time += period * random.choice([0.7, 1, 1.3, 500])
        assert abs(sync.ahead) <= 0.5
        assert abs(sync.faster) <= TEMPI[-1]
        assert 0 <= min(sync.leading + 1e-6, sync.confidence) <= max(sync.leading, sync.confidence) <= 1
        sizes.append(len(pickle.dumps(sync_filter)))
    assert max(sizes[150:]) < 1.02 * max(sizes[:150])


def test_a_hint_from_the_tracker_helps_to_tell_early_eighths_from_a_syncopation():
    def ahead_with(hint):
        sync_filter = SyncFilter(shipped_weights(), guessed=True)
        for beat in range(16):
            for position in (beat - 1 / 8, beat + 3 / 8):
                sync_filter.add_onset(position / 2, np.zeros(FEATURES + SETTING))
            sync = sync_filter.step(beat / 2, 0.5, audible=False, hint=hint)
        return sync.ahead

    assert ahead_with(Timeline(0.0, 1 / 8, 0.5, confidence=1.0)) > ahead_with(None) + 0.015


def test_the_pulse_model_predicts_as_its_matrices_say():
    random = np.random.default_rng(0)
    roots = random.normal(size=(3, 4, 4))
    drifts = random.random((4, 3))
    move = pulse_model.transition(0.4, 1.5)
    covariances = roots @ roots.mT
    predicted, shown = pulse_model.predict_covariance(np.moveaxis(covariances, 0, -1), move, drifts)
    matrix, loading = np.hsplit(move.reshape(4, 8), 2)
    for n, covariance in enumerate(covariances):
        expected = matrix @ covariance @ matrix.T + loading @ np.diag(drifts[:, n]) @ loading.T
        assert predicted[..., n] == pytest.approx(expected)
        assert shown[n] == pytest.approx(OBSERVED @ expected @ OBSERVED)
    first = pulse_model.predict_mean(np.eye(4), pulse_model.transition(0.3, 1.5))
    assert pulse_model.predict_mean(first, pulse_model.transition(0.1, 1.5)) == pytest.approx(matrix)
