"""What a whole typed chart shows of its key, and of how it means its symbols."""

import re
from collections.abc import Callable, Sequence

from tempotui.errors import UserError, quoted
from tempotui.files.charts.text_lines import is_chord
from tempotui.music.harmony.chords import NO_CHORD, Key, key_on, parse_key
from tempotui.music.harmony.symbols import (
    NUMERAL,
    Dialect,
    is_secondary,
    parse_chord,
    parse_note,
    plain_signs,
)

_C = Key("C")
_FIT_BY_SEMITONES = {0: 2, 5: 1, 7: 1}  # how strongly a chord on the one, the four or the five suggests a key


def is_letter(symbol: str) -> bool:
    """Whether it names a note, rather than a degree of the key."""
    return bool(re.match("[A-Ha-h]", symbol)) and not re.match(rf"{NUMERAL}|b[1-7](?![0-9])m?$", symbol)


def dialect_of(symbols: Sequence[str], keys: Sequence[str], remark: Callable[[str], None]) -> Dialect:
    """Judge how a chart means its symbols, and `remark` on any guess. `keys` are its key lines' values."""
    has_letters = any(is_letter(symbol) for symbol in symbols)
    numbers = not has_letters and any(symbol[0].isdigit() for symbol in symbols)
    letters = []
    if not numbers:
        letters = [symbol for symbol in symbols if re.match("[A-Ha-h](?![IViv]{1,3}(?!s))", symbol)]

    needs_german = any(not is_chord(symbol, Dialect()) for symbol in letters)
    german = needs_german or any(key.startswith("H") for key in keys)
    if german:
        remark("It is read as German: H is B, and B is B flat.")
    small_is_minor = _small_letters_are_minor(letters, remark)
    if any(map(is_secondary, symbols)):
        remark("A numeral such as V7/V is read as the five chord of the second numeral.")
    return Dialect(german, small_is_minor, numbers, minor_scale=True, secondary=True)


def _small_letters_are_minor(letters: Sequence[str], remark: Callable[[str], None]) -> bool:
    """Whether "a" means A minor. It can only where capitals are used too, and no chord has an m."""
    small = {symbol for symbol in letters if symbol[0].islower()}
    capitals = set(letters) - small
    if not (small and capitals):
        return False
    # A chord such as "a7" that is elsewhere written "A7" is only a slip of the shift key.
    is_meant = any(not symbol[1:].strip("#b") or symbol.capitalize() not in capitals for symbol in small)
    if is_meant and not any(map(_is_spelt_minor, letters)):
        remark("Small letters are read as minor chords.")
        return True
    remark("Small letters are read as capitals.")
    return False


def _is_spelt_minor(symbol: str) -> bool:
    chord = parse_chord(symbol, _C)
    return bool(chord and chord.quality.startswith("m") and chord.is_minor)


def named_key(text: str, german: bool) -> Key:
    """Parse a key that is named in words, such as "F# minor", "Bb" or "a-moll"."""
    words = re.sub(r"\(.*", "", plain_signs(text)).lower()
    short = "".join(words.replace("sharp", "#").replace("flat", "b").split())
    short = re.sub("-?(maj(or)?|dur)$|-(?=.)", "", short)
    short = re.sub("(min(or)?|moll|-)$", "m", short)
    note = short.removesuffix("m")
    mode = short.removeprefix(note)
    has_german_ending = note[1:] in ("is", "es", "s")
    if (german or has_german_ending) and re.fullmatch("[a-h](is|es|s|[#b])?", note):
        return parse_key(str(parse_note(note, german=True)) + mode)
    return parse_key(short.capitalize() or text)


def key_in_title(title: str) -> Key | None:
    """The key that a title such as "Blues in G" names, if it names one."""
    match = re.search(r"\bin ([A-G][#b]?(?:m| minor| major)?)\s*(?:$|[(,-])", plain_signs(title))
    return named_key(match[1], german=False) if match else None


def key_of_first_chord(symbols: Sequence[str], dialect: Dialect) -> Key | None:
    """The key whose tonic is the first chord. It is None for a chart that begins with a numeral."""
    for symbol in symbols:
        chord = parse_chord(symbol, _C, dialect)
        if chord == NO_CHORD:
            continue
        is_numeral = re.match(NUMERAL, symbol) and not is_letter(symbol)
        if not chord or dialect.numbers or is_numeral:
            return None
        root = _C.spell(chord.root)
        return parse_key(f"{root}m" if chord.is_minor else root)
    return None


def key_of_shapes(named: Key, capo: int, symbols: Sequence[str], dialect: Dialect) -> Key:
    """The key of the shapes that are fingered above a capo.

    A key line may name either the shapes or the sound, so the reading that fits the chords better wins.
    """

    def fit(key: Key) -> int:
        chords = (parse_chord(symbol, key, dialect) for symbol in symbols)
        return sum(_FIT_BY_SEMITONES.get(chord.root.semitones, 0) for chord in chords if chord)

    below_capo = key_on(named.pitch_class - capo, named.minor)
    return max(named, below_capo, key=fit)


def check_capitals(symbols: Sequence[tuple[int, str]], text: str) -> None:
    """Refuse a chord such as AM7 in a chart that is all in capitals, where it could be major or minor.

    `symbols` are the respelt chords of the `text`, each after the number of its line.
    """
    was_respelt = any(symbol not in text for _, symbol in symbols)
    if not (was_respelt and all(symbol.upper() in text for _, symbol in symbols)):
        return
    for number, symbol in symbols:
        if re.fullmatch(r"[A-G][#b]?M[79](/.*)?", symbol):
            raise UserError(
                f"line {number}: in a chart of capitals, {quoted(symbol)} could be major or minor.\n"
                "Write MAJ or MIN in place of the M."
            )
