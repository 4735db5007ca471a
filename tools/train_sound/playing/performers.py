"""The players that the networks learn from: passages of the corpus, on many instruments and in many rooms."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tempotui.audio.pitch.pitch_network import LAG_FRAMES, PITCHES
from tempotui.audio.pitch.pitch_spectrum import PITCH_FRAME_SECONDS
from tempotui.files.corpus.corpus_index import Performance
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.tracking.arrays import Floats
from tools.arranging import KITS, in_beats, notes_of
from tools.studio import Stem
from tools.train_sound.playing import additive, real_guitar, singing
from tools.train_sound.playing.additive import RATE, TICK, Contour, one_of, spread
from tools.train_sound.playing.recording import SECONDS, background, in_a_room, overdriven, rendered

# General MIDI programs, from 0.
GUITARS = (24, 25, 25, 25, 26, 27, 28)
ELECTRIC_GUITARS = (26, 27, 27, 28, 29, 30)
KEYS = (0, 0, 1, 2, 4, 5, 21)
BASSES = (32, 33, 34, 35)
LEADS = (22, 22, 22, 29, 30, 40, 53, 54, 56, 57, 59, 64, 65, 66, 67, 71, 73)
SOLOS = ("guitar-solo", "blues-solo", "jazz-solo")

Voice = Callable[[Floats, float, float, float, Generator], tuple[Floats, list[Contour]]]


class Sources(NamedTuple):
    performances: Sequence[Performance]  # of MIDI
    recordings: Sequence[Performance]  # of a guitar, with its notes labelled
    fonts: Sequence[Path]


class Tempo(NamedTuple):
    beat: float  # seconds
    first_beat: float


class Performer(NamedTuple):
    sound: NDArray[np.float16]  # with a power of one, if they play at all
    noise: NDArray[np.float16]
    truth: NDArray[np.uint8]  # as the pitch network's outputs, from 0 to 255

    @property
    def heard(self) -> NDArray[np.float32]:
        return self.sound.astype(np.float32) + self.noise


class Kind(NamedTuple):
    share: float
    collections: tuple[str, ...] = ()  # with none, a simple tune is made up
    programs: tuple[int, ...] = ()
    voice: Voice | None = None  # it can play the notes too
    lowest: int = 40
    highest: int = 88
    bends: float = 0.0
    is_line: bool = False  # each note ends before the next


GUITAR_SOLO = Kind(0.13, ("guitar-solo", *SOLOS), GUITARS, additive.plucked, bends=0.15)
GUITAR_CHORDS = Kind(0.25, ("guitar-comp",), GUITARS, additive.plucked, lowest=38)
HORN = Kind(0.09, SOLOS, LEADS, additive.blown, highest=98, bends=0.2, is_line=True)
SINGER = Kind(0.14, (), (), singing.sung, bends=0.3, is_line=True)
PIANO = Kind(0.05, ("pop-piano",), KEYS, lowest=30, highest=98)
BASS = Kind(0.06, SOLOS, BASSES, additive.plucked, lowest=23, highest=52, bends=0.03, is_line=True)
LOW_BASS = BASS._replace(share=0.02, highest=38, bends=0.0)
POWER_CHORDS = Kind(0.05, SOLOS, ELECTRIC_GUITARS, additive.plucked, lowest=36, highest=57, is_line=True)
OVERDRIVEN_SOLO = Kind(0.02, SOLOS, ELECTRIC_GUITARS, additive.plucked, bends=0.2, is_line=True)
PURE = Kind(0.06, SOLOS, (), additive.pure, highest=98, bends=0.1)
DRUMMER = Kind(0.05)
NOISES = Kind(0.03)
NOBODY = Kind(0.05)
KINDS = (
    GUITAR_SOLO, GUITAR_CHORDS, HORN, SINGER, PIANO, BASS, LOW_BASS, POWER_CHORDS, OVERDRIVEN_SOLO, PURE,
    DRUMMER, NOISES, NOBODY,
)  # fmt: skip


def any_pulse(random: Generator) -> Tempo:
    return Tempo(60 / spread(random, 65, 175), random.uniform(0.1, 1))


def real_player(sources: Sources, random: Generator) -> tuple[Performer, Tempo]:
    passage = real_guitar.passage(sources.recordings, SECONDS, random)
    stop = _stopping_time(random)
    fade = np.clip((stop - np.arange(SECONDS * RATE) / RATE) / 0.06, 0, 1)
    played = [
        Contour(start, pitches[: round((stop - start) / TICK)])
        for start, pitches, _ in passage.played
        if start < stop - 0.04
    ]
    player = _player(in_a_room(passage.sound * fade, random), background(random), played)
    return player, Tempo(passage.beat, passage.first_beat)


def made_up_player(sources: Sources, pulse: Tempo, random: Generator) -> Performer:
    """Draw a player who keeps to the pulse, as one would to a band's."""
    kind = KINDS[random.choice(len(KINDS), p=[kind.share for kind in KINDS])]
    font = one_of(sources.fonts, random)
    if kind is NOBODY:
        return _player(np.zeros(SECONDS * RATE), background(random), [])
    if kind is DRUMMER:
        return _player(in_a_room(_drums(sources, pulse, font, random), random), background(random), [])
    if kind is NOISES:
        noises = one_of((additive.knocks, additive.talk), random)(SECONDS, random)
        return _player(in_a_room(noises, random), background(random), [])
    sound, played = _performed(sources, kind, _passage(sources, kind, pulse, random), font, random)
    if kind in (POWER_CHORDS, OVERDRIVEN_SOLO):
        sound = overdriven(sound, random)
    sound /= sound.std() + 1e-9
    if random.random() < 0.2:  # as from a synthesiser or down a lead, with no room
        return _player(sound, background(random) * random.choice([0, 0.1]), played)
    if random.random() < 0.15:
        other = (
            _drums(sources, pulse, font, random)
            if random.random() < 0.4
            else additive.knocks(SECONDS, random)
        )
        sound += other / (other.std() + 1e-9) * spread(random, 0.03, 0.5)
    return _player(in_a_room(sound, random), background(random), played)


