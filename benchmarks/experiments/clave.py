"""Particle filters against MCMC on the son clave: python -m benchmarks.experiments.clave"""

import time
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from benchmarks.experiments.page import panels, publish, read_options
from tempotui.music.choices.methods import SEARCHES, Search
from tempotui.study.workers import workers
from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import TICKS
from tempotui.tracking.papers.baseline_filter import select, subdivision_prior
from tempotui.tracking.papers.mcmc import best_score
from tempotui.tracking.papers.posterior import Past, Posterior
from tempotui.tracking.papers.transcription import log_prior_of

PERFORMANCES = 40
CLAVE = (np.tile([1, 2, 1.5, 1.5, 2], 6) * TICKS).astype(np.intp)  # its intervals, in ticks
OPTIONS = np.arange(13) * TICKS // 4  # the intervals to choose from: sixteenths, from nothing to three beats
# The standard deviations of the player's noise, where a beat lasts one second.
TIMING_SECONDS = 0.025
PHASE_SECONDS = 0.06
TEMPO_SECONDS = 0.03
PARTICLES = (1, 5, 10, 50, 100)
SWEEPS = (10, 50)

Random = np.random.Generator


def perform(random: Random) -> Posterior:
    """The clave, played by the tempo model of order 2 itself."""
    state = np.array([0.0, 1, 0, 0])
    drifts = np.array([PHASE_SECONDS, TEMPO_SECONDS, 0, 0]) ** 2
    times = [0.0]
    spread = np.array([[TIMING_SECONDS], [TEMPO_SECONDS], [0], [0]])
    start = tempo_model.initial_state(time=np.zeros(1), period=np.ones(1), spread=spread)
    matrix, loading, variance = tempo_model.transition(CLAVE / TICKS, drifts[:, None])
    for at in range(len(CLAVE)):
        noise = random.normal(0, np.sqrt(variance[:, at]))
        state = matrix[..., at] @ state + loading[..., at] @ noise
        times.append(random.normal(state[tempo_model.TIME], TIMING_SECONDS))
    return Posterior(
        Past(start, np.zeros(1, np.intp), np.zeros(1)),
        gap=np.diff(times),
        timing=np.full(len(CLAVE), TIMING_SECONDS**2),
        drifts=np.tile(drifts, (len(CLAVE), 1)),
        log_prior=log_prior_of(subdivision_prior({(2, 2): 1.0}, 1.0)),
        options=np.tile(OPTIONS, (len(CLAVE), 1)),
    )


def filtered(posterior: Posterior, random: Random, selection: str, particles: int) -> Ints:
    """The best particle's score. It selects as the live filter does, but among the searches' options."""
    weight: Floats = np.ones(1)
    past = posterior.start
    scores = np.zeros((1, 0), np.intp)  # [particle, interval]
    for at, options in enumerate(posterior.options):
        branches = posterior.extend(past, at, options)
        log_weight = branches.log_chance + (np.log(weight) - past.log_chance).repeat(len(options))
        rows, weight = select(log_weight, selection, particles, random)
        past = branches.take(rows)
        parent, option = np.divmod(rows, len(options))
        scores = np.column_stack([scores[parent], options[option]])
    best: Ints = scores[past.log_chance.argmax()]
    return best


def searched(posterior: Posterior, random: Random, search: Search, sweeps: int) -> Ints:
    """The best score that a search finds, starting from that of a greedy filter with one particle."""
    first_score = filtered(posterior, random, "greedy", 1)
    return best_score(posterior, first_score, search, random, sweeps)


METHODS: dict[tuple[str, int], Callable[[Posterior, Random], Ints]] = {
    **{
        (f"{selection} filter", count): partial(filtered, selection=selection, particles=count)
        for selection in ("greedy", "sampled", "hybrid")
        for count in PARTICLES
    },
    **{
        (name, sweeps): partial(searched, search=search, sweeps=sweeps)
        for name, search in SEARCHES.items()
        for sweeps in SWEEPS
    },
}


def each_method(seed: int) -> Floats:
    """Put one performance to every method, and return the results as [method, figure].

    The figures are how far its log chance is short of the best score that any method found, how many of its
    intervals differ from that score's, and the milliseconds that it took.
    """
    random = np.random.default_rng(seed)
    posterior = perform(random)
    scores = []
    seconds = []
    for method in METHODS.values():
        began = time.process_time()
        scores.append(method(posterior, random))
        seconds.append(time.process_time() - began)
    chances = np.array([posterior.log_chances(score).sum() for score in scores])
    wrong = np.count_nonzero(np.array(scores) != scores[chances.argmax()], axis=1)
    return np.column_stack([chances.max() - chances, wrong, 1000 * np.array(seconds)])


def cell(numbers: Iterable[float], form: str) -> str:
    return " / ".join(format(number, form) for number in numbers)


def main() -> None:
    options = read_options(__doc__, corpus=False)
    with workers(options.jobs) as parallel_map:
        results = np.array(list(parallel_map(each_method, range(PERFORMANCES))))
    figures = dict(zip(METHODS, results.mean(axis=0).tolist(), strict=True))
    figure, plots = panels(2)
    rows = []
    for name in dict.fromkeys(name for name, _ in METHODS):
        counts = [count for method, count in METHODS if method == name]
        short, wrong, took = zip(*(figures[name, count] for count in counts), strict=True)
        rows.append([name, cell(counts, "d"), cell(short, ".1f"), cell(wrong, ".1f"), cell(took, ".0f")])
        for plot, values in zip(plots, (short, wrong), strict=True):
            plot.plot(took, values, "s--" if name in SEARCHES else "o-", label=name)
    for plot, label in zip(plots, ("log chance short of the best", "wrong intervals, of 30"), strict=True):
        plot.set(xscale="log", xlabel="ms", ylabel=label)
    figure.legend(*plots[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    publish("clave", ["method", "particles or sweeps", "log chance short", "wrong", "ms"], rows, figure)


if __name__ == "__main__":
    main()
