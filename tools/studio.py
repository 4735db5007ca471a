"""Records parts through fluidsynth, in a room."""

import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np

from simulation.acoustics import convolve, room_response
from tempotui.tracking.arrays import Floats

SOUND_FONT = Path("/usr/share/sounds/sf2/default-GM.sf2")  # where Debian keeps it
TICKS_A_SECOND = 2000
LATE_SAMPLES = 128  # by which fluidsynth starts each note late


@dataclass(frozen=True)
class Stem:
    notes: Floats  # a row for each: start and end in seconds, pitch, velocity
    program: int  # General MIDI's, from 0
    channel: int
    volume: int = 100
    vibrato: int = 0  # the modulation wheel


def write_parts(parts: Sequence[Stem], path: Path) -> None:
    timed = []
    for part in parts:
        on = {"channel": part.channel}
        timed += [
            (0.0, mido.Message("program_change", program=part.program, **on)),
            (0.0, mido.Message("control_change", control=7, value=part.volume, **on)),
            (0.0, mido.Message("control_change", control=1, value=part.vibrato, **on)),
        ]
        for start, end, pitch, velocity in part.notes:
            note = mido.Message("note_on", note=int(pitch), velocity=int(np.clip(velocity, 1, 127)), **on)
            timed += [(start, note), (max(start + 0.002, end - 0.002), note.copy(velocity=0))]
    track = mido.MidiTrack()
    tick = 0
    for time, message in sorted(timed, key=lambda pair: pair[0]):
        message.time = round(time * TICKS_A_SECOND) - tick
        track.append(message)
        tick += message.time
    mido.MidiFile(ticks_per_beat=TICKS_A_SECOND // 2, tracks=[track]).save(path)


def synthesise(midi: Path, rate: int, sound_font: Path = SOUND_FONT) -> Floats:
    """Play a MIDI file as dry mono sound."""
    with tempfile.TemporaryDirectory() as folder:
        raw = Path(folder, "sound.raw")
        options = f"-niq -R0 -C0 -r{rate} -Traw -Ofloat -o synth.dynamic-sample-loading=1".split()
        subprocess.run(["fluidsynth", *options, "-F", raw, sound_font, midi], check=True, capture_output=True)
        sound: Floats = np.fromfile(raw, np.float32).reshape(-1, 2).mean(axis=1, dtype=float)
        return sound[LATE_SAMPLES:]


def produce(sound: Floats, rate: int, random: np.random.Generator) -> Floats:
    """Make a record of a dry sound: give it a room, a tone, some saturation, hiss and a level."""
    response = room_response(rate, random.uniform(0.25, 1.4), random.uniform(0.05, 0.6), random)
    hertz = np.fft.rfftfreq(len(response), 1 / rate)
    decibels = np.interp(np.log(hertz + 1), np.log([50, 200, 800, 3000, 9000]), random.normal(0, 4, 5))
    early = rate // 200  # the tone control rings on both sides of the direct sound
    response = np.fft.irfft(np.fft.rfft(np.roll(response, early)) * 10 ** (decibels / 20))
    sound = convolve(sound, response)[early:]
    record = np.tanh(sound / np.abs(sound).max() * random.uniform(0.3, 3))
    record += random.normal(0, record.std() * 10 ** random.uniform(-3, -1.7), len(record))
    return np.asarray(record / np.abs(record).max() * 10 ** random.uniform(-1, -0.05), float)
