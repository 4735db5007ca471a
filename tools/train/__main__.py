import argparse
import multiprocessing
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from tempotui.errors import UserError
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.weights_file import SHIPPED
from tempotui.music.network_weights import pack
from tools import train
from tools.train import beat_training, onset_training, sync_training
from tools.train.examples import source_of, training_set
from tools.training_output import TrainingOutput, describe_performances, scaled

WORKERS = 2


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m tools.train", description=train.__doc__)
    parser.add_argument("corpus", type=Path, nargs="+", help="a folder of labelled performances")
    output = TrainingOutput(parser, arguments, SHIPPED)
    effort = output.options.effort
    performances = []
    for folder in output.options.corpus:
        performances += select(read_corpus(folder), held_out=False)
    data = data_by_network(performances)
    groups = training_set(performances, np.random.default_rng(0), effort)

    # JAX has threads, so it must not be forked.
    with ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn")) as pool:
        onset = pool.submit(
            onset_training.train_onset_network, groups, scaled(onset_training.UPDATES, effort)
        )
        sync = pool.submit(sync_training.train_sync, groups, scaled(sync_training.UPDATES, effort))
        beat = pool.submit(beat_training.train_beat_network, groups, scaled(beat_training.UPDATES, effort))
    arrays = {
        **pack(onset.result(), "onset"),
        **pack(sync.result().network, "sync"),
        **pack(sync.result().dynamics, "dynamics"),
        **pack(beat.result(), "beat"),
    }
    output.save(arrays, data)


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
