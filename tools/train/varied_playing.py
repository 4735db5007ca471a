"""Varies a recording as another player might give it, so that a network meets more players than there are."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.meter import Meter
from tempotui.music.notes import Note, Release
from tempotui.tracking.arrays import Floats
from tempotui.tracking.onsets import gather

FREE_TIME_GENRE = "classical"
# The chances of each change. `vary` can make the first four likelier, and the fifth less likely.
TEMPO_LEAP_CHANCE = 0.1
DROPPED_ONSETS_CHANCE = 0.08
REST_CHANCE = 0.1
STRAYS_CHANCE = 0.08
LOOSENESS_CHANCE = 0.75
NO_PITCHES_CHANCE = 0.04
NO_RELEASES_CHANCE = 0.25
NO_VELOCITIES_CHANCE = 0.15
OTHER_KIT_CHANCE = 0.5
UNSTRUMMED_CHANCE = 0.15  # that a guitar's chords are played on a keyboard, or plucked
WRONG_GENRE_CHANCE = 0.22
WRONG_GENRES = ("generic", "generic", "blues", "rock", "jazz", "funk", "pop", "latin")
MOST_SEMITONES_MOVED = 10
FIXED_VELOCITY = 80
SAME_ONSET_SECONDS = 0.04
LEAST_SHARE_KEPT = 0.5  # of the events, or else none is dropped
MOST_BLUR = 0.3  # the standard deviation of the noise that is added to features

Events = list[Note | Release]


class Recording(NamedTuple):
    played: Sequence[Note | Release]
    beat_time: Floats
    beat: Floats  # each beat's position
    genre: str
    meter: Meter
    in_threes: bool = False


def vary(recording: Recording, random: Generator, mishaps: float = 1) -> Recording:
    """Give a recording other tempi, and perhaps a rest, strays, fewer features or the wrong genre.

    `mishaps` is a factor for the chances of the player's faults.
    """
    is_free = recording.genre == FREE_TIME_GENRE
    beat_time = _other_beat_times(recording, mishaps, random)
    semitones = int(random.integers(-MOST_SEMITONES_MOVED, MOST_SEMITONES_MOVED + 1))
    events = [event for event in recording.played if event.time > recording.beat_time[0] - 0.1]
    time = np.array([event.time for event in events])
    time = time + np.interp(time, recording.beat_time, beat_time - recording.beat_time)
    if random.random() < LOOSENESS_CHANCE / mishaps or is_free:
        time += _looseness(time, random)
    is_kept = _kept(time, beat_time, mishaps, random)
    timed = [(at, event) for at, event, kept in zip(time.tolist(), events, is_kept, strict=True) if kept]
    played = _on_another_instrument(timed, semitones, random)
    if random.random() < OTHER_KIT_CHANCE:
        played = _on_another_kit(played, random)
    if random.random() < UNSTRUMMED_CHANCE:
        played = _unstrummed(played, random)
    if random.random() < STRAYS_CHANCE * mishaps:
        played += _strays(played, len(beat_time) - 1, random)
    played.sort(key=lambda event: event.time)

    genre = recording.genre
    if random.random() < WRONG_GENRE_CHANCE:
        wrong_genre = str(random.choice(WRONG_GENRES))
        if not is_free:
            genre = wrong_genre
    return recording._replace(played=played, beat_time=beat_time, genre=genre)


def blurred(features: NDArray[np.floating], random: Generator) -> Floats:
    """Add noise to features of [onset, feature], so that a network cannot learn a few players by heart.

    A feature that is zero throughout is one that the instrument lacks, and stays zero.
    """
    blur = random.uniform(0, MOST_BLUR)
    noise = random.normal(0, blur, features.shape[1]) + random.normal(0, blur, features.shape)
    noisy: Floats = features + np.where(features.any(axis=0), noise, 0)
    return noisy


def fading_noise(count: int, size: float, fade: float, taps: int, random: Generator) -> Floats:
    """Return a random walk of `count` values, whose steps of about `size` each shrink by `fade` in turn."""
    steps = random.normal(0, size, count + taps - 1)
    return np.convolve(steps, fade ** np.arange(taps), "valid")


def _other_beat_times(recording: Recording, mishaps: float, random: Generator) -> Floats:
    """Stretch the beats to another tempo that drifts, and that has rubato or perhaps a leap."""
    count = len(recording.beat) - 1
    overall = random.normal(0, random.choice([0.07, 0.07, 0.18]))
    drift = random.normal(0, random.choice([0, 0.002, 0.005]), count).cumsum()
    log_stretch = overall + drift
    if recording.genre == FREE_TIME_GENRE:
        log_stretch += _rubato(recording.beat[1:] % recording.meter.beats == 0, random)
    elif random.random() < TEMPO_LEAP_CHANCE * mishaps:
        leap = random.choice([-1, 1]) * random.uniform(0.05, 0.18)
        log_stretch[random.integers(count) :] += leap
    periods = np.diff(recording.beat_time) * np.exp(log_stretch)
    return np.asarray(recording.beat_time[0] + np.append(0, periods.cumsum()))


def _rubato(ends_bar: NDArray[np.bool_], random: Generator) -> Floats:
    """Return each beat's log stretch: a drift, a sway over a few beats, and a breath at some bar lines."""
    count = len(ends_bar)
    freedom = math.exp(random.uniform(-1.4, 0.6))
    drift = fading_noise(count, size=0.018, fade=0.95, taps=61, random=random)
    sway = fading_noise(count, size=0.055, fade=0.4, taps=61, random=random)
    is_deep = random.random(count) < 0.2
    depth = np.where(is_deep, random.exponential(0.18, count), 0)
    breath = np.where(ends_bar, 0.03 + depth, 0)
    eased_breath = np.convolve(breath, [0.15, 0.4, 1, 0.25, 0.05], "same")
    stretch: Floats = freedom * (drift + sway + eased_breath)
    return stretch.clip(-0.4, 0.8)


