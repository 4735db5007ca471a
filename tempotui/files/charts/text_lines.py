"""What each line of a typed chart is: a heading, a section's name, chords, or words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from tempotui.errors import UserError, did_you_mean, quoted
from tempotui.files.charts.chordpro import bracketed, without_directives
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.repeats import JUMP_WORDS
from tempotui.music.harmony.symbols import LETTER, Dialect, parse_chord, plain_signs

EXAMPLES = "Chords are like: C Am7 F#dim G7(b9) D/F# IV7 N.C."
LONGEST_LINE = 2_000  # characters
# The words that introduce each heading.
HEADINGS = {
    "title": "title|song",
    "key": "key|dbkeysig|tonart",
    "time": "time signature|timesig|time|meter|metre",
    "capo": "capo",
    "style": "style|feel",
    "version": "version",
    "bars": "bars",
    "end": "end_of_section",
    "transpose": "transpose",
    "by": "composedby|composer|artist|by",
    "other": "tempo|bpm|tuning|album|year|difficulty|author|strumming",
}
HEADING_WORDS = "|".join(HEADINGS.values())
_HEADING = re.compile(rf"(?i)({HEADING_WORDS}) *[:=;,\t]|(key) (?:of |is )?(?=[A-H][#b]?m?\b)|(capo|tempo) ")
_FURTHER_HEADING = re.compile(rf"(?i)(?<=[\s,;|])({HEADING_WORDS})\b *[:=0-9]")
_SECTION_WORDS = (
    r"(?:(?:pre|post)[- ]?)?(?:intro|verse|chorus|refrain|bridge|solo|outro|interlude|ending|"
    r"instrumental|tag|turnaround|vamp|head|break|riff|hook|part|section|strophe)"
    r"(?: ?(?:[0-9]{1,2}|[A-D])(?![\w#/]))?"
)
_LABEL = re.compile(r"\[([^][|:]{1,40})\]:?|([^\W\d][\w' -]{0,30}):(?!\|)|([A-H][0-9']?)\)")
# The pattern of each kind of token. The first that matches wins, and a "word" should be a chord.
_TOKEN_PATTERNS = {
    "times": r"\(?(?:repeat |play )?(?:[x×] ?[0-9]{1,2}|[0-9]{1,2} ?(?:[x×]|times))\)?(?![\w/#])",
    "length": r"\(?(?:for )?[0-9]{1,2} (?:bars?|measures?)\)?",
    "jump": JUMP_WORDS,
    "coda": r"(?:to )?coda\b|𝄌",
    "sign": r"segno\b|𝄋|\$",
    "fine": r"fine\b",
    "line": r":?\|[|:\]]*|\[\|:?|[𝄆𝄇‖│]",
    "ending": r"\[?(?:[1-9][.,] ?){0,3}[1-9](?:\.(?![0-9])|\)|(?:st|nd|rd|th)(?: ending| time)?[:.]?)"
    r"|\[[1-9]\]?|\([1-9]\.?\)",
    "meter": r"\(?(?:[2-9]|12)/[248](?=[\s)|]|$)\)?",
    "aside": r"\((?=[^()]* )[^()|]*\)",
    "cell": r"[;\t,]",
    "again": r"%%?|𝄎",
    "hold": r"[/.\-](?=[\s/.\-|;,]|$)",
    "word": r"(?:\([^()\s|]*\)|[^\s|:;,])+?(?=[/.]*(?:[\s|:;,]|$)(?<![Nn]\.[Cc]))|\S",
}
_TOKENS = re.compile(
    "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _TOKEN_PATTERNS.items()), re.IGNORECASE
)
_TABLATURE = re.compile(
    r"[A-Ga-g]?[#b]? *[|:]?[-0-9|hpbrsx/\\~()^* ]*---[-0-9|hpbrsx/\\~()^* ]*|\S+[ :=-]+[x0-9]{6}"
)
_WIDEST_DIALECT = Dialect(german=True, numbers=True)
_COMMON_QUALITIES = ("", "m", "7", "m7", "maj7", "dim", "dim7", "sus4", "add9", "aug", "m7b5")


class Token(NamedTuple):
    kind: str  # a key of _TOKEN_PATTERNS
    text: str

    @property
    def takes_time(self) -> bool:
        """Whether it fills a share of a bar, unlike a bar line or a sign."""
        return self.kind in ("word", "hold", "again")


@dataclass
class TextLine:
    number: int
    headings: dict[str, str] = field(default_factory=dict)
    section: str = ""
    could_be_chord: bool = False  # whether that section's name could be a chord instead
    tokens: list[Token] = field(default_factory=list)
    words: str = ""  # if it is lyrics, a title or a remark

    @property
    def symbols(self) -> list[str]:
        """The chords, as they are written."""
        return [token.text for token in self.tokens if token.kind == "word"]

    def has(self, kind: str) -> bool:
        return any(token.kind == kind for token in self.tokens)


def text_lines(text: str) -> Iterator[TextLine]:
    """Yield each line that is not blank. A line of chords with something else in it raises UserError."""
    if text.isupper():
        text = with_small_m(text)
    lines = without_directives(text.split("\n"))
    has_bar_lines = any("|" in line and not _TABLATURE.fullmatch(line.strip()) for line in lines)
    for number, line in enumerate(lines, 1):
        if len(line) > LONGEST_LINE:
            raise UserError(f"line {number}: it has over {LONGEST_LINE:,} characters.")
        if line.strip(' \t";,`'):
            yield _line(number, line.strip(" "), has_bar_lines)


def is_chord(word: str, dialect: Dialect = _WIDEST_DIALECT) -> bool:
    return any(parse_chord(word, Key("C"), each) for each in (dialect, dialect._replace(german=False)))


def respelt(word: str) -> str:
    """The word in the letter case that makes it a chord, if any does. A numeral keeps its own case."""
    if is_chord(word, Dialect()):
        return word
    numeral = re.match(r"[bB#]?[IV]+", word)
    root = numeral[0].replace("B", "b") if numeral else word[:1]
    lowered = root + word[len(root) :].lower()
    return lowered if is_chord(lowered, Dialect()) else word


def with_small_m(capitals: str) -> str:
    """Respell the minor chords in a text of capitals: those with an M that no seventh or ninth follows."""
    minor_chord = r"(?<![A-Za-z])([A-G])([#bB♯♭]?)M(?![79A-Za-z])"
    return re.sub(minor_chord, lambda chord: f"{chord[1]}{chord[2].lower()}m", capitals)


def no_chord(word: str) -> str:
    """The complaint about a word that is no chord."""
    return f"{quoted(word[:30])} is not a chord.{did_you_mean(word, _chords_like(word))}\n{EXAMPLES}"


def _chords_like(word: str) -> list[str]:
    """The common chords with this word's characters in any order, and its root, figures and accidentals."""

    def harmony(quality: str) -> list[str]:
        return re.findall(r"[#b]?[0-9]+|^m(?![aj])", quality)

    root = re.match(LETTER, word)
    if not root:
        return []
    wanted = harmony(word[root.end() :])
    names = [root[0] + quality for quality in _COMMON_QUALITIES if harmony(quality) == wanted]
    return [name for name in names if sorted(name.lower()) == sorted(word.lower())]


