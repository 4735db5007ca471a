"""The orders in which a song can go round the keys, with another for each chorus."""

import random
import re
from collections.abc import Sequence

from tempotui.errors import UserError, quoted
from tempotui.music.harmony.chords import Key, key_on, parse_key

FOURTHS = "fourths"
SEMITONES = "semitones"
RANDOM = "random"
CYCLES = (FOURTHS, SEMITONES, RANDOM)
MOST_LISTED_KEYS = 100


def parse_cycle(text: str) -> str:
    """Check the name of a cycle or a list of keys, and return it as it is usually written."""
    name = text.strip().lower()
    if name in CYCLES:
        return name
    return ",".join(map(str, listed_keys(text)))


def listed_keys(cycle: str) -> tuple[Key, ...]:
    """The keys of a list, such as "C,F,Bb". A cycle with a name has none until it is given its first."""
    if cycle in CYCLES:
        return ()
    names = re.findall(r"[^,\s]+", cycle) or [cycle]
    if len(names) > MOST_LISTED_KEYS:
        raise UserError(f"--keys takes at most {MOST_LISTED_KEYS} keys, not {len(names)}.")
    keys = tuple(map(_listed_key, names))
    if len({key.minor for key in keys}) > 1:
        raise UserError(f"--keys takes keys that are all major or all minor, not {quoted(cycle)}.")
    return keys


def keys_of(cycle: str, first: Key, shuffle: int) -> tuple[Key, ...]:
    """The key of each chorus, until they come round. They are major or minor as the `first` is.

    A random cycle has all twelve before any comes again, in an order that the number `shuffle` decides.
    """
    if listed := listed_keys(cycle):
        return tuple(Key(key.letter, key.sharps, first.minor) for key in listed)
    later = (key_on(first.pitch_class + step, first.minor) for step in _steps_of(cycle, shuffle))
    return (first, *later)


def _steps_of(cycle: str, shuffle: int) -> Sequence[int]:
    """The semitones from the first key up to each of the others."""
    steps = range(1, 12)
    if cycle == FOURTHS:
        return [5 * step for step in steps]
    if cycle == SEMITONES:
        return steps
    # Of a generator's methods, only `random` gives the same in every Python, as a stored take needs.
    chance = random.Random(shuffle)
    return sorted(steps, key=lambda _: chance.random())


def _listed_key(name: str) -> Key:
    try:
        return parse_key(name)
    except UserError as error:
        choices = f"{', '.join(CYCLES)}, or a list of keys such as C,F,Bb"
        raise UserError(f"--keys takes {choices}, not {quoted(name)}.") from error
