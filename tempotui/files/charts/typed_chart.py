"""A chart as people type it, or paste it from a song site. docs/reference/charts.md has the details."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from tempotui.errors import UserError, quoted
from tempotui.files.charts import text_conventions as conventions
from tempotui.files.charts.song_builder import SongBuilder, held
from tempotui.files.charts.text_bars import with_bar_lines
from tempotui.files.charts.text_lines import TextLine, Token, is_chord, no_chord, text_lines
from tempotui.music.harmony.chords import NO_CHORD, Chord, Key, key_on
from tempotui.music.harmony.form import BARS_TO_A_LINE, Form
from tempotui.music.harmony.repeats import MarkedBar, jump_in
from tempotui.music.harmony.symbols import Dialect, parse_chord
from tempotui.music.meter import Meter

MOST_SHARES, MOST_CHANGES = 16, 8  # in a bar
MOST_CAPO = 11


def read_typed(text: str) -> Form:
    lines = list(text_lines(text))
    conventions.check_capitals([(line.number, symbol) for line in lines for symbol in line.symbols], text)
    form = _read(lines, Key("C"))
    # A chart in numerals has no key, and in a minor one its numerals differ.
    return form if form.key else replace(form, minor=_read(lines, Key("C", minor=True)).major)


def title_of(text: str) -> tuple[str, str]:
    """The title and the composer, found without reading the chords."""
    headings: dict[str, str] = {}
    try:
        for line in text_lines(text):
            if line.tokens:
                break
            headings |= line.headings
            if line.words and not line.words.startswith("("):
                headings.setdefault("title", line.words)
    except UserError:  # it is told when the song is opened
        pass
    return headings.get("title", ""), headings.get("by", "")


def _read(lines: Sequence[TextLine], unnamed_key: Key) -> Form:
    song = SongBuilder()
    if any(
        conventions.is_letter(symbol) for line in lines for symbol in line.symbols
    ):  # then figures are counts
        lines = [_as_words(line) if _is_count(line) else line for line in lines]
    symbols = [symbol for line in lines for word in line.symbols for symbol in word.split("_")]
    dialect = conventions.dialect_of(symbols, [line.headings.get("key", "") for line in lines], song.remark)
    reader = _LineReader(song, dialect, _first_key(lines, symbols, dialect), unnamed_key)
    while (rows := [line for line in lines if line.symbols]) and all(
        row.tokens[0][0] == "cell" for row in rows
    ):
        lines = [
            replace(line, tokens=line.tokens[1:]) if line.symbols else line for line in lines
        ]  # a margin
    columns = _columns([line for line in lines if line.symbols])
    for line, below in zip(lines, [*lines[1:], TextLine(0)], strict=False):
        try:
            lines_up = below.words and all(text == "\t" for kind, text in line.tokens if kind == "cell")
            reader.take(line, 0 if lines_up else columns)  # above lyrics, tabs only line the chords up
        except UserError as error:
            raise UserError(f"line {line.number}: {error}") from error
    return reader.finish(symbols)


def _columns(rows: Sequence[TextLine]) -> int | None:
    """The bars in each row, if they are a spreadsheet's: all of one length, and perhaps padded."""
    kinds = ["".join("," if kind == "cell" else "x" for kind, _ in row.tokens) for row in rows]
    if len(rows) < 2 or len(widths := {row.count(",") + 1 for row in kinds}) > 1:
        return None
    width = widths.pop()
    return width if width % BARS_TO_A_LINE == 0 else max(row.rstrip(",").count(",") + 1 for row in kinds)


def _is_count(line: TextLine) -> bool:
    return bool(line.symbols) and all(symbol.isdigit() for symbol in line.symbols)


def _as_words(line: TextLine) -> TextLine:
    return replace(line, tokens=[], words=" ".join(line.symbols))


def _first_key(lines: Sequence[TextLine], symbols: Sequence[str], dialect: Dialect) -> Key | None:
    """The one that is named in a heading or in the title, or else the first chord's."""
    first_chord = conventions.key_of_first_chord(symbols, dialect)
    opening = next((n for n, line in enumerate(lines) if line.symbols), len(lines))
    for line in (*lines[:opening], *(lines[opening:] if not first_chord or not lines[-1].symbols else ())):
        if named := line.headings.get("key"):
            try:
                return conventions.named_key(named, dialect.german)
            except UserError as error:
                raise UserError(f"line {line.number}: {error}") from error
    titles = (line.headings.get("title", line.words) for line in lines[:opening])
    return next(filter(None, map(conventions.key_in_title, titles)), first_chord)


