"""iReal Pro's links, each of which holds a song or a playlist."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from tempotui.errors import UserError, quoted
from tempotui.files.charts.song_builder import SongBuilder, Unread, held
from tempotui.music.harmony.chords import NO_CHORD, Chord, Key, parse_key
from tempotui.music.harmony.form import Form
from tempotui.music.harmony.repeats import MarkedBar, jump_in
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.meter import COMMON_TIME, Meter

LINK = re.compile(r'(?<=")ireal(?:b|book)://[^"]*|ireal(?:b|book)://[^\n]*')
SCRAMBLED = "1r34LbKcu7"  # begins the chords of the newer kind of link
BLOCK, _SWAPPED = 50, {*range(5), *range(10, 24), *range(26, 40), *range(45, 50)}  # places within a block
SECTIONS = {"i": "Intro", "v": "Verse", "V": "Verse"}
PHRASE_END = 3  # bars within which a jump or a Fine waits for a double bar line
_TOKENS = re.compile(
    r"(?P<text><[^>]*>)|(?P<small>\([^)]*\))|(?P<section>\*\w)|(?P<meter>T[0-9]{2})|(?P<ending>N[0-9])"
    r"|(?P<chord>(?P<root>[A-GW][b#]?)(?P<quality>(?:sus|alt|add|min|maj|[-+^0-9hob#])*)"
    r"(?:\*(?P<own>[^*|]{1,20})\*(?![A-Diuv]))?(?P<bass>/[A-G][b#]?)?)|(?P<line>[|\[\]{}Z])|(?P<sign>.)",
    re.DOTALL,
)


def ireal_songs(text: str) -> Iterator[Unread]:
    """Those of every link in a text or a web page."""
    for link in LINK.findall(text):
        encoded = html.unescape(link).partition("://")[2].encode()
        decoded = re.sub(rb"%([0-9A-Fa-f]{2})", lambda code: bytes.fromhex(code[1].decode()), encoded)
        fields = decoded.decode(errors="replace").split("=")
        for title, composer, style, key, music in _newer(fields) if SCRAMBLED in link else _older(fields):
            yield Unread(title, composer, partial(_read, title, style, key, music))


def _newer(fields: list[str]) -> Iterator[tuple[str, ...]]:
    """Playlists divide their songs by ===, but so do empty fields, so each is found from its chords."""
    for at, field in enumerate(fields):
        if field.startswith(SCRAMBLED) and at >= 6:
            # A text in the chart may hold a =. After the chords come a style and two numbers.
            ends = (
                n for n in range(at + 1, at + 4) if re.match(r"[^=]*=\d+=\d+", "=".join(fields[n : n + 3]))
            )
            end = next(ends, at + 1)
            style = " ".join([fields[at - 3], *fields[end : end + 1]]).strip()
            yield fields[at - 6], fields[at - 5], style, fields[at - 2], "=".join(fields[at:end])


def _older(fields: list[str]) -> Iterator[tuple[str, ...]]:
    for at in range(0, len(fields) - 5, 6):
        yield *fields[at : at + 4], fields[at + 5]


def _unscrambled(music: str) -> str:
    if not music.startswith(SCRAMBLED):
        return music
    music = music.removeprefix(SCRAMBLED)
    blocks = list[str]()
    for at in range(0, len(music), BLOCK):
        block = music[at : at + BLOCK]
        is_last = len(music) - at < BLOCK + 2
        blocks += block if is_last else [block[~n if n in _SWAPPED else n] for n in range(BLOCK)]
    return "".join(blocks).replace("XyQ", "   ").replace("Kcl", "| x").replace("LZ", " |")


def _read(title: str, style: str, key: str, music: str) -> Form:
    song = SongBuilder(title, parse_key(key.replace("-", "m")), COMMON_TIME, style)
    reader = _BarReader(song)
    for token in _TOKENS.finditer(_unscrambled(music) + "Z"):
        reader.take(token)
    if not re.search(r"[\]}Z][^|]*$", _unscrambled(music)):
        song.remark("It has no closing bar line, so the link may have been cut short.")
    return song.form()


class _BarReader:
    """A chart is a grid of cells, in each of which there is a chord, a sign or a blank."""

    def __init__(self, song: SongBuilder) -> None:
        self._song = song
        self._bar = MarkedBar()
        self._line = "Z"  # the last bar line
        self._has_cells = False
        self._is_copy = False
        self._repeats_two = False
        self._second_of_two = False
        self._times: int | None = None
        self._closed = 0  # the bars up to the last double bar line

    def take(self, token: re.Match[str]) -> None:
        song = self._song
        bar = self._bar
        text = token[0]
        match token.lastgroup:
            case "chord":
                bar.chords.append(self._chord(token))
            case "line":
                self._end_bar(text)
            case "text":
                self._take_text(re.sub(r"^<(\*[0-9]{2})?", "", text))
            case "section":
                bar.section = SECTIONS.get(text[1], text[1])
            case "meter":
                song.change_meter(
                    Meter(12, 8) if text == "T12" else Meter(int(text[1]) or 4, int(text[2]) or 4)
                )
            case "ending" if text != "N0":
                bar.endings |= {int(text[1])}
            case "small":
                song.remark("The small chords in brackets are alternatives, and are not played.")
            case "sign":
                self._take_sign(text)

    def _chord(self, token: re.Match[str]) -> Chord:
        key = self._song.key or Key("C")
        name = f"{token['root']}{token['quality']}{token['bass'] or ''}"
        if token["root"] == "W":  # the chord before, over a new bass note
            before = self._before()
            bass = parse_chord((token["bass"] or "")[1:], key)
            if before == NO_CHORD:
                return replace(bass, quality="5", tones=(0, 7)) if bass else before
            return replace(before, bass=bass.root) if bass else before
        own = f"{token['root']}{token['quality']}{token['own'] or ''}{token['bass'] or ''}"
        if not (chord := parse_chord(own, key) or parse_chord(name, key)):
            raise UserError(f"{quoted(own[:30])} is not a chord.")
        if not parse_chord(own, key):
            self._song.remark(f"{quoted(own)} is played as {chord.name(key)}.")
        return replace(chord, written="")

    def _before(self) -> Chord:
        return held(self._bar.chords[-1] if self._bar.chords else self._song.last_chord)

    def _take_sign(self, sign: str) -> None:
        bar = self._bar
        bars = self._song.bars
        match sign:
            case " ":
                self._has_cells = True
                bar.chords += bar.chords[-1:] * (not self._is_copy)
            case "p":
                bar.chords.append(self._before())
            case "n":
                bar.chords.append(NO_CHORD)
            case "x":
                bar.chords += bars[-1].chords if bars else [NO_CHORD]
                self._is_copy = True
            case "r":
                self._repeats_two = True
            case "S":
                bar.sign = True
            case "Q":
                bar.coda = True
            case _ if sign not in ",slfUY\n":
                self._song.remark(f"The sign {quoted(sign)} is not known, and is passed over.")

    def _take_text(self, text: str) -> None:
        if jump := jump_in(text):
            self._bar.jump = jump
        elif re.match(r"(?i)\s*fine\b", text):
            self._bar.fine = True
        elif times := re.search(r"(?i)(?<![\w.])([1-9][0-9]?) ?x\b", text):
            self._times = int(times[1])

    def _end_bar(self, line: str) -> None:
        song = self._song
        bar = self._bar
        if self._second_of_two and bar.chords:  # both were written in one wide bar
            song.add(MarkedBar(list(song.bars[-2].chords)))
            self._second_of_two = False
        if (self._repeats_two or (self._second_of_two and self._has_cells)) and len(song.bars) >= 2:
            bar.chords = list(song.bars[-2].chords)
            self._second_of_two = self._repeats_two
        if bar.chords:
            song.add(bar)
            self._bar = MarkedBar()
        elif self._has_cells and self._line == line == "|":
            song.remark("Blank bars are taken for spacing, and left out.")
        self._has_cells = False
        self._is_copy = False
        self._repeats_two = False
        self._line, self._bar.opens = line, self._bar.opens or line == "{"
        if song.bars and line in "]}Z":
            self._close(song.bars[-1], line)

    def _close(self, last: MarkedBar, line: str) -> None:
        """Words are often put a bar or two early, where there is room for them."""
        if line == "}":
            last.closes = True
            last.times = self._times
            self._times = None
        bars = self._song.bars
        for bar in (*bars[max(self._closed, len(bars) - PHRASE_END) : -1], self._bar):
            last.jump, last.fine = last.jump or bar.jump, last.fine or bar.fine
            bar.jump = None
            bar.fine = False
        self._closed = len(bars)
