"""Bass lines. Whatever the style, each chord begins on its root."""

import itertools
import random
from collections.abc import Iterator

from tempotui.music.chords import Chord
from tempotui.music.drum_loop import Stroke
from tempotui.music.form import Place

LOWEST, HIGHEST = 28, 52  # the open E string, and two octaves up
ON_BEAT, OFF_BEAT = 92, 72  # velocities

# Two bars of degrees, one for each beat. Each chorus takes the next riff.
_RIFFS = {
    "shuffle": ("1156 1156", "1875 1875", "1356 1356", "1157 8753"),
    "boogie": ("1356 7653", "1356 8653", "1356 1365"),
    "slow": ("1-35 1-56", "1-5- 1-87", "1356 8-5-"),  # - holds the note before
}


class Bassist:
    def __init__(self) -> None:
        self._last = 36  # the pitch that a walk goes on from

    def bar(self, style: str, place: Place, beats: int) -> list[Stroke]:
        """The bass line for one bar. Positions count from the bar line, with the off-beat at 2/3."""
        strokes: list[Stroke] = []
        chart, beat = place.chart, 0
        chords = chart.chords(place.bar, beats)
        chance = random.Random(f"{place.chorus} {place.bar}")
        for chord, run in itertools.groupby(chords):
            length = len(list(run))
            following = (*chords, *chart.chords(place.bar + 1, beats))[beat + length]
            root, bass, goal = (chart.key.pitch_of(d) for d in (chord.root, chord.bass, following.bass))
            if style == "walking":
                line = self._walk(chord, root, bass, goal, length, chance)
            else:
                line = _riff(style, place, beats, chord, length)
                if following != chord and length > 2 and place.chorus > 1 and chance.random() < 0.6:
                    line[-1] = _approach(_low(goal), chance)
            strokes += _phrase(style, line, beat)
            beat += length
        return strokes

    def close(self, pitch_class: int, beats: int) -> list[Stroke]:
        return [Stroke(0, _low(pitch_class), ON_BEAT + 10, beats)]

    def _walk(
        self, chord: Chord, root: int, bass: int, goal: int, length: int, chance: random.Random
    ) -> list[int | None]:
        """A walking line from the root through chord tones, to a half step from the next root."""
        line = [_nearest(bass, self._last)]
        tones = {(root + up) % 12 for up in (0, *chord.tones[:3])}
        upwards = chance.random() > (line[0] - LOWEST) / (HIGHEST - LOWEST)
        while len(line) < length - 1:
            above = [p for p in range(line[-1] + 1, HIGHEST + 1) if p % 12 in tones]
            below = [p for p in range(line[-1] - 1, LOWEST - 1, -1) if p % 12 in tones]
            line.append(((above or below) if upwards else (below or above))[0])
        if length > 1:
            target = _nearest(goal, line[-1])
            step = _approach(target, chance)
            line.append(max(LOWEST, 2 * target - step) if step == line[-1] else step)
        self._last = line[-1]
        return list(line)


def _riff(style: str, place: Place, beats: int, chord: Chord, length: int) -> list[int | None]:
    """A pitch, or None for a hold, for each of a chord's `length` beats."""
    chart = place.chart
    root, bass = _low(chart.key.pitch_of(chord.root)), _low(chart.key.pitch_of(chord.bass))
    # The second bar of a riff needs the first, and so the same chord.
    goes_on = length == beats and chart.chords(place.bar, beats) == chart.chords(place.bar - 1, beats)
    second = goes_on and place.bar % 2 == 1
    riff = _RIFFS[style][(place.chorus - 1) % len(_RIFFS[style])].split()[second] + "5"  # for a fifth beat
    line = [None if step == "-" else root + _above(chord, step) for step in riff[:length]]
    if not (second and bass == root):
        line[0] = bass
    return line


def _phrase(style: str, line: list[int | None], first: int) -> Iterator[Stroke]:
    """The rhythm of a line that has a pitch, or a hold, for each beat."""
    for index, pitch in enumerate(line):
        if pitch is None:
            continue
        beat = first + index
        held = 1 + len(list(itertools.takewhile(lambda other: other is None, line[index + 1 :])))
        if style == "walking":
            yield Stroke(beat, pitch, ON_BEAT - 4 * (beat % 2), 0.92)
        elif style == "boogie" or (style == "shuffle" and beat % 2 == 0):
            yield Stroke(beat, pitch, ON_BEAT, 0.45)
            yield Stroke(beat + 2 / 3, pitch, OFF_BEAT, 0.22)
        elif held > 1:
            yield Stroke(beat, pitch, ON_BEAT, held - 0.55)
            yield Stroke(beat + held - 1 / 3, pitch, OFF_BEAT, 0.22)
        else:
            yield Stroke(beat, pitch, ON_BEAT - 4, 0.85)


def _above(chord: Chord, step: str) -> int:
    """Semitones from the root to a degree of a riff, bent to suit the chord."""
    third, fifth, seventh = (*chord.tones, 12)[:3]
    sixth = 9 if (third, fifth) == (4, 7) else seventh
    return {"1": 0, "3": third, "5": fifth, "6": sixth, "7": seventh, "8": 12}[step]


def _low(pitch_class: int) -> int:
    return LOWEST + (pitch_class - LOWEST) % 12


def _nearest(pitch_class: int, to: int) -> int:
    return min(range(_low(pitch_class), HIGHEST, 12), key=lambda pitch: abs(pitch - to))


def _approach(goal: int, chance: random.Random) -> int:
    return goal + 1 if goal == LOWEST or chance.random() < 0.35 else goal - 1
