"""Recordings whose notes are labelled, as they were played and as samples from which chords are made."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tempotui.audio import RATE as FILE_RATE
from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.corpus.labels import read_labels
from tempotui.files.sound.sound_reader import read_sound
from tempotui.tracking.arrays import Floats
from tools.train_sound.playing.additive import RATE, TICK, Contour, mix_in, one_of, spread

LEAD_IN_SECONDS = 0.012  # of a sample, that come before its note
SHORTEST_SAMPLE_SECONDS = 0.16


class Excerpt(NamedTuple):
    sound: Floats
    played: list[Contour]
    beat: float  # seconds
    first_beat: float


class _Sample(NamedTuple):
    pitch: float
    sound: Floats  # at FILE_RATE


def is_fitted(performance: Performance) -> bool:
    """Whether it is a labelled recording that training may hear.

    GuitarSet has one guitarist here, so the split is by piece: those on its first progression are fitted, and
    the others are held out.
    """
    progression = performance.path.stem.partition("-")[0]
    return performance.path.with_suffix(".notes").exists() and progression.endswith("1")


def passage(recordings: Sequence[Performance], seconds: float, random: Generator) -> Excerpt:
    """Draw a stretch of one of the recordings, played faster or slower, and so in another key."""
    sizes = np.array([len(_read(recording)[1]) for recording in recordings])
    recording = recordings[random.choice(len(recordings), p=sizes / sizes.sum())]
    sound, notes = _read(recording)
    shift = random.integers(-4, 6) + np.clip(random.normal(0, 0.1), -0.3, 0.3)
    speed = 2 ** (shift / 12)
    began = random.uniform(notes[0, 0] - 1, max(notes[0, 0], notes[-1, 1] - seconds * speed))
    heard = _resampled(sound[round(began * FILE_RATE) :][: round(seconds * speed * FILE_RATE)], speed)
    heard = np.pad(heard, (0, round(seconds * RATE)))[: round(seconds * RATE)]
    times = (notes[:, :2] - began) / speed
    played = [
        Contour(start, np.full(max(1, round((end - start) / TICK)), pitch + shift))
        for (start, end), pitch in zip(times, notes[:, 2], strict=True)
        if end > 0 and start < seconds
    ]
    beats = (np.array(read_labels(recording.path).time) - began) / speed
    return Excerpt(heard, played, float(np.median(np.diff(beats))), float(beats[beats > 0][0]))


def sampled(
    recordings: Sequence[Performance], notes: Floats, seconds: float, tuning: float, random: Generator
) -> Floats:
    """Play each note by a real one near it in pitch, and move its end in `notes` to where that ends."""
    samples = [sample for recording in recordings for sample in _samples(recording)]
    pitches = np.array([sample.pitch for sample in samples])
    lengths = np.array([len(sample.sound) / FILE_RATE for sample in samples])
    sound = np.zeros(round(seconds * RATE))
    for note in notes:
        start, end, pitch, velocity = note
        speeds = 2 ** ((pitch + tuning + random.normal(0, 0.04) - pitches) / 12)
        lacking = np.maximum(0, 1 - lengths / speeds / (end - start))
        faults = abs(pitch - pitches) / 4 + 2 * lacking
        chosen = one_of(np.argsort(faults)[:12].tolist(), random)
        kept = round((LEAD_IN_SECONDS + (end - start + 0.03) * speeds[chosen]) * FILE_RATE)
        string = _resampled(samples[chosen].sound[:kept], speeds[chosen])
        time = np.arange(len(string)) / RATE
        string *= np.minimum(1, time / 0.004) * np.minimum(1, time[::-1] / spread(random, 0.015, 0.06))
        mix_in(
            sound,
            start - LEAD_IN_SECONDS / speeds[chosen],
            string * (velocity / 90) ** 2 * random.lognormal(0, 0.25),
        )
        note[1] = min(end, start + time[-1] - 0.03)
    return sound


@cache
def _read(recording: Performance) -> tuple[Floats, Floats]:
    sound = np.concatenate(list(read_sound(recording.path)), dtype=float)
    return sound, np.loadtxt(recording.path.with_suffix(".notes"))[:, :3]


@cache
def _samples(recording: Performance) -> list[_Sample]:
    """Cut out the notes that sound alone."""
    sound, notes = _read(recording)
    samples = []
    for start, end, pitch in notes:
        others = notes[(notes[:, 0] != start) & (notes[:, 1] > start + 0.02)]
        end = min(end, others[:, 0].min(initial=np.inf) - 0.01)
        if end - start > SHORTEST_SAMPLE_SECONDS:
            string = sound[round((start - LEAD_IN_SECONDS) * FILE_RATE) : round(end * FILE_RATE)]
            samples.append(_Sample(pitch, string / string[: FILE_RATE // 8].std()))
    return samples


def _resampled(sound: Floats, speed: float) -> Floats:
    """Go from FILE_RATE to RATE. The recordings hold nothing high enough for straight lines to spoil."""
    places = np.arange(0, len(sound) - 1, speed * FILE_RATE / RATE)
    return np.asarray(np.interp(places, np.arange(len(sound)), sound))
