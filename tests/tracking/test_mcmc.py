"""The searches, against every score of a short performance, each judged as one joint Gaussian."""

import itertools
import math

import numpy as np
import pytest

from tempotui.music.choices.methods import SEARCHES, SearchMethod
from tempotui.tracking import tempo_model
from tempotui.tracking.grid import TICKS
from tempotui.tracking.papers import mcmc
from tempotui.tracking.papers.posterior import Past, Posterior
from tempotui.tracking.tempo_model import OBSERVED, initial_state

OPTIONS = (0, 6, 12, 18)  # ticks
SCORES = [np.array(score) for score in itertools.product(OPTIONS, repeat=4)]


def posterior_of(seed, order=3, count=4):
    """Loose enough for many scores to be likely. Its prior makes each interval matter to all later ones."""
    random = np.random.default_rng(seed)
    start = initial_state(np.zeros(1), np.array([0.5]), np.array([[0.03], [0.05], [0], [0]]))
    sway = 0.05 if order == 3 else 0
    drifts = np.array([0.04, 0.03, sway, 0]) ** 2
    return Posterior(
        Past(start, np.array([6]), np.zeros(1)),
        gap=random.uniform(0.1, 0.35, count),
        timing=random.uniform(0.03, 0.05, count) ** 2,
        drifts=drifts * random.uniform(0.5, 1.5, (count, 1)),
        log_prior=random.normal(0, 1, 2 * TICKS),
        options=np.tile(OPTIONS, (count, 1)),
    )


def directly(posterior, score):
    """With no filter: each onset's time is written as a sum of all the independent noises."""
    start = posterior.start.state
    mean = start.mean[:, 0]
    loading = np.sqrt(start.covariance[..., 0])
    rows = []
    for ticks, drifts in zip(score, posterior.drifts, strict=True):
        matrix, own, variance = (
            part[..., 0] for part in tempo_model.transition(np.array([ticks / TICKS]), drifts[:, None])
        )
        mean = matrix @ mean
        loading = np.hstack([matrix @ loading, own * np.sqrt(variance)])
        rows.append((OBSERVED @ mean, np.pad(OBSERVED @ loading, (0, 4 * (len(score) - len(rows) - 1)))))
    expected, loadings = map(np.array, zip(*rows, strict=True))
    error = posterior.gap.cumsum() - expected
    covariance = loadings @ loadings.T + np.diag(posterior.timing)
    fit = error @ np.linalg.solve(covariance, error) + np.linalg.slogdet(2 * np.pi * covariance)[1]
    return posterior.log_prior[(posterior.start.place + score.cumsum()) % (2 * TICKS)].sum() - fit / 2


def enumerated(posterior):
    return np.array([directly(posterior, score) for score in SCORES])


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("slices", [1, 2])
def test_the_messages_give_each_proposal_exactly(order, slices):
    posterior = posterior_of(0, order)
    score = np.array([12, 0, 18, 6])
    assert posterior.log_chances(score).sum() == pytest.approx(directly(posterior, score))
    futures = posterior.futures(score)
    past = posterior.start
    for at in range(len(score) - slices + 1):
        block = past
        for later in range(at, at + slices):
            block = posterior.extend(block, later, np.array(OPTIONS))
        changes = itertools.product(OPTIONS, repeat=slices)
        true = [directly(posterior, np.r_[score[:at], change, score[at + slices :]]) for change in changes]
        assert np.ptp(futures[at + slices - 1].log_chance(block) - true) < 1e-8
        past = posterior.extend(past, at, score[at : at + 1])


@pytest.mark.parametrize("slices", [1, 2])
def test_gibbs_visits_each_score_as_often_as_it_is_likely(slices):
    posterior = posterior_of(1)
    random = np.random.default_rng(0)
    chance = np.exp(enumerated(posterior))
    chance /= chance.sum()
    score = SCORES[int(chance.argmax())]
    visits = np.zeros(len(SCORES))
    for _ in range(1500):
        score, _ = mcmc.sweep(posterior, score, slices, 1.0, random)
        visits[np.ravel_multi_index(score // 6, [4] * 4)] += 1 / 1500
    assert chance.max() < 0.5
    assert np.abs(visits - chance).sum() / 2 < 0.1


@pytest.mark.parametrize("name", SEARCHES)
def test_each_search_finds_the_likeliest_score(name):
    for seed in range(3):
        posterior = posterior_of(seed)
        found = mcmc.best_score(posterior, SCORES[0], SEARCHES[name], np.random.default_rng(0), sweeps=50)
        assert found.tolist() == SCORES[enumerated(posterior).argmax()].tolist()


def test_two_slices_leave_a_score_that_one_cannot():
    posterior = posterior_of(1)
    random = np.random.default_rng(0)

    def improved(score, slices):
        better, log_chance = mcmc.sweep(posterior, score, slices, math.inf, random)
        assert log_chance == pytest.approx(directly(posterior, better))
        assert log_chance >= directly(posterior, score) - 1e-9
        return (better != score).any()

    stuck = [score for score in SCORES if not improved(score, 1)]
    assert any(improved(score, 2) for score in stuck)


def test_annealing_cools_and_then_only_improves():
    assert mcmc.powers(SearchMethod.ANNEALING, 5) == pytest.approx([0.1, 5.05, 10, math.inf, math.inf])


def test_the_work_of_a_sweep_is_linear_in_the_notes(monkeypatch):
    steps = []
    transition = tempo_model.transition

    def counted_transition(beats, drifts):
        steps.append(len(beats))
        return transition(beats, drifts)

    monkeypatch.setattr(tempo_model, "transition", counted_transition)
    mcmc.sweep(posterior_of(0, count=100), np.full(100, 12), 2, 1.0, np.random.default_rng(0))
    assert sum(steps) == 100 * (1 + 4) + 99 * 4**2
