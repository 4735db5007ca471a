"""A generated blues pianist, with human timing and a tempo that moves."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tempotui.maths import clamp_size
from tempotui.music.harmony.chords import Chord, Key
from tempotui.music.harmony.form import STANDARD, Chart
from tempotui.music.meter import Meter
from tempotui.music.notes import Note, Played, Release

DEMO_GENRE = "blues"
DEMO_BPM = 100.0
DEMO_KEY = Key("A")
SWING = 0.655  # the place of the off-beat
TIMING_SECONDS = 0.011  # the standard deviation of each attack
MOST_TIMING_BEATS = 0.04  # by which an attack may stray, which keeps the beats in order
STRUM_SECONDS = 0.004  # by which each note may stray from its attack
VELOCITY_SCATTER = 7
LOWEST_PITCH = 40
FIRST_BAR_WITH_LICKS = 4
CHANCE_OF_LICK = 0.6

# The left hand's upper note on each beat, in semitones above the root.
_BOOGIE = (7, 9, 10, 9, 7)
# Right-hand licks: (thirds of a beat into the bar, semitones above the tonic).
_LICKS = (
    ((2, 3), (3, 4), (5, 7), (6, 12)),
    ((0, 12), (1, 10), (2, 7), (3, 6), (4, 5), (5, 3), (6, 0)),
    ((3, 7), (5, 10), (6, 12), (8, 15), (9, 12)),
    ((0, 15), (2, 12), (3, 10), (5, 12), (8, 7)),
    ((5, 0), (6, 3), (7, 5), (8, 6), (9, 7), (11, 10)),
)


class _Written(NamedTuple):
    third: int  # of a beat, since the bar began
    pitch: int
    velocity: int


class _Third(NamedTuple):
    """How a third of the beat is played."""

    place: float
    beats: float  # for which its notes are held


_THIRDS = (_Third(0, 0.25), _Third(SWING / 2, 0.2), _Third(SWING, 0.2))


def demo_player(
    key: Key,
    meter: Meter,
    bpm: float,
    start: float,
    seed: int = 0,
    chart: Chart | None = None,
    choruses: int | None = None,
) -> Iterator[Played]:
    """Choruses in time order, with beat one at `start`. By default they are an endless standard blues."""
    chart = chart or STANDARD.chart(key)
    chance = random.Random(seed)
    beats = itertools.pairwise(demo_beats(bpm, start))
    for bars_played, place in enumerate(chart.place_after(0).onwards()):
        if choruses and place.chorus > choruses:
            return
        chart = place.chart
        bar = place.bar
        has_lick = bars_played >= FIRST_BAR_WITH_LICKS and chance.random() < CHANCE_OF_LICK
        right_hand = _lick(chart, chance) if has_lick else _chord(chart, bar)
        written = _left_hand(chart, meter, bar) + right_hand
        for beat in range(chart.beats_in(bar, meter.beats)):
            began, ended = next(beats)
            yield from _play_beat(written, beat, began, ended - began, chance)


def demo_beats(bpm: float, start: float) -> Iterator[float]:
    """When the player feels each beat: pushing on and easing back, by up to 8 %."""
    time = start
    for beat in itertools.count():
        yield time
        time += 60 / (bpm * (1 + 0.06 * math.sin(beat / 15) + 0.02 * math.sin(beat / 6.5)))


def _play_beat(
    written: Sequence[_Written], beat: int, began: float, period: float, chance: random.Random
) -> list[Played]:
    events: list[Played] = []
    for number, third in enumerate(_THIRDS, start=3 * beat):
        lateness = clamp_size(chance.gauss(0, TIMING_SECONDS), MOST_TIMING_BEATS * period)
        attack = began + third.place * period + lateness
        for note in written:
            if note.third == number:
                struck = attack + chance.uniform(-STRUM_SECONDS, STRUM_SECONDS)
                velocity = note.velocity + chance.randint(-VELOCITY_SCATTER, VELOCITY_SCATTER)
                events.append(Note(struck, note.pitch, velocity))
                events.append(Release(struck + third.beats * period, note.pitch))
    return sorted(events, key=lambda event: event.time)


def _left_hand(chart: Chart, meter: Meter, bar: int) -> list[_Written]:
    """A boogie: the root and a rocking upper note, on each beat and more softly on each off-beat."""
    notes = []
    for beat, chord in enumerate(chart.chords(bar, meter.beats)):
        root = _low_root(chart, chord)
        upper = root + _upper_interval(chord, beat)
        on_beat_velocity = 94 if beat == 0 else 80
        for third, velocity in ((3 * beat, on_beat_velocity), (3 * beat + 2, 62)):
            notes += [_Written(third, root, velocity), _Written(third, upper, velocity - 6)]
    return notes


def _chord(chart: Chart, bar: int) -> list[_Written]:
    """The chord on beat one."""
    chord = chart.bar(bar).chords[0]
    return [_Written(0, _low_root(chart, chord) + 12 + interval, 82) for interval in chord.tones[:3]]


def _lick(chart: Chart, chance: random.Random) -> list[_Written]:
    tonic = 60 + chart.key.pitch_class
    is_minor = chart.bars[0].chords[0].is_minor
    notes = []
    for third, interval in chance.choice(_LICKS):
        in_key = 3 if is_minor and interval == 4 else interval
        notes.append(_Written(third, tonic + in_key, 84))
    return notes


def _low_root(chart: Chart, chord: Chord) -> int:
    return LOWEST_PITCH + (chart.key.pitch_of(chord.root) - LOWEST_PITCH) % 12


def _upper_interval(chord: Chord, beat: int) -> int:
    match chord.tones[:2]:
        case (4, 7):
            return _BOOGIE[beat]
        case (3, 7):  # A minor chord rocks only as far as its flat sixth.
            return min(_BOOGIE[beat], 8)
        case _:
            return chord.tones[1]
