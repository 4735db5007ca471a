import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tempotui.audio.detection.accent_network import AccentNetwork
from tempotui.audio.starts.source_network import SHAPES
from tempotui.errors import UserError
from tempotui.files.corpus.corpus_index import read_corpus
from tempotui.files.weights_file import FOR_STARTS, read_weights
from tempotui.music.network_weights import pack, unpack
from tools import train_start
from tools.train_sound.__main__ import sources_in
from tools.train_start.lone_players import lone_players
from tools.train_start.sound_bank import describe_sounds, sound_bank
from tools.train_start.source_training import train_source_network
from tools.train_start.start_scenes import scene
from tools.training_output import TrainingOutput, describe_fonts, describe_performances, scaled

SONGS = 260
SCENES = 5500
UPDATES = 12_000


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m tools.train_start", description=train_start.__doc__)
    parser.add_argument("corpus", type=Path, help="a folder of labelled performances")
    parser.add_argument("sounds", type=Path, help="a folder of claps, typing and speech")
    parser.add_argument("fonts", type=Path, nargs="+", metavar="font", help="a General MIDI SoundFont")
    parser.add_argument("--resume", action="store_true", help="go on from the package's network")
    output = TrainingOutput(parser, arguments, FOR_STARTS)
    options = output.options
    performances = sources_in(read_corpus(options.corpus), options.fonts).performances
    data = [
        *describe_performances(performances),
        *describe_fonts(options.fonts),
        *describe_sounds(options.sounds),
        "generated playing and sound",
    ]

    song_seeds = range(scaled(SONGS, options.effort))
    songs = [lone_players(performances, options.fonts, np.random.default_rng(seed)) for seed in song_seeds]
    bank = sound_bank(songs, options.sounds, options.fonts[:1])
    scene_seeds = range(scaled(SCENES, options.effort))
    scenes = [scene(bank, np.random.default_rng(seed)) for seed in scene_seeds]
    first = unpack(AccentNetwork, SHAPES, read_weights(FOR_STARTS), "source") if options.resume else None
    network = train_source_network(scenes, scaled(UPDATES, options.effort), first)
    resumed = ("source",) if options.resume else ()
    output.save(pack(network, "source"), {"source": data}, resumed)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except UserError as error:
        sys.exit(str(error))
