"""What the sound check says of real players, clean and through real suppressors, on a simulated laptop.

python -m benchmarks.sound.spoilt_microphones FOLDER...

It takes three seconds of each FLAC file, and needs ffmpeg, sox, pyrnnoise and pywebrtc-audio.
"""

import importlib
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from simulation.laptop import Laptop, Speakers
from simulation.virtual_laptop import BLOCK, VirtualLaptop
from tempotui.audio import RATE, Samples
from tempotui.audio.check.sound_measures import loudest
from tempotui.engine.messages import CheckSound, Loudness, SoundChecked
from tempotui.files.sound.sound_reader import read_sound

CHECK_SAMPLES = 9 * RATE
PLAYED_SAMPLES = 3 * RATE  # at the end, in which the musician plays
PLAYER_LEVEL = -26.0  # decibels of full scale
ROOM_LEVELS = (-55, -65, -75)  # decibels of full scale
LAPTOPS = [Laptop(delay, gain, drift=8e-5) for delay, gain in ((0.14, 1), (0.09, 0.5), (0.06, 0.2))]
SUPPRESSED_EVERY = 4  # One file in so many goes through the suppressors.
FULL_SCALE = 32_768  # of 16 bits


def piped(command: str, sound: Samples) -> Samples:
    done = subprocess.run(command.split(), input=sound.tobytes(), capture_output=True, check=True)
    return np.resize(np.frombuffer(done.stdout, np.float32), len(sound))


def ffmpeg(sound: Samples, effect: str) -> Samples:
    return piped(f"ffmpeg -f f32le -ar {RATE} -i - -af {effect} -ar {RATE} -f f32le -", sound)


def headset(sound: Samples, rate: int) -> Samples:
    return np.round(ffmpeg(sound, f"aresample={rate}") * FULL_SCALE) / np.float32(FULL_SCALE)


def noisered(sound: Samples) -> Samples:
    with tempfile.TemporaryDirectory() as folder:
        sox = f"sox -t f32 -r {RATE} -c 1 -"
        piped(f"{sox} -n noiseprof {folder}/profile", sound[: RATE // 2])
        return piped(f"{sox} -t f32 - noisered {folder}/profile 0.3", sound)


def rnnoise(sound: Samples) -> Samples:
    library = importlib.import_module("pyrnnoise.rnnoise")
    state = library.create()
    frames = [library.process_mono_frame(state, frame)[0] for frame in sound.clip(-1, 1).reshape(-1, 480)]
    return np.asarray(np.concatenate(frames) / FULL_SCALE, np.float32)


def webrtc(sound: Samples, band: Samples, cancels_echo: bool) -> Samples:
    processor = importlib.import_module("pywebrtc_audio").AudioProcessor(
        sample_rate=RATE, noise_suppression=True, echo_cancellation=cancels_echo, auto_gain_control=False
    )
    return np.asarray(processor.process(sound, band.mean(axis=1)), np.float32)


SYSTEMS: dict[str, Callable[[Samples, Samples], Samples]] = {
    "clean": lambda sound, _: sound,
    "RNNoise": lambda sound, _: rnnoise(sound),
    "WebRTC with echo cancelling": lambda sound, band: webrtc(sound, band, cancels_echo=True),
    "WebRTC": lambda sound, band: webrtc(sound, band, cancels_echo=False),
    "noisered": lambda sound, _: noisered(sound),
    "hard agate": lambda sound, _: ffmpeg(sound, "agate=threshold=0.01:ratio=10:range=0.001"),
    "soft agate": lambda sound, _: ffmpeg(sound, "agate"),
    "afftdn": lambda sound, _: ffmpeg(sound, "afftdn=nr=24:nf=-50:tn=1"),
    "16 kHz": lambda sound, _: headset(sound, 16_000),
    "8 kHz": lambda sound, _: headset(sound, 8000),
}


def room_noise(decibels: float, random: np.random.Generator) -> Samples:
    """Pink noise."""
    slope = np.sqrt(np.maximum(np.fft.rfftfreq(CHECK_SAMPLES, 1 / RATE), 80))
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=CHECK_SAMPLES)) / slope)
    return np.asarray(noise / noise.std() * 10 ** (decibels / 20), np.float32)


def player(path: Path) -> Samples:
    sound = np.concatenate(list(read_sound(path, 3.0)))[:PLAYED_SAMPLES]
    gain = np.float32(10 ** ((PLAYER_LEVEL - loudest(sound)) / 20))
    return np.pad(gain * sound, (CHECK_SAMPLES - PLAYED_SAMPLES, PLAYED_SAMPLES - len(sound)))


def checked(microphone: Samples) -> tuple[SoundChecked, Samples]:
    """The result and the band's sound, which is the same whatever is heard, so an echo can be made first."""
    laptop = VirtualLaptop(None)
    laptop.send(CheckSound(patience=PLAYED_SAMPLES / RATE))
    band = laptop.hear(np.append(microphone, microphone[-PLAYED_SAMPLES:][::-1]), until=SoundChecked)
    return laptop.reported(SoundChecked)[0], band


def echo_of(band: Samples, laptop: Laptop, random: np.random.Generator) -> Samples:
    speakers = Speakers(laptop, BLOCK, random)
    return np.concatenate([speakers.play(block) for block in band.reshape(-1, BLOCK, 2)], dtype=np.float32)


def summary(results: list[SoundChecked]) -> str:
    suppressed = sum(found.is_ducked or found.is_gated for found in results)
    narrow = sum(found.telephone_limit is not None for found in results)
    unheard = sum(found.loudness is Loudness.UNHEARD for found in results)
    delays = sorted({found.latency_ms for found in results if found.latency_ms is not None})
    timed = sum(found.latency_ms is not None for found in results)
    faults = f"{suppressed} suppressed, {narrow} narrow, {unheard} unheard"
    return f"of {len(results)}: {faults}, {timed} timed, at {delays} ms"


def main() -> None:
    random = np.random.default_rng(0)
    players = [player(path) for folder in sys.argv[1:] for path in sorted(Path(folder).glob("*.flac"))]
    _, band = checked(np.zeros(CHECK_SAMPLES, np.float32))
    band = np.pad(band, ((0, CHECK_SAMPLES), (0, 0)))[:CHECK_SAMPLES]
    places = {
        "speakers": [echo_of(band, laptop, random) for laptop in LAPTOPS],
        "headphones": [np.zeros(CHECK_SAMPLES, np.float32)],
    }
    for name, system in SYSTEMS.items():
        for place, echoes in places.items():
            results = []
            for number, sound in enumerate(players if name == "clean" else players[::SUPPRESSED_EVERY]):
                noise = room_noise(random.choice(ROOM_LEVELS), random)
                results.append(checked(system(sound + noise + echoes[number % len(echoes)], band))[0])
            print(f"{name}, {place}, {summary(results)}", flush=True)


if __name__ == "__main__":
    main()
