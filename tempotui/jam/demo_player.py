"""A generated blues pianist, with human timing and a tempo that moves."""

import itertools
import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import STANDARD, Bars, Chart
from tempotui.music.meter import Meter
from tempotui.music.notes import Note, Played, Release

DEMO_GENRE = "blues"
DEMO_BPM = 100.0
DEMO_KEY = Key("A")
SWING = 0.655
TIMING = 0.011  # seconds: the standard deviation of each attack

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


def demo_player(
    key: Key, meter: Meter, bpm: float, start: float, seed: int = 0, bars: Bars = ()
) -> Iterator[Played]:
    """Endless choruses, in time order, with beat one at `start`. By default they are the standard blues."""
    chart = Chart(key, bars or (STANDARD.minor if key.minor else STANDARD.major))
    chance = random.Random(seed)
    beat_times = demo_beats(bpm, start)
    time = next(beat_times)
    for bar in itertools.count():
        written = _bar(chart, meter, bar, chance)
        for beat in range(meter.beats):
            began = time
            time = next(beat_times)
            events: list[Played] = []
            period = time - began
            slack = 0.04 * period  # the most that an attack may stray, which keeps the beats in order
            for third, fraction, length in ((0, 0, 0.25), (1, SWING / 2, 0.2), (2, SWING, 0.2)):
                attack = began + fraction * period + max(-slack, min(slack, chance.gauss(0, TIMING)))
                for note in (note for note in written if note.third == 3 * beat + third):
                    struck = attack + chance.uniform(-0.004, 0.004)
                    events.append(Note(struck, note.pitch, note.velocity + chance.randint(-7, 7)))
                    events.append(Release(struck + length * period, note.pitch))
            yield from sorted(events, key=lambda event: event.time)


def demo_beats(bpm: float, start: float) -> Iterator[float]:
    """When the player feels each beat: pushing on and easing back, by up to 8 %."""
    time = start
    for beat in itertools.count():
        yield time
        time += 60 / (bpm * (1 + 0.06 * math.sin(beat / 15) + 0.02 * math.sin(beat / 6.5)))


def _bar(chart: Chart, meter: Meter, bar: int, chance: random.Random) -> list[_Written]:
    chords = chart.chords(bar, meter.beats)
    tonic = 60 + chart.key.pitch_class
    roots = [40 + (chart.key.pitch_of(chord.root) - 4) % 12 for chord in chords]
    notes = []
    for beat, (chord, root) in enumerate(zip(chords, roots, strict=True)):
        rocking = {(4, 7): _BOOGIE[beat], (3, 7): min(_BOOGIE[beat], 8)}  # by a chord's third and fifth
        upper = rocking.get((chord.tones[0], chord.tones[1]), chord.tones[1])
        for third, velocity in ((3 * beat, 94 if beat == 0 else 80), (3 * beat + 2, 62)):
            notes += [_Written(third, root, velocity), _Written(third, root + upper, velocity - 6)]
    if bar >= 4 and chance.random() < 0.6:
        minor = chart.bars[0][0].is_minor
        lick = ((third, 3 if minor and up == 4 else up) for third, up in chance.choice(_LICKS))
        return notes + [_Written(third, tonic + up, 84) for third, up in lick]
    return notes + [_Written(0, roots[0] + 12 + up, 82) for up in chords[0].tones[:3]]
