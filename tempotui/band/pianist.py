"""Comping: close voicings that leave the root to the bass, each as near as can be to the last."""

import random

from tempotui.music.chords import Chord, Key
from tempotui.music.drum_loop import Stroke
from tempotui.music.form import Place

LOWEST, MIDDLE = 52, 62  # the lowest note of a voicing, and where it tends to sit
VELOCITY = 66

# A bar in thirds of a beat: x strikes, o strikes softly, - holds and . rests. Each chorus takes the next.
_RHYTHMS = {
    "shuffle": ("x-. ..x --- ... ...", "... x.. ... x.. ...", "x-- --. ..x --. ...", "x.. ..x ... x-. ..."),
    "boogie": ("..x ..x ..x ..x ..x", "x.o x.o x.o x.o x.o", "..x ... ..x ..x ..."),
    "walking": ("x-. ..x ... ... ...", "..x ... x-- ... ...", "x-- --. ..x ... x..", "... x-. ..x --. ..."),
    "slow": ("xoo xoo xoo xoo xoo", "x-- --- x-- --o x--", "x-- xoo x-- xoo x--"),
}


class Pianist:
    def __init__(self) -> None:
        self._voicing: tuple[int, ...] = (MIDDLE,)

    def bar(self, style: str, place: Place, beats: int) -> list[Stroke]:
        """The chords for one bar. Positions count from the bar line, with the off-beat at 2/3."""
        rhythms, chords = _RHYTHMS[style], place.chart.chords(place.bar, beats)
        # A jazz player answers freely. The others keep a figure for a chorus.
        chance = random.Random(f"{place.chorus} {place.bar}")
        free = chance.randrange(len(rhythms)) if style == "walking" else 0
        cells = list(rhythms[(place.chorus - 1 + free) % len(rhythms)].replace(" ", "")[: 3 * beats])
        changes = [3 * beat for beat in range(beats) if beat == 0 or chords[beat] != chords[beat - 1]]
        for change, end in zip(changes, [*changes[1:], len(cells)], strict=True):
            if cells[change] == "-" or not {"x", "o"} & set(cells[change:end]):
                cells[change] = "x"  # no chord is held over a change, and none goes unplayed

        strokes = []
        for index, cell in enumerate(cells):
            if cell in "xo":
                rest = "".join(cells[index + 1 :])
                length = (len(rest) - len(rest.lstrip("-")) + 0.7) / 3
                voicing = self._voice(chords[index // 3], place.chart.key)
                velocity = VELOCITY - 14 * (cell == "o")
                strokes += [Stroke(index / 3, pitch, velocity, length) for pitch in voicing]
        return strokes

    def close(self, chord: Chord, key: Key, beats: int) -> list[Stroke]:
        return [Stroke(0, pitch, VELOCITY + 14, beats) for pitch in self._voice(chord, key)]

    def _voice(self, chord: Chord, key: Key) -> tuple[int, ...]:
        third, fifth, *rest = chord.tones
        tones = (third, *rest) if len(rest) > 1 else (third, fifth, *(rest or [0]))
        classes = {(key.pitch_of(chord.root) + up) % 12 for up in tones}
        notes = [pitch for pitch in range(LOWEST, LOWEST + 24) if pitch % 12 in classes]
        last = self._voicing

        def effort(voicing: tuple[int, ...]) -> float:
            moves = sum(min(abs(pitch - old) for old in last) for pitch in voicing)
            return moves + 0.4 * abs(sum(voicing) / 3 - MIDDLE)

        if {pitch % 12 for pitch in last} != classes:
            self._voicing = min((tuple(notes[n : n + 3]) for n in range(len(notes) - 2)), key=effort)
        return self._voicing