def _player(sound: Floats, noise: Floats, played: Sequence[Contour]) -> Performer:
    truth = np.rint(255 * _truth(played)).astype(np.uint8)
    return Performer(sound.astype(np.float16), noise.astype(np.float16), truth)


def _stopping_time(random: Generator) -> float:
    return random.uniform(4, SECONDS) if random.random() < 0.25 else SECONDS - 0.2


def _performed(
    sources: Sources, kind: Kind, notes: Floats, font: Path, random: Generator
) -> tuple[Floats, list[Contour]]:
    tuning = np.clip(random.normal(0, 0.14), -0.38, 0.38)
    if kind is GUITAR_CHORDS and sources.recordings and random.random() < 0.3:
        sound = real_guitar.sampled(sources.recordings, notes, SECONDS, tuning, random)
    elif kind.voice and (not kind.programs or random.random() < 0.55):
        return kind.voice(notes, SECONDS, tuning, kind.bends, random)
    else:
        sound = _sampled(notes, int(random.choice(kind.programs)), font, tuning, random)
    steady = (Contour(start, np.full(round((end - start) / TICK), pitch)) for start, end, pitch, _ in notes)
    return sound, list(steady)


def _drums(sources: Sources, pulse: Tempo, font: Path, random: Generator) -> Floats:
    notes = _excerpt(sources, "drums", pulse, random)
    return rendered(Stem(notes, int(random.choice(KITS)), DRUM_CHANNEL), font, RATE)


def _excerpt(sources: Sources, collection: str, pulse: Tempo, random: Generator) -> Floats:
    """Put part of a performance on the pulse, or on half or twice that, whichever is near its own tempo."""
    performance = one_of([each for each in sources.performances if each.collection == collection], random)
    notes = in_beats(performance)
    own_beat = np.ptp(notes_of(performance)[:, 0]) / np.ptp(notes[:, 0])
    beat = pulse.beat * 2 ** round(np.log2(1.15 * own_beat / pulse.beat))
    first = np.floor(random.uniform(0, max(1, notes[-1, 0] - 0.7 * SECONDS / beat)))
    notes = notes[notes[:, 0] >= first]
    notes[:, :2] = (notes[:, :2] - np.floor(notes[0, 0])) * beat + pulse.first_beat + random.normal(0, 0.012)
    return np.asarray(notes[(notes[:, 0] > 0.02) & (notes[:, 0] < _stopping_time(random))])


