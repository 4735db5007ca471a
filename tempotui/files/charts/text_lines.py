"""What each line of a typed chart is: a heading, a section's name, chords, or words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tempotui.errors import UserError, did_you_mean, quoted
from tempotui.files.charts.chordpro import bracketed, without_directives
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.repeats import JUMP_WORDS
from tempotui.music.harmony.symbols import LETTER, Dialect, parse_chord, plain_signs

EXAMPLES = "Chords are like: C Am7 F#dim G7(b9) D/F# IV7 N.C."
LONGEST_LINE = 2_000  # characters
HEADINGS = {
    "title": "title|song", "key": "key|dbkeysig|tonart", "time": "time signature|timesig|time|meter|metre",
    "capo": "capo", "style": "style|feel", "version": "version", "bars": "bars",
    "end": "end_of_section",
    "transpose": "transpose",
    "by": "composedby|composer|artist|by", "other": "tempo|bpm|tuning|album|year|difficulty|author|strumming",
}  # fmt: skip
HEADING_WORDS = "|".join(HEADINGS.values())
_HEADING = re.compile(rf"(?i)({HEADING_WORDS}) *[:=;,\t]|(key) (?:of |is )?(?=[A-H][#b]?m?\b)|(capo|tempo) ")
_SECTION_WORDS = (
    r"(?i)(?:(?:pre|post)[- ]?)?(?:intro|verse|chorus|refrain|bridge|solo|outro|interlude|ending|"
    r"instrumental|tag|turnaround|vamp|head|break|riff|hook|part|section|strophe)"
    r"(?: ?(?:[0-9]{1,2}|[A-D])(?![\w#/]))?"
)
_LABEL = re.compile(r"\[([^][|:]{1,40})\]:?|([^\W\d][\w' -]{0,30}):(?!\|)|([A-H][0-9']?)\)")
_MARKS = {
    "times": r"\(?(?:repeat |play )?(?:[x×] ?[0-9]{1,2}|[0-9]{1,2} ?(?:[x×]|times))\)?(?![\w/#])",
    "length": r"\(?(?:for )?[0-9]{1,2} (?:bars?|measures?)\)?",
    "jump": JUMP_WORDS,
    "coda": r"(?:to )?coda\b|𝄌", "sign": r"segno\b|𝄋|\$", "fine": r"fine\b",
    "line": r":?\|[|:\]]*|\[\|:?|[𝄆𝄇‖│]",
    "ending": r"\[?(?:[1-9][.,] ?){0,3}[1-9](?:\.(?![0-9])|\)|(?:st|nd|rd|th)(?: ending| time)?[:.]?)"
    r"|\[[1-9]\]?|\([1-9]\.?\)",
    "meter": r"\(?(?:[2-9]|12)/[248](?=[\s)|]|$)\)?",
    "aside": r"\((?=[^()]* )[^()|]*\)",
    "cell": r"[;\t,]", "again": r"%%?|𝄎", "hold": r"[/.\-](?=[\s/.\-|;,]|$)",
    "word": r"(?:\([^()\s|]*\)|[^\s|:;,])+?(?=[/.]*(?:[\s|:;,]|$)(?<![Nn]\.[Cc]))|\S",
}  # fmt: skip
_TOKENS = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _MARKS.items()), re.IGNORECASE)
_TABLATURE = re.compile(
    r"[A-Ga-g]?[#b]? *[|:]?[-0-9|hpbrsx/\\~()^* ]*---[-0-9|hpbrsx/\\~()^* ]*|\S+[ :=-]+[x0-9]{6}"
)
_WIDEST = Dialect(german=True, numbers=True)
_COMMON = ("", "m", "7", "m7", "maj7", "dim", "dim7", "sus4", "add9", "aug", "m7b5")

Token = tuple[str, str]  # its kind, and its text


@dataclass
class TextLine:
    number: int
    headings: dict[str, str] = field(default_factory=dict)
    section: str = ""
    could_be_chord: bool = False  # that section's name
    tokens: list[Token] = field(default_factory=list)
    words: str = ""  # if it is lyrics, a title or a remark

    @property
    def symbols(self) -> list[str]:
        return [text for kind, text in self.tokens if kind == "word"]

    def has(self, kind: str) -> bool:
        return any(its == kind for its, _ in self.tokens)


def text_lines(text: str) -> Iterator[TextLine]:
    """Raises UserError at a line of chords in which something is no chord."""
    text = with_small_m(text) if text.isupper() else text
    lines = without_directives(text.split("\n"))
    has_bar_lines = any("|" in line and not _TABLATURE.fullmatch(line.strip()) for line in lines)
    for number, line in enumerate(lines, 1):
        if len(line) > LONGEST_LINE:
            raise UserError(f"line {number}: it has over {LONGEST_LINE:,} characters.")
        if line.strip(' \t";,`'):
            yield _line(number, line.strip(" "), has_bar_lines)


def is_chord(word: str, dialect: Dialect = _WIDEST) -> bool:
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
    """In capitals, an M that has no seventh or ninth after it is a minor chord's."""
    return re.sub(
        r"(?<![A-Za-z])([A-G])([#bB♯♭]?)M(?![79A-Za-z])", lambda m: f"{m[1]}{m[2].lower()}m", capitals
    )


def no_chord(word: str) -> str:
    """The complaint about a word. It suggests only what has the same root, figures, sharps and flats."""

    def harmony(symbol: str) -> list[str]:
        return re.findall(r"[#b]?[0-9]+|^m(?![aj])", symbol)

    root = re.match(LETTER, word)
    near = (
        [root[0] + each for each in _COMMON if harmony(each) == harmony(word[root.end() :])] if root else []
    )
    close = (name for name in near if sorted(name.lower()) == sorted(word.lower()))
    return f"{quoted(word[:30])} is not a chord.{did_you_mean(word, close)}\n{EXAMPLES}"