def _looseness(time: Floats, random: Generator) -> Floats:
    """Return seconds to add to each time: a steady lean, phrases that push or drag, and unevenness."""
    grid = np.arange(0, time[-1], 0.12)
    fade = random.uniform(0.7, 0.95)
    phrases = fading_noise(len(grid), size=1, fade=fade, taps=60, random=random) * math.sqrt(1 - fade**2)
    unevenness = random.normal(size=len(grid))
    lean = random.normal(-0.003, 0.012)
    phrase_seconds = 0.035 * random.random() ** 1.5
    uneven_seconds = 0.013 * random.random()
    lateness = lean + phrase_seconds * phrases + uneven_seconds * unevenness
    return np.asarray(np.interp(time, grid, lateness))


def _kept(time: Floats, beat_time: Floats, mishaps: float, random: Generator) -> NDArray[np.bool_]:
    """Say which events are played. The player may drop an onset regularly, and may rest for some beats."""
    is_kept = np.ones(len(time), bool)
    if random.random() < DROPPED_ONSETS_CHANCE * mishaps:
        onset_number = (np.diff(time, prepend=0) > SAME_ONSET_SECONDS).cumsum()
        is_kept = onset_number % random.integers(7, 20) != 0
    if random.random() < REST_CHANCE * mishaps:
        beats = len(beat_time) - 1
        first = int(random.integers(beats))
        last = min(beats, first + int(random.integers(4, 17)))
        is_kept &= (time < beat_time[first]) | (time > beat_time[last])
    return is_kept if is_kept.mean() > LEAST_SHARE_KEPT else np.ones(len(time), bool)


def _on_another_instrument(
    timed: Sequence[tuple[float, Note | Release]], semitones: int, random: Generator
) -> Events:
    """Put events at their new times, in another key and tone, and perhaps with less said about each."""
    no_pitches = random.random() < NO_PITCHES_CHANCE
    no_releases = random.random() < NO_RELEASES_CHANCE
    no_velocities = random.random() < NO_VELOCITIES_CHANCE
    tone = np.exp(random.normal(0, 0.2, 3))
    played: Events = []
    for time, event in timed:
        if isinstance(event, Release):
            if not (no_releases or no_pitches):
                played.append(Release(time, event.pitch))
            continue
        pitch = event.pitch
        if pitch is not None and not event.is_drum:
            pitch = None if no_pitches else pitch + semitones
        velocity = FIXED_VELOCITY if no_velocities else event.velocity
        bands = tuple(
            min(1.0, band * gain * random.uniform(0.85, 1.15))
            for band, gain in zip(event.bands, tone, strict=False)
        )
        played.append(Note(time, pitch, velocity, event.channel, bands))
    return played


def _on_another_kit(played: Events, random: Generator) -> Events:
    """Give any drums to a drummer with other cymbals, another left foot, and another balance of the kit."""
    timekeepers = (Drum.CLOSED_HAT, Drum.RIDE)
    stand_ins = {drum: timekeepers[random.integers(len(timekeepers))] for drum in timekeepers}
    left_out = {drum for drum in (Drum.PEDAL_HAT, Drum.CRASH, Drum.OPEN_HAT) if random.random() < 0.3}
    gains = {drum: math.exp(random.normal(0, 0.2)) for drum in Drum}
    softest = random.choice([0, 0, 40])  # Some play no ghost notes.
    kept: Events = []
    for event in played:
        if not (isinstance(event, Note) and event.is_drum and event.pitch is not None):
            kept.append(event)
        elif (drum := nearest_drum(event.pitch)) not in left_out and event.velocity >= softest:
            velocity = min(127, max(1, round(event.velocity * gains[drum])))
            kept.append(replace(event, pitch=stand_ins.get(drum, drum).value, velocity=velocity))
    return kept if len(kept) > LEAST_SHARE_KEPT * len(played) else played


def _unstrummed(played: Events, random: Generator) -> Events:
    """Put the notes of each chord closer together, and in any order."""
    spread = random.uniform(0, 0.5)
    events: Events = [event for event in played if isinstance(event, Release)]
    for onset in gather(sorted(played, key=lambda event: event.time)):
        delays = random.permutation([spread * (note.time - onset.time) for note in onset.notes]).tolist()
        events += (
            replace(note, time=onset.time + late) for note, late in zip(onset.notes, delays, strict=True)
        )
    return events


def _strays(played: Events, beats: int, random: Generator) -> list[Note]:
    """Return copies of a few of the notes, each up to a second late."""
    notes = [event for event in played if isinstance(event, Note)]
    count = int(beats * random.uniform(0.03, 0.2))
    copied = [notes[index] for index in random.choice(len(notes), count)]
    return [replace(note, time=note.time + random.uniform(0, 1)) for note in copied]
