"""Song forms: the twelve-bar blues in its kinds, and a form set in a key."""

from dataclasses import dataclass

from tempotui.music.chords import Chord, Key, parse_chord

CHORUS_BARS = 12

Bars = tuple[tuple[Chord, ...], ...]  # the chords of a bar share it equally


@dataclass(frozen=True)
class Form:
    name: str
    description: str
    major: Bars
    minor: Bars  # what it is in a minor key
    key: Key | None = None  # the one it was written in, if any


@dataclass(frozen=True)
class Chart:
    """One chorus. Its bars count from 0, and come round."""

    key: Key
    bars: Bars

    def chords(self, bar: int, beats: int) -> tuple[Chord, ...]:
        """The chord on each beat of a bar."""
        chords = self.bars[bar % len(self.bars)]
        return tuple(chords[beat * len(chords) // beats] for beat in range(beats))

    def names(self, bar: int) -> str:
        """A bar as it is written."""
        chords = self.bars[bar % len(self.bars)]
        changes = (chord for n, chord in enumerate(chords) if n == 0 or chord != chords[n - 1])
        return " ".join(chord.name(self.key) for chord in changes)


@dataclass(frozen=True)
class Place:
    """Where the band is in the form."""

    chart: Chart
    chorus: int  # from 1
    bar: int  # of the chart, from 0


def _form(name: str, description: str, major: str, minor: str | None = None) -> Form:
    def bars(text: str) -> Bars:
        parsed = ((parse_chord(word, Key("C")) for word in bar.split()) for bar in text.split("|"))
        return tuple(tuple(filter(None, bar)) for bar in parsed)

    return Form(name, description, bars(major), bars(minor or major))


FORMS = {
    form.name: form
    for form in (
        _form(
            "standard",
            "Twelve bars, three chords",
            "I7 | I7 | I7 | I7 | IV7 | IV7 | I7 | I7 | V7 | IV7 | I7 | V7",
            "i7 | i7 | i7 | i7 | iv7 | iv7 | i7 | i7 | V7 | iv7 | i7 | V7",
        ),
        _form(
            "quick-change",
            "To the four chord in bar two",
            "I7 | IV7 | I7 | I7 | IV7 | IV7 | I7 | I7 | V7 | IV7 | I7 | V7",
            "i7 | iv7 | i7 | i7 | iv7 | iv7 | i7 | i7 | V7 | iv7 | i7 | V7",
        ),
        _form(
            "minor",
            "Minor chords, and the flat six in bar nine",
            "i7 | i7 | i7 | i7 | iv7 | iv7 | i7 | i7 | bVI7 | V7 | i7 | V7",
        ),
        _form(
            "jazz",
            "With two-fives and a turnaround",
            "I7 | IV7 | I7 | v7 I7 | IV7 | #IVdim7 | I7 | VI7 | ii7 | V7 | I7 VI7 | ii7 V7",
            "i7 | iiø V7b9 | i7 | vø I7b9 | iv7 | iv7 | i7 | i7 | bVI7 | V7b9 | i7 | iiø V7b9",
        ),
    )
}
STANDARD = FORMS["standard"]