def _line(number: int, text: str, has_bar_lines: bool) -> TextLine:
    if headings := _headings(text.strip('"')):
        return TextLine(number, headings)
    text = _uncommented(text.replace('"', " ").replace("…", "...")).strip(" ")
    bare = text.strip(" \t;,")
    if _TABLATURE.fullmatch(bare) and not re.search("[A-G].*[A-G]|[A-G][^-]* ---", bare):
        return TextLine(number, words=bare)
    if has_bar_lines and (letter := re.fullmatch(r"\[?([A-H][1-4']?)\]?", bare)):
        return TextLine(number, section=letter[1], could_be_chord=True)
    section, rest = _section(text, has_bar_lines)
    if (inline := bracketed(rest)) and any(map(is_chord, inline)) and not re.search(r"\[[|1-9]", rest):
        return _chord_line(TextLine(number, section=section, tokens=_tokens(" ".join(inline))))
    line = TextLine(number, section=section, tokens=_tokens(rest))
    if _is_music(line):
        return _chord_line(line)
    return TextLine(number, section=section, words=rest.strip(" \t;,"))


def _headings(text: str) -> dict[str, str]:
    """A line may have several, but a title or a name runs to its end."""
    headings = {}
    while heading := _HEADING.match(text):
        word = next(filter(None, heading.groups()))
        rest = text[heading.end() :]
        name = next(name for name, words in HEADINGS.items() if re.fullmatch(words, word.lower()))
        more = (
            None
            if name in ("title", "by")
            else re.search(rf"(?i)(?<=[\s,;|])({HEADING_WORDS})\b *[:=0-9]", rest)
        )
        value, text = (rest[: more.start()], rest[more.start() :]) if more else (rest, "")
        headings[name] = (value if name == "title" else re.sub(r"\s#\s.*", "", value)).strip(' \t";,|')
    return headings


def _uncommented(text: str) -> str:
    """A sharp that has strayed from its letter begins no comment, and nor does one before a numeral."""
    text = re.sub(r"\b([A-G]) (#[^\s|]+)", lambda m: m[1] + m[2] if is_chord(m[1] + m[2]) else m[0], text)
    comments = (
        m
        for m in re.finditer(r"(?<![^\s|])#[^\s|]*", text)
        if not is_chord(m[0]) or m[0][1:].isdigit() > ("|" in text)
    )
    return text[: comment.start()] if (comment := next(comments, None)) else text


def _section(text: str, has_bar_lines: bool) -> tuple[str, str]:
    """The name at the start of a line, if there is one, and the rest."""
    if (label := _LABEL.match(text)) and (name := next(filter(None, label.groups())).strip()):
        rest = text[label.end() :]
        is_letter = re.fullmatch("[A-H][1-4']?", name) and (not label[1] or (has_bar_lines and "|" in rest))
        if name.lower() == "to coda":
            return "", f"{name} {rest}"
        if is_letter or not (
            name[0] == "*" or all(map(is_chord, name.split())) or re.match(rf"{LETTER}\w*[0-9#]", name)
        ):
            return name, rest
    if (words := re.match(rf"(?i)\(?({_SECTION_WORDS[4:]})\b[).]?", text)) and (
        not text[words.end() :].strip(" \t;,-") or _is_music(TextLine(0, tokens=_tokens(text[words.end() :])))
    ):
        return words[1], text[words.end() :].lstrip(" -")
    return "", text


def _tokens(text: str) -> list[Token]:
    tokens: list[Token] = []
    # Two bar lines with only blanks between them are an empty bar, which must not be lost.
    for token in _TOKENS.finditer(re.sub(r"(?<=\|)\|(?=\|)|(?<=\|\|)(?=\|)", r" \g<0> ", plain_signs(text))):
        kind = token.lastgroup or ""
        word = token[0]
        parts = [respelt(part) for part in re.split(r"-+>?|_", word)]
        if kind == "word" and parts[1:] and all(map(is_chord, parts)) and ("_" in word or not is_chord(word)):
            tokens += [("word", part) for part in parts] if "_" not in word else [("word", "_".join(parts))]
        elif kind == "word" and re.fullmatch(r"\(.+\)", word) and not is_chord(word):
            tokens.append(("aside", word))
        else:
            tokens.append((kind, respelt(word) if kind == "word" else word))
    return tokens


def _is_music(line: TextLine) -> bool:
    """Chords with one misspelt are music, and a title or lyrics that could hold a chord's name are not."""
    symbols = line.symbols
    if not symbols:
        return bool(line.tokens) and not all(
            kind in ("aside", "cell", "hold", "length") for kind, _ in line.tokens
        )
    if all(re.fullmatch(r"(?i)[a-h][oh]|am?|i|es|as", word) for word in symbols):  # as in "Ah, do I"
        return line.has("line") or all(re.fullmatch("Am?|I|Es|As", word) for word in symbols)
    chords = sum(all(map(is_chord, word.split("_"))) for word in symbols)
    slips = sum(bool(re.match(r"[A-H][#b]?[a-z]{0,4}[0-9]", word)) and not is_chord(word) for word in symbols)
    sure = sum(bool(re.match(r"[A-H]", word)) and is_chord(word) for word in symbols) + slips
    return (
        chords + slips == len(symbols)
        or 2 * sure > len(symbols)
        or (line.has("line") and (chords > 0 or all(w[0] in "ABCDEFGH" for w in symbols)))
    )


def _chord_line(line: TextLine) -> TextLine:
    if wrong := next((word for word in line.symbols if not all(map(is_chord, word.split("_")))), None):
        raise UserError(f"line {line.number}: {no_chord(wrong)}")
    return line