def _line(number: int, text: str, has_bar_lines: bool) -> TextLine:
    """Judge what one line is. `has_bar_lines` is of the whole chart."""
    if headings := _headings(text.strip('"')):
        return TextLine(number, headings)
    text = _uncommented(text.replace('"', " ").replace("…", "...")).strip(" ")
    bare = text.strip(" \t;,")
    if _TABLATURE.fullmatch(bare) and not re.search("[A-G].*[A-G]|[A-G][^-]* ---", bare):
        return TextLine(number, words=bare)
    if has_bar_lines and (letter := re.fullmatch(r"\[?([A-H][1-4']?)\]?", bare)):
        return TextLine(number, section=letter[1], could_be_chord=True)
    section, rest = _section(text, has_bar_lines)
    inline = bracketed(rest)
    has_chords_among_lyrics = any(map(is_chord, inline)) and not re.search(r"\[[|1-9]", rest)
    if has_chords_among_lyrics:
        return _checked(TextLine(number, section=section, tokens=_tokens(" ".join(inline))))
    line = TextLine(number, section=section, tokens=_tokens(rest))
    if _is_music(line):
        return _checked(line)
    return TextLine(number, section=section, words=rest.strip(" \t;,"))


def _headings(text: str) -> dict[str, str]:
    """The headings on a line, by name. There may be several, but a title or a composer runs to its end."""
    headings = {}
    while heading := _HEADING.match(text):
        word = _matched_group(heading).lower()
        name = next(name for name, words in HEADINGS.items() if re.fullmatch(words, word))
        rest = text[heading.end() :]
        end = len(rest)
        if name not in ("title", "by") and (another := _FURTHER_HEADING.search(rest)):
            end = another.start()
        value = rest[:end]
        if name != "title":
            value = re.sub(r"\s#\s.*", "", value)
        headings[name] = value.strip(' \t";,|')
        text = rest[end:]
    return headings


