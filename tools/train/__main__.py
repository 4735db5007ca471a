import argparse
import multiprocessing
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from tempotui.errors import UserError
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.weights_file import SHIPPED, Arrays, shipped_weights
from tempotui.music.network_weights import pack, unpack
from tempotui.tracking.live.onset_network import SHAPES, OnsetNetwork
from tools import train
from tools.train import beat_training, onset_training, sync_training
from tools.train.examples import ExampleGroup, source_of, training_set
from tools.training_output import TrainingOutput, describe_performances, scaled

WORKERS = 2
NETWORKS = ("onset", "sync", "beat")


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m tools.train", description=train.__doc__)
    parser.add_argument("corpus", type=Path, nargs="+", help="a folder of labelled performances")
    parser.add_argument("--only", choices=NETWORKS, help="train one network, and keep the package's others")
    parser.add_argument(
        "--leave-out",
        nargs="+",
        metavar="PERFORMER",
        help="for cross-validation: leave these out, in place of the held-out drummers and guitarist",
    )
    parser.add_argument("--resume", action="store_true", help="the onset network goes on from the package's")
    output = TrainingOutput(parser, arguments, SHIPPED)
    options = output.options
    effort = options.effort
    if options.resume and options.only != "onset":
        raise UserError("Only the onset network can be resumed, so --resume needs --only onset.")
    performances = []
    for folder in options.corpus:
        performances += _fitted(read_corpus(folder), options.leave_out)
    data = data_by_network(performances)
    groups = training_set(performances, np.random.default_rng(0), effort)

    # JAX has threads, so it must not be forked.
    with ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn")) as pool:
        networks = [options.only] if options.only else NETWORKS
        trainings = [pool.submit(_train, network, groups, effort, options.resume) for network in networks]
    arrays = {name: array for training in trainings for name, array in training.result().items()}
    output.save(arrays, data, resumed=["onset"] if options.resume else [], keep_others=bool(options.only))


def _fitted(corpus: Sequence[Performance], left_out: Sequence[str] | None) -> list[Performance]:
    if left_out is None:
        return select(corpus, held_out=False)
    # A rendered band has other players than the one in its name, so held-out renderings stay out.
    may_join = (each for each in corpus if not each.held_out or _is_drummer_or_guitarist(each))
    return [each for each in may_join if each.performer not in left_out]


def _is_drummer_or_guitarist(performance: Performance) -> bool:
    return performance.collection.startswith(("drums", "guitar")) and performance.path.suffix == ".mid"


def _train(network: str, groups: Sequence[ExampleGroup], effort: float, resume: bool) -> Arrays:
    if network == "onset":
        first = unpack(OnsetNetwork, SHAPES, shipped_weights(), "onset") if resume else None
        updates = onset_training.RESUMED_UPDATES if resume else onset_training.UPDATES
        return pack(onset_training.train_onset_network(groups, scaled(updates, effort), first), "onset")
    if network == "beat":
        return pack(beat_training.train_beat_network(groups, scaled(beat_training.UPDATES, effort)), "beat")
    sync = sync_training.train_sync(groups, scaled(sync_training.UPDATES, effort))
    return {**pack(sync.network, "sync"), **pack(sync.dynamics, "dynamics")}


def data_by_network(performances: Sequence[Performance]) -> dict[str, list[str]]:
    """Describe what each network is trained on, which is the sources that have a share of its training."""
    sources = {each: source for each in performances if (source := source_of(each))}

    def described(used: list[Performance]) -> list[str]:
        return [*describe_performances(used), "generated playing"]

    for_sync = described([each for each, source in sources.items() if source.sync_share])
    return {
        "onset": described([each for each, source in sources.items() if source.onset_share]),
        "sync": for_sync,
        "dynamics": for_sync,
        "beat": described([each for each, source in sources.items() if source.beat_share]),
    }


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except UserError as error:
        sys.exit(str(error))
