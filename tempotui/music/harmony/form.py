"""Song forms: the twelve-bar blues in its kinds, and a form set in a key."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tempotui.music.harmony.chords import Chord, Key, key_on, shorter_way
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.meter import Meter

CHORUS_BARS = 12
LINE_BARS = 4  # A line of a chart is also the least over which a tempo is judged.
TRANSPOSING = {"Bb": 2, "Eb": 9}  # the semitones by which a chart is raised for each kind of instrument
WRITTEN_FOR = ("concert", *TRANSPOSING, *(f"capo {fret}" for fret in range(1, 12)))


class MelodyNote(NamedTuple):
    position: Fraction  # beats from its bar line
    beats: Fraction  # for which it sounds, which may be on into later bars
    pitch: int  # as it sounds in the key that the song was written in


@dataclass(frozen=True)
class ChartBar:
    chords: tuple[Chord, ...]  # which share it equally
    beats: int | None = None  # if it has another number than the song's meter
    section: str = ""  # the name of one that begins here
    style: str = ""  # of that section, in the chart's own words, if it has its own
    words: str = ""  # that are sung in it. They end in a hyphen if a word goes on into the next bar.
    melody: tuple[MelodyNote, ...] = field(default=(), hash=False)  # Fractions are slow to hash.


Bars = tuple[ChartBar, ...]


@dataclass(frozen=True)
class Form:
    """A chord sequence that can be played in any key, with what its chart said about it."""

    name: str
    description: str
    bars: Bars  # one chorus, with its repeats written out
    intro: Bars = ()  # played once, before the first chorus
    ending: Bars = ()  # played once, after the last
    to_coda: int | None = None  # the bars of the last chorus that are played, if it leaves early
    pickup: tuple[MelodyNote, ...] = ()  # into the chorus, at positions before its first bar line, below 0
    in_minor: "Form | None" = None  # the same with its bars as they are in a minor key, if those differ
    key: Key | None = None  # the one it was written in, if any
    title: str = ""
    song: str | None = None  # which it is, if the file that is its name holds several
    meter: Meter | None = None  # as it is written, which need not be one that the band knows
    tempo: float | None = None  # in the band's beats a minute
    style: str = ""  # in the chart's own words
    capo: int = 0  # the fret at which its chords were written; `key` is the one that sounds
    remarks: tuple[str, ...] = ()  # how it was read, where that was open to doubt

    def chart(self, key: Key) -> "Chart":
        form = self.in_minor if key.minor and self.in_minor else self
        shift = self.melody_shift(key)
        return Chart(key, form.bars, form.intro, form.ending, form.to_coda, form.pickup, shift)

    def melody_shift(self, key: Key) -> int:
        """The semitones by which its melody moves for this key."""
        return shorter_way(key.pitch_class - self.key.pitch_class) if self.key else 0

    def as_even_loop(self) -> "Form":
        """Its bars, but for a coda, as ones of one length that all go round, with no melody."""
        is_coda = self.to_coda or not self.ending or self.ending[0].section in ("", "Coda")
        bars = (*self.intro, *self.bars, *(() if is_coda else self.ending))
        return replace(
            self,
            bars=even_bars(bars),
            intro=(),
            ending=(),
            to_coda=None,
            pickup=(),
            in_minor=self.in_minor and self.in_minor.as_even_loop(),
        )


class Section(NamedTuple):
    name: str  # empty for bars that the chart gives none
    bars: range
    style: str  # in the chart's own words, if it has its own


@dataclass(frozen=True)
class Chart:
    """A form set in a key.

    The bars of its chorus count from 0. Those of the intro are below 0, and those of the ending count on
    from the chorus. If the song goes round the keys, this is the chart of one chorus, and `after` gives the
    others.
    """

    key: Key
    bars: Bars
    intro: Bars = ()
    ending: Bars = ()
    to_coda: int | None = None
    pickup: tuple[MelodyNote, ...] = ()
    melody_shift: int = 0  # semitones from the key that the melody was written in
    later_keys: tuple[Key, ...] = ()  # of the choruses that follow, until this one's comes round again

    @property
    def keys(self) -> tuple[Key, ...]:
        """Those that it goes round, from this chorus on."""
        return (self.key, *self.later_keys)

    def after(self, choruses: int) -> "Chart":
        """The chart so many choruses later, or earlier if that is below 0."""
        turns = choruses % len(self.keys)
        if not turns:
            return self
        key, *later_keys = self.keys[turns:] + self.keys[:turns]
        melody_shift = shorter_way(self.melody_shift + key.pitch_class - self.key.pitch_class)
        return replace(self, key=key, later_keys=tuple(later_keys), melody_shift=melody_shift)

    @property
    def numbers(self) -> range:
        """Those of all its bars."""
        return range(-len(self.intro), len(self.bars) + len(self.ending))

    @cached_property
    def sections(self) -> tuple[Section, ...]:
        """Every bar is in one of these. An intro or an ending is called that, unless it has a name."""
        names = {self.numbers.start: "Intro", 0: "", len(self.bars): "Ending"}
        names |= {number: self.bar(number).section for number in self.numbers if self.bar(number).section}
        edges = itertools.pairwise(sorted({*names, self.numbers.stop}))
        return tuple(
            Section(names[start], range(start, stop), self.bar(start).style) for start, stop in edges
        )

    @cached_property
    def has_melody(self) -> bool:
        return any(self.bar(number).melody for number in self.numbers)

    @cached_property
    def has_words(self) -> bool:
        return any(self.bar(number).words for number in self.numbers)

    @cached_property
    def without_melody(self) -> "Chart":
        def plain(bars: Bars) -> Bars:
            return tuple(replace(bar, melody=()) for bar in bars)

        return replace(
            self, bars=plain(self.bars), intro=plain(self.intro), ending=plain(self.ending), pickup=()
        )

    def bar(self, number: int) -> ChartBar:
        """The bar with this number. Beyond the written ones, the chorus comes round."""
        if -len(self.intro) <= number < 0:
            return self.intro[number]
        if 0 <= number - len(self.bars) < len(self.ending):
            return self.ending[number - len(self.bars)]
        return self.bars[number % len(self.bars)]

    def section_at(self, bar: int) -> Section:
        return next(section for section in self.sections if bar in section.bars)

    def beats_in(self, bar: int, beats: int) -> int:
        """The beats of a bar, where a whole one has so many `beats`."""
        return min(self.bar(bar).beats or beats, beats)

    def chords(self, bar: int, beats: int) -> tuple[Chord, ...]:
        """The chord on each of the `beats` of a whole bar. In a short one, the last stands for the rest."""
        chords = self.bar(bar).chords
        if len(chords) == 1:
            return chords * beats
        own_beats = self.beats_in(bar, beats)
        return tuple(chords[min(beat, own_beats - 1) * len(chords) // own_beats] for beat in range(beats))

    def changes(self, bar: int) -> list[Chord]:
        """The chords of a bar, each as often as it is changed to."""
        return [chord for chord, _ in itertools.groupby(self.bar(bar).chords)]

    def names(self, bar: int, as_written: bool = False) -> str:
        return " ".join(chord.name(self.key, as_written) for chord in self.changes(bar))

    def bars_from(self, bar: int, is_last_chorus: bool = False) -> Iterator[int]:
        """This bar, and those that follow it: round and round, or else through the ending to the end."""
        length = len(self.bars)
        if bar >= length:
            return iter(range(bar, self.numbers.stop))
        if not is_last_chorus:
            return itertools.chain(range(bar, length), itertools.cycle(range(length)))
        leaves_at = self.to_coda if self.to_coda and bar < self.to_coda else length
        return itertools.chain(range(bar, leaves_at), range(length, self.numbers.stop))

    def place_after(self, bars: int) -> "Place":
        """Where it has got to after so many bars from its very beginning, if it never ends."""
        since_top = bars - len(self.intro)
        if since_top < 0:
            return Place(self, 1, since_top)
        choruses, bar = divmod(since_top, len(self.bars))
        return Place(self.after(choruses), choruses + 1, bar)

    def part(self, numbers: range) -> "Chart":
        """These bars alone, to go round. The first has the name and the style of its section."""
        first, *others = map(self.bar, numbers)
        section = self.section_at(numbers.start)
        first = replace(first, section=section.name, style=section.style)
        return Chart(self.key, (first, *others), melody_shift=self.melody_shift, later_keys=self.later_keys)

    def in_bars_of(self, beats: int) -> "Chart":
        """The same, with each bar that has more than so many beats divided."""

        def divided(bars: Bars) -> Bars:
            return tuple(part for bar in bars for part in _divided(bar, beats))

        to_coda = self.to_coda and len(divided(self.bars[: self.to_coda]))
        return replace(
            self,
            bars=divided(self.bars),
            intro=divided(self.intro),
            ending=divided(self.ending),
            to_coda=to_coda,
        )

    def leap(self, start: int, end: int) -> int:
        """The bars from one to another. Only a leap of a line or less is taken to cross the top."""
        direct = end - start
        across_top = direct - len(self.bars) if direct > 0 else direct + len(self.bars)
        return across_top if abs(across_top) <= LINE_BARS and abs(across_top) < abs(direct) else direct

    def tops_crossed(self, start: int, end: int) -> int:
        """The choruses by which that leap goes on: 1, -1 or 0."""
        return (start + self.leap(start, end)) // len(self.bars)

    def transposed(self, semitones: int) -> "Chart":
        if not semitones:
            return self
        key, *later_keys = (key_on(key.pitch_class + semitones, key.minor) for key in self.keys)
        return replace(self, key=key, later_keys=tuple(later_keys))


@dataclass(frozen=True)
class Place:
    """Where the band is in the form."""

    chart: Chart  # in the key of this bar
    chorus: int  # from 1
    bar: int  # as the chart numbers them
    bars_since_leap: int | None = None  # if it has left its own way through the chart to join the player
    players_bar: int | None = None  # of the chart, if they are plainly elsewhere and it keeps the form
    is_last_chorus: bool = False
    in_turnaround_intro: bool = False  # whether these last bars of the chart only lead into the chorus

    @property
    def chorus_bar(self) -> int | None:
        """The bar of the chorus, from 1. An intro or an ending has none."""
        return self.bar + 1 if 0 <= self.bar < len(self.chart.bars) else None

    @property
    def next_bar(self) -> int | None:
        """The bar that follows, unless this is the last of the song."""
        later_bars = itertools.islice(self.chart.bars_from(self.bar, self.is_last_chorus), 1, None)
        return next(later_bars, None)

    def onwards(self) -> Iterator["Place"]:
        """This place and those of the bars that follow, each with the chart in its own key."""
        place = self
        yield place
        for bar in itertools.islice(self.chart.bars_from(self.bar, self.is_last_chorus), 1, None):
            if bar == 0 and place.chorus_bar and not place.in_turnaround_intro:
                place = Place(place.chart.after(1), place.chorus + 1, bar)
            else:
                in_intro = place.in_turnaround_intro and bar != 0
                place = Place(place.chart, place.chorus, bar, None, None, place.is_last_chorus, in_intro)
            yield place

    def key_in(self, bars: int) -> Key:
        """The key so many bars later, or that of the last bar if the song ends sooner."""
        *_, later = itertools.islice(self.onwards(), bars + 1)
        return later.chart.key

    @property
    def coming_key(self) -> Key | None:
        """The key of the next chorus, if that is another and begins within a line."""
        keys = (place.chart.key for place in itertools.islice(self.onwards(), LINE_BARS + 1))
        return next((key for key in keys if key != self.chart.key), None)

    @property
    def has_leapt(self) -> bool:
        """Whether it came to this bar to join the player."""
        return self.bars_since_leap == 0


def _divided(bar: ChartBar, most_beats: int) -> Iterator[ChartBar]:
    """A long bar as whole ones and a short one. Five beats are three and two, and not four and one."""
    beats = bar.beats
    if not beats or beats <= most_beats:
        yield bar
        return
    on_beats = tuple(bar.chords[beat * len(bar.chords) // beats] for beat in range(beats))
    cut = most_beats - 1 if beats == most_beats + 1 and most_beats > 2 else most_beats
    earlier = tuple(note for note in bar.melody if note.position < cut)
    later = tuple(note._replace(position=note.position - cut) for note in bar.melody if note.position >= cut)
    yield replace(bar, chords=on_beats[:cut], beats=cut, melody=earlier)
    yield from _divided(ChartBar(on_beats[cut:], beats - cut, melody=later), most_beats)


def even_bars(bars: Bars) -> Bars:
    """The same bars, all of one length and with no melody."""
    return tuple(replace(bar, beats=None, melody=()) for bar in bars)


def plain_bars(chords_by_bar: Iterable[Iterable[Chord]]) -> Bars:
    """Bars that have nothing but chords."""
    return tuple(ChartBar(tuple(chords)) for chords in chords_by_bar)


def semitones_for(written_for: str) -> int:
    """The semitones by which a chart is raised for an instrument, which is one of WRITTEN_FOR."""
    fret = written_for.removeprefix("capo ")
    return -int(fret) if fret.isdecimal() else TRANSPOSING.get(written_for, 0)


def rows_of(bars: int, sections: Iterable[int]) -> list[range]:
    """The bars of each line of a chart. `sections` are the bars at which a section, and so a line, begins."""
    rows = []
    for section_start, section_end in itertools.pairwise(sorted({0, *sections, bars})):
        for first in range(section_start, section_end, LINE_BARS):
            rows.append(range(first, min(first + LINE_BARS, section_end)))
    return rows


def _form(name: str, description: str, major: str, minor: str | None = None) -> Form:
    in_minor = Form(name, description, _bars(minor)) if minor else None
    return Form(name, description, _bars(major), in_minor=in_minor)


def _bars(text: str) -> Bars:
    return plain_bars(map(_chord, bar.split()) for bar in text.split("|"))


def _chord(numeral: str) -> Chord:
    chord = parse_chord(numeral, Key("C"))  # A numeral means the same in any key.
    assert chord
    return chord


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
LEARN = Form("learn", "Play the changes, and the band learns them", ())
