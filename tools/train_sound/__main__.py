import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from tempotui.audio.echo import residue_network
from tempotui.audio.pitch import pitch_network
from tempotui.errors import UserError
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.weights_file import FOR_SOUND, Arrays, networks_in, sound_weights
from tempotui.music.network_weights import pack, unpack
from tools import train_sound
from tools.train_sound import accent_training, pitch_training, residue_training
from tools.train_sound.playing import real_guitar
from tools.train_sound.playing.performers import Sources
from tools.train_sound.scenes import scene
from tools.training_output import TrainingOutput, describe_fonts, describe_performances, scaled

SCENES = 550
# The sets whose MIDI is played. The classical one may not be, since its licence is for no commercial use.
PLAYED_SETS = ("blues-solo", "drums", "guitar-comp", "guitar-solo", "jazz-solo", "pop-piano")


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m tools.train_sound", description=train_sound.__doc__)
    parser.add_argument("corpus", type=Path, help="a folder of labelled performances")
    parser.add_argument("fonts", type=Path, nargs="+", metavar="font", help="a General MIDI SoundFont")
    parser.add_argument("--only", choices=("notes", "accents"), help="keep the package's other networks")
    parser.add_argument("--resume", action="store_true", help="go on from the package's networks for notes")
    output = TrainingOutput(parser, arguments, FOR_SOUND)
    options = output.options
    if options.resume and options.only == "accents":
        raise UserError("--resume is for the networks that hear notes, which --only accents does not train.")
    sources = sources_in(read_corpus(options.corpus), options.fonts)
    data = [
        *describe_performances([*sources.performances, *sources.recordings]),
        *describe_fonts(options.fonts),
        "generated playing and sound",
    ]
    arrays: Arrays = {}
    if options.only != "accents":
        arrays = train_for_notes(sources, options.effort, options.resume)
    if options.only != "notes":
        arrays = {**arrays, **train_for_accents(sources, options.effort)}
    resumed = ("residue", "pitch") if options.resume else ()
    output.save(
        arrays, dict.fromkeys(networks_in(arrays), data), resumed, keep_others=options.only is not None
    )


def sources_in(corpus: Sequence[Performance], fonts: Sequence[Path]) -> Sources:
    """Choose the MIDI of performers who are not held out, and whose sound the networks are not tested on."""
    recorded = {performance.performer for performance in corpus if performance.path.suffix != ".mid"}
    fitted = select(corpus, PLAYED_SETS, held_out=False)
    midi = [performance for performance in fitted if performance.performer not in recorded]
    guitars = [performance for performance in corpus if real_guitar.is_fitted(performance)]
    return Sources(midi, guitars, fonts)


def train_for_notes(sources: Sources, effort: float, resume: bool) -> Arrays:
    """Train the residue network, and then the pitch network, which hears what that makes of the band."""
    first_residue = None
    first_pitch = None
    if resume:
        shipped = sound_weights()
        first_residue = unpack(residue_network.ResidueNetwork, residue_network.SHAPES, shipped, "residue")
        first_pitch = unpack(pitch_network.PitchNetwork, pitch_network.SHAPES, shipped, "pitch")
    scenes = [scene(sources, seed) for seed in range(scaled(SCENES, effort))]

    clips_by_scene = [residue_training.residue_clips(each) for each in scenes]
    residue_clips = [clip for clips in clips_by_scene for clip in clips]
    residue_updates = scaled(residue_training.UPDATES, effort)
    residue = residue_training.train_residue_network(residue_clips, residue_updates, first_residue)

    pitch_clips: list[pitch_training.PitchClip] = []
    for each, clips in zip(scenes, clips_by_scene, strict=True):
        pitch_clips += pitch_training.pitch_clips(each, clips, residue)
    pitch_updates = scaled(pitch_training.UPDATES, effort)
    pitch = pitch_training.train_pitch_network(pitch_clips, pitch_updates, first_pitch)
    return pack(residue, "residue") | pack(pitch, "pitch")


def train_for_accents(sources: Sources, effort: float) -> Arrays:
    clips = list(accent_training.accent_clips(sources, scaled(accent_training.SONGS, effort)))
    network = accent_training.train_accent_network(clips, scaled(accent_training.UPDATES, effort))
    return pack(network, "accent")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except UserError as error:
        sys.exit(str(error))
