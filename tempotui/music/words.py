"""Figures and places, as a musician would say them."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from tempotui.music.drums import nearest_drum
from tempotui.music.harmony.chords import PITCH_NAMES
from tempotui.music.notes import Note

# These name the places within a beat. A syllable is how a place is counted aloud, and goes in quotes.
_SYLLABLES = {Fraction(1, 4): "“e”", Fraction(1, 2): "“and”", Fraction(3, 4): "“a”"}
_SIMPLE = {**_SYLLABLES, Fraction(1, 3): "second triplet", Fraction(2, 3): "third triplet"}
_COMPOUND = {Fraction(1, 3): "second eighth", Fraction(2, 3): "third eighth"}
# These are the finer notes of a simple beat and of a compound one, each with how many a beat has.
_FINER = {
    False: ((6, "sextuplet"), (8, "32nd note"), (48, "tick")),
    True: ((6, "sixteenth"), (4, "quadruplet"), (48, "tick")),
}
_JOINERS = "\u200c\u200d"  # unseen, but part of Persian words and of emoji


def ms(seconds: float) -> int:
    """Whole milliseconds. They are rounded from the tenths that a table gives, so that the two agree."""
    return round(round(1000 * seconds, 1))


def signed_ms(seconds: float) -> str:
    return f"{ms(seconds):+}" if ms(seconds) else "0"


def early_or_late(seconds: float) -> str:
    """A lateness in words, such as "12 ms early"."""
    if not ms(seconds):
        return "dead on"
    way = "late" if seconds > 0 else "early"
    return f"{abs(ms(seconds))} ms {way}"


def ahead_or_behind(seconds: float) -> str:
    """A lateness in words that go before what it is measured from, such as "12 ms ahead of"."""
    if not ms(seconds):
        return "right with"
    way = "behind" if seconds > 0 else "ahead of"
    return f"{abs(ms(seconds))} ms {way}"


def percent(share: float) -> str:
    return f"{abs(100 * share):.0f} %"


def signed_percent(share: float) -> str:
    return f"{round(100 * share, 1) + 0:+.1f} %"  # Adding 0 turns -0.0 into 0.0.


def counted(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number} {thing}s"


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def bars_named(numbers: Iterable[int], most: int = 4) -> str:
    """Bar numbers in words, such as "bars 3, 7–9". After the `most` runs of them, the rest are counted."""
    listed = sorted(set(numbers))
    runs: list[list[int]] = []
    for number in listed:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    noun = "bars" if len(listed) > 1 else "bar"
    named = ", ".join(span(run[0], run[-1]) for run in runs[:most])
    more = sum(len(run) for run in runs[most:])
    return f"{noun} {named} and {more} more" if more else f"{noun} {named}"


def subdivision(part: Fraction, compound: bool, swung: bool) -> str:
    """The name of a place within a beat, such as "second triplet"."""
    if swung and part == Fraction(2, 3):
        return "swung off-beat"
    names = _COMPOUND if compound else _SIMPLE
    if part in names:
        return names[part]
    notes_in_beat, kind = next(
        (count, kind) for count, kind in _FINER[compound] if (part * count).denominator == 1
    )
    return f"{ordinal(int(part * notes_in_beat) + 1)} {kind}"


def is_counted_aloud(part: Fraction, compound: bool) -> bool:
    """Whether a musician has a word for this place within a beat, and could aim for it."""
    return part in (_COMPOUND if compound else _SIMPLE)


def ordinal(number: int) -> str:
    last_figure = 0 if 11 <= number <= 13 else number % 10
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(last_figure, 'th') }"


def place_in_bar(position: Fraction) -> str:
    """A whole or half number of beats into a bar, such as "the “and” of 2"."""
    return f"the “and” of {int(position) + 1}" if position % 1 else f"beat {position + 1}"


def note_name(note: Note) -> str:
    """A note's name with its octave, or a drum's name. It is empty for a tap."""
    if note.pitch is None:
        return ""
    if note.is_drum:
        return nearest_drum(note.pitch).name.lower().replace("_", " ")
    return f"{PITCH_NAMES[note.pitch % 12]}{note.pitch // 12 - 1}"


def plain(text: str) -> str:
    """The musician's text on one line, with nothing that a terminal or a file format would act on."""
    if not text.isprintable():
        text = "".join(char if char.isprintable() or char in _JOINERS else " " for char in text)
    return " ".join(text.split())


def searchable(text: str) -> str:
    """Strip a text of its case, diacritics and punctuation, so that a search ignores them."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("-", " ").replace("_", " "))
    return " ".join(re.sub(r"[^\w\s#]", "", letters).split())