def _matched_group(match: re.Match[str]) -> str:
    """The text of whichever of a pattern's alternative groups matched."""
    return next(group for group in match.groups() if group)


def _uncommented(text: str) -> str:
    """The line without its comment.

    A sharp that has strayed from its letter begins no comment, and nor does one before a numeral.
    """

    def rejoined(stray: re.Match[str]) -> str:
        joined = stray[1] + stray[2]
        return joined if is_chord(joined) else stray[0]

    text = re.sub(r"\b([A-G]) (#[^\s|]+)", rejoined, text)
    for word in re.finditer(r"(?<![^\s|])#[^\s|]*", text):
        is_numbering = word[0][1:].isdigit() and "|" not in text  # as in "Blues #2"
        if is_numbering or not is_chord(word[0]):
            return text[: word.start()]
    return text


def _section(text: str, has_bar_lines: bool) -> tuple[str, str]:
    """Split a line into the name of the section that it begins, which may be empty, and the rest."""
    if label := _LABEL.match(text):
        name = _matched_group(label).strip()
        rest = text[label.end() :]
        if name.lower() == "to coda":
            return "", f"{name} {rest}"
        # A letter in square brackets is a chord over lyrics, unless bars follow it.
        is_bracketed = bool(label[1])
        is_letter = re.fullmatch("[A-H][1-4']?", name) and (
            not is_bracketed or (has_bar_lines and "|" in rest)
        )
        if is_letter or _can_name_section(name):
            return name, rest
    if words := re.match(rf"(?i)\(?({_SECTION_WORDS})\b[).]?", text):
        rest = text[words.end() :]
        if not rest.strip(" \t;,-") or _is_music(TextLine(0, tokens=_tokens(rest))):
            return words[1], rest.lstrip(" -")
    return "", text


def _can_name_section(label: str) -> bool:
    """Whether a label is neither empty, an annotation, chords nor a misspelt chord."""
    if not label or label.startswith("*"):
        return False
    return not (all(map(is_chord, label.split())) or re.match(rf"{LETTER}\w*[0-9#]", label))


def _tokens(text: str) -> list[Token]:
    # In a run of three or more bar lines there is an empty bar, which must not be lost.
    spaced = re.sub(r"(?<=\|)\|(?=\|)|(?<=\|\|)(?=\|)", r" \g<0> ", plain_signs(text))
    tokens = []
    for match in _TOKENS.finditer(spaced):
        if match.lastgroup == "word":
            tokens += _word_tokens(match[0])
        else:
            tokens.append(Token(match.lastgroup or "", match[0]))
    return tokens


def _word_tokens(word: str) -> list[Token]:
    """Read a word. Chords that are joined by dashes are parted, and those joined by underscores stay one."""
    parts = [respelt(part) for part in re.split(r"-+>?|_", word)]
    if len(parts) > 1 and all(map(is_chord, parts)):
        if "_" in word:
            return [Token("word", "_".join(parts))]
        if not is_chord(word):
            return [Token("word", part) for part in parts]
    if re.fullmatch(r"\(.+\)", word) and not is_chord(word):
        return [Token("aside", word)]
    return [Token("word", respelt(word))]


def _is_music(line: TextLine) -> bool:
    """Whether a line is chords, perhaps with one misspelt, and not a title or lyrics with a chord's name."""
    symbols = line.symbols
    if not symbols:
        return any(token.kind not in ("aside", "cell", "hold", "length") for token in line.tokens)
    if all(re.fullmatch(r"(?i)[a-h][oh]|am?|i|es|as", word) for word in symbols):  # as in "Ah, do I"
        return line.has("line") or all(re.fullmatch("Am?|I|Es|As", word) for word in symbols)
    chords = [word for word in symbols if _is_chords(word)]
    misspelt = [
        word for word in symbols if re.match(r"[A-H][#b]?[a-z]{0,4}[0-9]", word) and not is_chord(word)
    ]
    capitalised_chords = [word for word in symbols if re.match(r"[A-H]", word) and is_chord(word)]
    if len(chords) + len(misspelt) == len(symbols):
        return True
    if 2 * (len(capitalised_chords) + len(misspelt)) > len(symbols):
        return True
    return line.has("line") and (bool(chords) or all(word[0] in "ABCDEFGH" for word in symbols))


def _is_chords(word: str) -> bool:
    """Whether it is a chord, or several that are joined by underscores."""
    return all(map(is_chord, word.split("_")))


def _checked(line: TextLine) -> TextLine:
    for word in line.symbols:
        if not _is_chords(word):
            raise UserError(f"line {line.number}: {no_chord(word)}")
    return line
