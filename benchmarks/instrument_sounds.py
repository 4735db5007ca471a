"""The built-in sound against FluidSynth: python -m benchmarks.instrument_sounds FONT [PICTURE]

The first table sets the modelled instruments beside the font's, and the second our sampler beside FluidSynth
on that same font. PICTURE gets their spectrograms.
docs/methods/playing-and-sound.md explains the figures.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.detection.spectrum import HERTZ, ONSET_FRAME_SECONDS, Spectrograph
from tempotui.audio.framing import Halver
from tempotui.audio.synth.layers import Instruments
from tempotui.audio.synth.mixer import Mixer
from tempotui.files.sound.mixdown import instruments_of
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import Program
from tempotui.music.drums import DRUM_CHANNEL, Drum

HELD_SECONDS = 3.0
RECORDED_SECONDS = 4
SOFT_VELOCITY = 40
LOUD_VELOCITY = 120
RANGE_DB = 50  # of a spectrogram
PEAK_OVER_NOISE = 300  # in amplitude; anything fainter does not count towards the brightness
TICKS_A_SECOND = 960  # at mido's default resolution and tempo


class Sounded(NamedTuple):
    pitch: int
    program: Program | None = None  # None for a drum

    @property
    def name(self) -> str:
        return (Drum(self.pitch) if self.program is None else self.program).name.lower().replace("_", " ")

    def hit(self, velocity: int) -> Hit:
        channel = DRUM_CHANNEL if self.program is None else 1
        return Hit(0, self.pitch, velocity, channel=channel, length=HELD_SECONDS, program=self.program)


SOUNDS = (
    *map(
        Sounded, (Drum.KICK, Drum.SNARE, Drum.CLOSED_HAT, Drum.OPEN_HAT, Drum.RIDE, Drum.CRASH, Drum.MID_TOM)
    ),
    *(Sounded(40 if program is Program.BASS else 60, program) for program in Program),
)


def ours(instruments: Instruments, hit: Hit) -> Samples:
    mixer = Mixer(instruments, wet=0)
    mixer.play(0, hit)
    sound: Samples = mixer.render(0, RECORDED_SECONDS * RATE).mean(axis=1)
    return sound


def fluidsynth(font: Path, hit: Hit) -> Samples:
    track = [
        mido.Message("program_change", channel=hit.channel, program=int(hit.program or 0)),
        mido.Message("note_on", channel=hit.channel, note=int(hit.pitch), velocity=hit.velocity),
        mido.Message(
            "note_off", channel=hit.channel, note=int(hit.pitch), time=round(TICKS_A_SECOND * HELD_SECONDS)
        ),
        mido.MetaMessage("end_of_track", time=TICKS_A_SECOND * RECORDED_SECONDS),
    ]
    with tempfile.TemporaryDirectory() as folder:
        midi = Path(folder, "note.mid")
        raw = Path(folder, "note.raw")
        mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(midi)
        options = f"-niq -R0 -C0 -r {RATE} -T raw -O float -o synth.dynamic-sample-loading=1 -F".split()
        subprocess.run(["fluidsynth", *options, raw, font, midi], check=True, capture_output=True)
        sound: Samples = np.fromfile(raw, np.float32).reshape(-1, 2).mean(axis=1)
    return sound[np.flatnonzero(sound)[0] :][: RECORDED_SECONDS * RATE]


def spectrogram(sound: Samples) -> Samples:
    """In decibels below its peak."""
    power = Spectrograph().feed(Halver().feed(sound / abs(sound).max()))
    decibels: Samples = np.maximum(10 * np.log10(power / power.max() + 1e-12), -RANGE_DB)
    return decibels


def difference(one: Samples, other: Samples) -> float:
    """The mean decibels between two spectrograms, wherever either has some sound."""
    a = spectrogram(one)
    b = spectrogram(other)
    return float(abs(a - b)[np.maximum(a, b) > -RANGE_DB].mean())


def decay(sound: Samples) -> float:
    """The seconds by which it has given 99 % of its energy."""
    energy = np.cumsum(sound.astype(float) ** 2)
    return float(np.searchsorted(energy, 0.99 * energy[-1]) / RATE)


def brightness(sound: Samples) -> float:
    """The centre of the amplitude spectrum of its first quarter of a second, in hertz."""
    amplitude = abs(np.fft.rfft(sound[: RATE // 4] * np.hanning(RATE // 2)[RATE // 4 :]))
    weights = np.where(amplitude > amplitude.max() / PEAK_OVER_NOISE, amplitude, 0)
    return float(np.average(np.fft.rfftfreq(RATE // 4, 1 / RATE), weights=weights))


def compare(title: str, instruments: Instruments, theirs: dict[Sounded, list[Samples]]) -> None:
    print(f"\n| {title} | decay, s | brightness when soft, Hz | when loud | loud over soft, dB | apart, dB |")
    print("|---" * 6 + "|")
    for sounded, reference in theirs.items():
        pairs = (
            [ours(instruments, sounded.hit(velocity)) for velocity in (SOFT_VELOCITY, LOUD_VELOCITY)],
            reference,
        )
        columns = (
            (
                f"{decay(loud):.2f}",
                f"{brightness(soft):.0f}",
                f"{brightness(loud):.0f}",
                f"{20 * np.log10(loud.std() / soft.std()):.0f}",
            )
            for soft, loud in pairs
        )
        cells = map(" / ".join, zip(*columns, strict=True))
        print(f"| {sounded.name} |", " | ".join(cells), f"| {difference(pairs[0][1], reference[1]):.1f} |")


def draw(path: str, theirs: dict[Sounded, list[Samples]]) -> None:
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(2, len(theirs), figsize=(2 * len(theirs), 7), sharey=True, layout="tight")
    for column, (sounded, (_, loud)) in zip(axes.T, theirs.items(), strict=True):
        for axis, sound in zip(
            column, (ours(instruments_of(None), sounded.hit(LOUD_VELOCITY)), loud), strict=True
        ):
            shown = spectrogram(sound)[: round(1.5 * decay(loud) / ONSET_FRAME_SECONDS)]
            axis.pcolormesh(ONSET_FRAME_SECONDS * np.arange(len(shown)), HERTZ, shown.T)
            axis.set(yscale="log", title=sounded.name)
    figure.savefig(path)


def main(font: Path, *picture: str) -> None:
    theirs = {
        sounded: [fluidsynth(font, sounded.hit(v)) for v in (SOFT_VELOCITY, LOUD_VELOCITY)]
        for sounded in SOUNDS
    }
    compare("modelled / sampled", instruments_of(None), theirs)
    compare("ours / FluidSynth", instruments_of(font), theirs)
    for path in picture:
        draw(path, theirs)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