def _passage(sources: Sources, kind: Kind, pulse: Tempo, random: Generator) -> Floats:
    if kind is SINGER:
        return singing.tune(_stopping_time(random), pulse.beat, pulse.first_beat, random)
    if kind is LOW_BASS or (kind in (BASS, POWER_CHORDS) and random.random() < 0.7):
        notes = singing.tune(_stopping_time(random), pulse.beat, pulse.first_beat, random)
    else:
        notes = _excerpt(sources, random.choice(kind.collections), pulse, random)
    if kind is LOW_BASS:  # A tune would seldom reach the lowest notes, which are the hardest.
        notes[:, 2] = np.floor(random.triangular(kind.lowest - 3, kind.lowest, kind.highest + 4, len(notes)))
        notes[:, 2] = notes[:, 2].clip(kind.lowest, kind.highest)
    else:
        notes = _within_range(notes, kind, random)
    if len(np.unique(notes[:, 3])) == 1:
        phrasing = np.interp(notes[:, 0], np.linspace(0, SECONDS, 50), random.normal(size=50))
        notes[:, 3] = random.uniform(65, 100) + 9 * phrasing + random.normal(0, 9, len(notes))
    notes[:, 3] = notes[:, 3].clip(35, 127)
    if kind in (GUITAR_SOLO, GUITAR_CHORDS) and random.random() < 0.3:  # the strings are left to ring on
        rings = random.random(len(notes)) < 0.4
        notes[rings, 1] += random.exponential(0.3, rings.sum())
    notes = _without_overlaps(notes, kind)
    return _with_fifths(notes, random) if kind is POWER_CHORDS else notes


def _within_range(notes: Floats, kind: Kind, random: Generator) -> Floats:
    down = kind.lowest - notes[:, 2].min(initial=kind.highest + 60)
    up = kind.highest - notes[:, 2].max(initial=0)
    low, high = sorted((down, up))
    if kind in (BASS, POWER_CHORDS):
        shift = down + random.uniform(-4, random.choice([1, max(1, up - down)]))
    elif kind.bends and random.random() < 0.6:
        shift = random.uniform(low, high)
    else:
        shift = np.clip(random.normal(0, 3), low, high)
    notes[:, 2] += round(shift)
    return notes[(notes[:, 2] >= kind.lowest) & (notes[:, 2] <= kind.highest)]


def _without_overlaps(notes: Floats, kind: Kind) -> Floats:
    same_pitch_gap = 0.04 if kind is HORN else 0.01
    other_pitch_gap = 0 if kind.is_line else -np.inf
    for index, (start, _, pitch, _) in enumerate(notes):
        earlier = notes[:index]
        gaps = np.where(earlier[:, 2] == pitch, same_pitch_gap, other_pitch_gap)
        earlier[:, 1] = np.minimum(earlier[:, 1], start - gaps)
    return notes[notes[:, 1] - notes[:, 0] > 0.04]


def _with_fifths(roots: Floats, random: Generator) -> Floats:
    strum = random.uniform(0, 0.012)
    strings = [roots, roots + np.array([strum, 0, 7, 0])]
    if random.random() < 0.25:
        strings.append(roots + np.array([2 * strum, 0, 12, 0]))
    notes = np.concatenate(strings)
    return notes[notes[:, 0].argsort()]


def _sampled(notes: Floats, program: int, font: Path, tuning: float, random: Generator) -> Floats:
    """Play in another key, and at another speed to make up for it, which changes the instrument's size."""
    shift = int(random.integers(-3, 4))
    speed = 2 ** ((shift + tuning) / 12)
    moved = notes * [speed, speed, 1, 1] - [0, 0, shift, 0]
    return rendered(
        Stem(moved, program, 0, vibrato=int(random.choice([0, 0, 50]))), font, round(RATE / speed)
    )


def _truth(played: Sequence[Contour]) -> Floats:
    """Return what the pitch network should say, as [onset or sounding, pitch, frame]."""
    truth = np.zeros((2, len(PITCHES), round(SECONDS / PITCH_FRAME_SECONDS)))
    middles = (np.arange(truth.shape[2]) + 0.5 - LAG_FRAMES) * PITCH_FRAME_SECONDS
    for start, pitches, meant in played:
        named = round(meant or float(np.median(pitches[: round(0.12 / TICK)])))
        if named in PITCHES:
            begins = truth[0, named - PITCHES.start]
            np.maximum(begins, np.minimum(1, 1.5 - abs(middles - start) / PITCH_FRAME_SECONDS), out=begins)
        frames = np.flatnonzero((middles >= start) & (middles < start + len(pitches) * TICK - 1e-6))
        rows = np.rint(pitches[((middles[frames] - start) / TICK).astype(int)]).astype(int) - PITCHES.start
        truth[1, rows.clip(0, len(PITCHES) - 1), frames] = 1
    return truth
