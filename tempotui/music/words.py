"""Figures and places, as a musician would say them."""

import itertools
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from tempotui.music.drums import nearest_drum
from tempotui.music.harmony.chords import PITCH_NAMES
from tempotui.music.notes import Note

_SIMPLE = {"1/4": "e", "1/2": "and", "3/4": "a", "1/3": "second triplet", "2/3": "third triplet"}
_COMPOUND = {"1/3": "second eighth", "2/3": "third eighth"}
_JOINERS = "\u200c\u200d"  # unseen, but part of Persian words and of emoji


def ms(seconds: float) -> int:
    return round(1000 * seconds)


def signed_ms(seconds: float) -> str:
    return f"{ms(seconds):+}" if ms(seconds) else "0"


def early_or_late(seconds: float) -> str:
    return f"{abs(ms(seconds))} ms {'late' if seconds > 0 else 'early'}" if ms(seconds) else "dead on"


def ahead_or_behind(seconds: float) -> str:
    return f"{abs(ms(seconds))} ms {'behind' if seconds > 0 else 'ahead of'}" if ms(seconds) else "right with"


def percent(share: float) -> str:
    return f"{abs(100 * share):.0f} %"


def signed_percent(share: float) -> str:
    return f"{round(100 * share, 1) + 0:+.1f} %"  # adding 0 turns -0.0 into 0.0


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def bars_named(numbers: Iterable[int], most: int = 4) -> str:
    """Bar numbers in words, such as "bars 3, 7–9"."""
    listed = sorted(set(numbers))
    runs = [[n for _, n in run] for _, run in itertools.groupby(enumerate(listed), lambda p: p[1] - p[0])]
    named = ", ".join(span(run[0], run[-1]) for run in runs[:most])
    more = sum(map(len, runs[most:]))
    return f"bar{'s' * (len(listed) > 1)} {named}{f' and {more} more' if more else ''}"


def subdivision(part: Fraction, compound: bool, swung: bool) -> str:
    if swung and part == Fraction(2, 3):
        return "swung off-beat"
    name = (_COMPOUND if compound else _SIMPLE).get(str(part), f"note at {part}")
    return name if " " in name else f"“{name}”"


def place_in_bar(position: Fraction) -> str:
    """A whole or half number of beats into a bar, such as "the “and” of 2"."""
    return f"the “and” of {int(position) + 1}" if position % 1 else f"beat {position + 1}"


def pitch_name(note: Note) -> str:
    """Without its octave."""
    return "" if note.pitch is None or note.is_drum else PITCH_NAMES[note.pitch % 12]


def note_name(note: Note) -> str:
    if note.pitch is None:
        return ""
    if note.is_drum:
        return nearest_drum(note.pitch).name.lower().replace("_", " ")
    return f"{PITCH_NAMES[note.pitch % 12]}{note.pitch // 12 - 1}"


def plain(text: str) -> str:
    """The musician's text on one line, with nothing that a terminal or a file format would act on."""
    return " ".join("".join(char if char.isprintable() or char in _JOINERS else " " for char in text).split())


def searchable(text: str) -> str:
    """Without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("-", " "))
    return " ".join(re.sub(r"[^\w\s#]", "", letters).split())