class _LineReader:
    def __init__(self, song: SongBuilder, dialect: Dialect, key: Key | None, unnamed_key: Key) -> None:
        self._song = song
        self._dialect = dialect
        song.key = key
        self._first_key = self._key = key or unnamed_key  # the second is the one that the numerals are now in
        self._bar = MarkedBar()
        self._line_start = self._section_start = 0  # in bars
        self._section = ""
        self._section_times = 1
        self._sections: dict[str, list[MarkedBar]] = {}
        self._stated_bars = ""
        self._doubtful_lines: list[int] = []

    def take(self, line: TextLine, columns: int | None) -> None:
        song = self._song
        for name, value in line.headings.items():
            self._take_heading(name, value)
        if line.section:
            self._end_section()
            self._section = self._bar.section = line.section
            self._bar.coda |= line.section.lower() == "coda"
            if line.could_be_chord:
                song.remark("A letter alone on a line is read as the name of a section.")
        if line.words:
            self._take_words(line)
        if not line.tokens:
            return
        if line.symbols or line.has("line") or line.has("again"):
            self._line_start = len(song.bars)
        tokens = with_bar_lines(line, song.beats, columns, song.remark)
        last = max((n for n, (kind, _) in enumerate(tokens) if kind in ("word", "hold", "again")), default=-1)
        for n, token in enumerate(tokens):
            self._take_token(token, ends_line=n > last)
        self._end_bar()

    def finish(self, symbols: Sequence[str]) -> Form:
        song = self._song
        self._end_section()
        if self._doubtful_lines:
            numbers = ", ".join(map(str, self._doubtful_lines[:8]))
            song.remark(f"What looks like a chord in line {numbers} is among words, and is not played.")
        if song.key and song.capo:
            self._sound_above_capo(song.key, symbols)
        form = song.form()
        if self._stated_bars.isdecimal() and self._stated_bars != str(len(form.major)):
            remark = f"It says that it has {self._stated_bars[:9]} bars, but has {len(form.major)}."
            form = replace(form, remarks=(*form.remarks, remark))
        return form

    def _sound_above_capo(self, named: Key, symbols: Sequence[str]) -> None:
        song = self._song
        shapes = conventions.key_of_shapes(named, song.capo, symbols, self._dialect)
        for bar in song.bars:
            bar.chords = [c if c == NO_CHORD else c.raised(shapes.degree_of(named)) for c in bar.chords]
        song.key = key_on(shapes.pitch_class + song.capo, shapes.minor)
        song.remark(f"With the capo at fret {song.capo}, its shapes in {shapes} sound in {song.key}.")

    def _take_heading(self, name: str, value: str) -> None:
        song = self._song
        figures = [int(each) for each in re.findall("[0-9]{1,3}", value)]
        match name:
            case "title" | "style":
                setattr(song, name, value)
            case "key" if value and song.bars:
                self._key = conventions.named_key(value, self._dialect.german)
            case "time":
                self._take_meter(value)
            case "capo" if figures or re.search(r"\b[IVX]+\b", value):
                if not figures or figures[0] > MOST_CAPO:
                    raise UserError(f"the capo needs a fret from 0 to {MOST_CAPO}, not {quoted(value)}.")
                song.capo = figures[0]
            case "end":
                self._end_section()
                self._section = ""
            case "bars":
                self._stated_bars = value
            case "transpose":
                song.remark("Its transposition is not applied. Pick the key that you want.")

    def _take_meter(self, text: str) -> None:
        written = re.search(r"\b([1-9][0-9]?)[/ ]+(2|4|8|16)\b", {"C": "4/4", "C|": "2/2"}.get(text, text))
        if written:
            self._song.change_meter(Meter(int(written[1]), int(written[2])))
        else:
            self._song.remark(f"The time {quoted(text)} is no meter, such as 3/4, and is passed over.")

    def _take_words(self, line: TextLine) -> None:
        song = self._song
        words = re.split(r"[\s,;()\[\]]+", line.words)
        if not (song.bars or song.title or line.words.startswith("(")):
            song.title = line.words
            words = [] if conventions.key_in_title(line.words) else words
        if any(
            re.match(r"[A-G](?:[#0-9]|[a-z]*[0-9]|[b#]?m?$(?<!^A)(?<!^Am))", w) and is_chord(w) for w in words
        ):
            self._doubtful_lines.append(line.number)

    def _take_token(self, token: Token, ends_line: bool) -> None:
        (kind, text), bar, bars = token, self._bar, self._song.bars
        figures = [int(each) for each in re.findall("[0-9]+", text)]
        marked = bar if bar.chords or not (bars and ends_line) else bars[-1]
        match kind:
            case "word" if text.isdigit() and not (self._dialect.numbers or bar.chords):  # as in |1 C7
                bar.endings = frozenset(figures)
            case "word":
                bar.chords += map(self._chord, text.split("_"))
            case "hold":
                if not (bars or bar.chords):
                    self._song.remark("It begins with an empty bar or beat, which is read as no chord.")
                bar.chords.append(bar.chords[-1] if bar.chords else held(self._song.last_chord))
            case "again":
                self._repeat_bars(len(text))
            case "line":
                self._end_bar()
                if bars and text.startswith((":", "𝄇")):
                    bars[-1].closes = True
                self._bar.opens |= text.endswith((":", "𝄆"))
            case "ending":
                self._end_bar()
                self._bar.endings = frozenset(figures)
            case "times":
                self._repeat(figures[0], ends_line)
            case "length":
                self._end_bar()
                self._add_copies([MarkedBar([held(self._song.last_chord)])], figures[0] - 1 if bars else 0)
            case "meter":
                self._take_meter(text)
            case "jump":
                marked.jump = jump_in(text)
            case "fine":
                marked.fine = True
            case "sign":
                bar.sign = True
            case "coda":  # alone on a line, it heads the coda
                is_target = text.lower() != "to coda" and (
                    len(bars) == self._line_start or any(b.coda for b in bars)
                )
                (bar if is_target else marked).coda = True
            case "aside":
                self._song.remark(f"What is in brackets, such as {text[:30]}, is not played.")

    def _chord(self, symbol: str) -> Chord:
        if not (chord := parse_chord(symbol, self._key, self._dialect)):
            raise UserError(no_chord(symbol))
        if not self._song.key and chord != parse_chord(symbol, key_on(2, self._key.minor), self._dialect):
            raise UserError(
                f"{quoted(symbol)} stands among numerals, so the chart needs a line like 'key: A'."
            )
        if self._key.minor and chord != parse_chord(
            symbol, self._key, self._dialect._replace(minor_scale=False)
        ):
            self._song.remark("In a minor key, 3, 6 and 7 are read as those of the natural minor scale.")
        return chord if chord == NO_CHORD else chord.raised(self._first_key.degree_of(self._key))

    def _end_bar(self) -> None:
        if len(self._bar.chords) > MOST_SHARES or len([*itertools.groupby(self._bar.chords)]) > MOST_CHANGES:
            raise UserError("a bar has too many chords. Is a | missing?")
        if self._bar.chords:
            self._song.add(self._bar)
            self._bar = MarkedBar()

    def _repeat_bars(self, count: int) -> None:
        """A % is the bar before again, and %% the two before."""
        if self._bar.chords:
            self._bar.chords.append(self._bar.chords[-1])
            return
        if len(self._song.bars) < count:
            raise UserError("'%' is not after a bar that it could repeat.")
        for before in self._song.bars[-count:]:
            self._end_bar()
            self._bar.chords = list(before.chords)

    def _repeat(self, times: int, ends_line: bool) -> None:
        """An x2 is for the repeat before it, the section that it heads, its whole line, or else one bar."""
        bars = self._song.bars
        self._end_bar()
        if self._section and len(bars) == self._section_start:
            self._section_times = times
        elif bars and bars[-1].closes:
            bars[-1].times = times
        else:
            self._add_copies(bars[self._line_start if ends_line else -1 :], times - 1)

    def _add_copies(self, bars: Sequence[MarkedBar], count: int) -> None:
        for bar in list(bars) * count:
            self._song.add(replace(bar, section="", sign=False))

    def _end_section(self) -> None:
        """A section that is only named is the last of that name again."""
        song = self._song
        name = re.sub(r"[^\w]|[0-9]", "", self._section.lower())
        if name in self._sections and len(song.bars) == self._section_start:
            song.remark(
                f"{quoted(self._section)} has no chords of its own, so those of the one before are played."
            )
            self._add_copies(self._sections[name], 1)
            song.bars[self._section_start].section, self._bar = self._section, MarkedBar()
        if bars := song.bars[self._section_start :]:
            self._sections |= {name: bars} if name else {}
            self._add_copies(bars, self._section_times - 1)
        self._section_start = len(song.bars)
        self._section_times = 1
