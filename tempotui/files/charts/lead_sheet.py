"""The chord symbols of a MusicXML score, plain or compressed."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tempotui.errors import UserError, quoted
from tempotui.files.charts.song_builder import SongBuilder, held
from tempotui.files.common.limits import MB, SCORE_SIZE
from tempotui.music.harmony.chords import NO_CHORD, Chord, Key, key_on, parse_key
from tempotui.music.harmony.form import Form
from tempotui.music.harmony.repeats import Jump, MarkedBar, jump_in
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.meter import COMMON_TIME, Meter

LEAST_WHOLE_BAR = 0.99  # the share of its meter's length that a bar must fill, or else it is a pickup
ROUND_UP_BEATS = 0.75  # A chord at most this far before a beat is played on it.
# Our spelling of each of the format's kinds of chord.
QUALITIES = {
    "major": "", "minor": "m", "augmented": "aug", "diminished": "dim", "dominant": "7", "power": "5",
    "major-seventh": "maj7", "minor-seventh": "m7", "diminished-seventh": "dim7", "augmented-seventh": "7#5",
    "half-diminished": "m7b5", "major-minor": "mM7", "major-sixth": "6", "minor-sixth": "m6",
    "dominant-ninth": "9", "major-ninth": "maj9", "minor-ninth": "m9", "augmented-ninth": "9#5",
    "dominant-11th": "11", "major-11th": "maj11", "minor-11th": "m11", "dominant-13th": "13",
    "major-13th": "maj13", "minor-13th": "m13", "suspended-second": "sus2", "suspended-fourth": "sus4",
    "dominant-seventh": "7", "minor-major": "mM7", "half-diminished-seventh": "m7b5", "pedal": "5",
    "minor-major-seventh": "mM7", "suspended-fourth-seventh": "7sus4", "Neapolitan": "",
}  # fmt: skip
_UNZIPPING_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    NotImplementedError,
    OSError,
    ValueError,
)


class _ChordChange(NamedTuple):
    at: float  # divisions into the bar
    chord: Chord


def read_lead_sheet(data: bytes) -> Form:
    """Read the first part that has chord symbols."""
    score = _score(_unpacked(data) if data.startswith(b"PK") else data)
    parts = [part for part in score.iterfind("part") if part.find("measure/harmony") is not None]
    if not parts:
        raise UserError("it is a score with no chord symbols.")
    song = SongBuilder(score.findtext("work/work-title") or score.findtext("movement-title") or "")
    try:
        _read_part(song, parts[0], score.iterfind("part[1]/measure"))
    except (ValueError, ArithmeticError) as error:
        raise UserError("it is damaged: a number in it is missing or wrong.") from error
    return song.form()


def _unpacked(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [n for n in archive.namelist() if re.fullmatch(r"(?!META-INF|__).*\.(music)?xml", n)]
            if not names:
                raise UserError("it is an archive with no MusicXML in it. Export the score as MusicXML.")
            with archive.open(names[0]) as file:
                unpacked = file.read(SCORE_SIZE + 1)
    except _UNZIPPING_ERRORS as error:
        raise UserError("it is a damaged archive.") from error
    if len(unpacked) > SCORE_SIZE:
        raise UserError(f"it unpacks to over {SCORE_SIZE // MB} MB, which is past tempotui's limit.")
    return unpacked


def _score(data: bytes) -> Element:
    if b"<!ENTITY" in data.replace(b"\0", b""):  # Entities can swell without limit.
        raise UserError("it defines XML entities, which no score needs.")
    try:
        score = ElementTree.fromstring(data)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise UserError(f"it is not valid XML: {error}.") from error
    if score.tag != "score-partwise":
        raise UserError(f"it is XML of the kind {quoted(score.tag)}. Export it as partwise MusicXML.")
    return score


def _read_part(song: SongBuilder, part: Element, top_part: Iterator[Element]) -> None:
    """Add a part's bars to the song. Words and signs are often only in the measures of the `top_part`."""
    divisions = 1.0  # of a quarter note
    meter = COMMON_TIME
    song.key = _key(part)
    for measure in part.iterfind("measure"):
        divisions = float(measure.findtext("attributes/divisions") or divisions)
        time = measure.find("attributes/time[beats]")
        if time is not None:
            meter = _meter(time)
            song.change_meter(meter)
        changes, length = _changes(measure, song.key)
        whole = divisions * 4 * meter.numerator / meter.denominator
        bar = _marked(measure, next(top_part, measure))
        is_pickup = 0 < length < LEAST_WHOLE_BAR * whole
        is_returned_to = bar.opens or bar.sign
        if not song.bars and (is_pickup or not changes) and not is_returned_to:
            song.remark("It begins with a pickup, or bars with no chord, which are left out.")
            continue
        bar.chords = _shares(changes, whole, song)
        song.add(bar)


def _meter(time: Element) -> Meter:
    groups = (time.findtext("beats") or "").split("+")  # as in 3+2
    return Meter(sum(map(int, groups)), int(time.findtext("beat-type") or ""))


def _key(part: Element) -> Key:
    """The key of the signature. Few scores say whether it is minor, so the last chord has a say."""
    fifths = int(part.findtext("measure/attributes/key/fifths") or 0)
    major_tonic = 7 * fifths % 12
    minor_tonic = major_tonic - 3
    chords = [_chord(harmony, Key("C")) for harmony in part.iterfind("measure/harmony")]
    last = next((chord for chord in reversed(chords) if chord != NO_CHORD), NO_CHORD)
    ends_on_minor_tonic = last.is_minor and (last.root.semitones - minor_tonic) % 12 == 0
    if ends_on_minor_tonic or part.findtext("measure/attributes/key/mode") == "minor":
        return key_on(minor_tonic, True)
    return key_on(major_tonic, False)


def _changes(measure: Element, key: Key) -> tuple[list[_ChordChange], float]:
    """The chords of a measure, and its length in the score's divisions."""
    changes = []
    at = 0.0
    length = 0.0
    for element in measure:
        if element.tag == "harmony":
            offset = float(element.findtext("offset") or 0)
            changes.append(_ChordChange(at + offset, _chord(element, key)))
        elif element.find("chord") is None:  # A chord's further notes take no more time.
            duration = float(element.findtext("duration") or 0)
            at += -duration if element.tag == "backup" else duration
            length = max(length, at)
    return changes, length


def _shares(changes: list[_ChordChange], whole: float, song: SongBuilder) -> list[Chord]:
    """The chord of each beat in a bar of `whole` divisions.

    If two chords would fall on one beat, the bar is shared equally among them all instead.
    """
    beats = [_beat_of(change, whole, song.beats) for change in changes]
    by_beat = {beat: change.chord for beat, change in zip(beats, changes, strict=True)}
    chord = held(song.last_chord)
    if len(by_beat) < len(changes):
        written = [change.chord for change in changes]
        return written if beats[0] == 0 else [chord, *written]
    chords = []
    for beat in range(song.beats):
        chord = by_beat.get(beat, chord)
        chords.append(chord)
    return chords


def _beat_of(change: _ChordChange, whole: float, beats: int) -> int:
    beat = int(change.at / whole * beats + ROUND_UP_BEATS)
    return min(beats - 1, max(0, beat))


def _chord(harmony: Element, key: Key) -> Chord:
    kind = harmony.find("kind")
    name = "major" if kind is None else (kind.text or "").strip()
    if name == "none":
        return NO_CHORD
    if kind is not None and name in ("", "other"):
        quality = kind.get("text", "")
    else:
        quality = QUALITIES.get(name, name)
    for degree in harmony.iterfind("degree"):
        quality += _degree_suffix(degree, quality)
    root = _note(harmony, "root")
    chord = parse_chord(f"C{quality}", Key("C")) if root else None
    if not (root and chord):
        symbol = f"{root or ''}{quality}"
        raise UserError(f"{quoted(symbol[:30])} is not a chord.")
    bass = _note(harmony, "bass") or root
    return replace(chord, root=key.degree_of(root), bass=key.degree_of(bass), written="")


def _degree_suffix(degree: Element, quality: str) -> str:
    """What to add to a chord's quality for a degree that is added, altered or left out."""
    number = _whole_number(degree, "degree-value")
    alter = _whole_number(degree, "degree-alter")
    if degree.findtext("degree-type") == "subtract":
        return f"no{number}" if number in (3, 5) else ""
    if number == 7:
        return "" if "7" in quality else "7"
    if number not in (2, 4, 5, 6, 9, 11, 13):
        return ""
    if alter:
        return f"(#{number})" if alter > 0 else f"(b{number})"
    return "" if number == 5 else f"(add{number})"


def _note(harmony: Element, role: str) -> Key | None:
    """The chord's "root" or its "bass", if it names one."""
    step = harmony.findtext(f"{role}/{role}-step")
    if not step:
        return None
    return Key(parse_key(step).letter, _whole_number(harmony, f"{role}/{role}-alter"))


def _whole_number(parent: Element, path: str) -> int:
    return round(float(parent.findtext(path) or 0))


def _marked(*measures: Element) -> MarkedBar:
    """A bar with the signs of these measures, and no chords yet."""
    bar = MarkedBar()
    for measure in measures:
        for element in measure.iter():
            _mark(bar, element)
    return bar


def _mark(bar: MarkedBar, element: Element) -> None:
    text = element.text or ""
    match element.tag:
        case "repeat" if element.get("direction") == "forward":
            bar.opens = True
        case "repeat":
            bar.closes = True
            bar.times = int(element.get("times", 0)) or None
        case "ending" if element.get("type") == "start":
            bar.endings = frozenset(map(int, re.findall("[0-9]{1,2}", element.get("number", ""))))
        case "rehearsal":
            bar.section = text
        case "segno":
            bar.sign = True
        case "coda":
            bar.coda = True
        case "words":
            bar.jump = jump_in(text) or bar.jump
            bar.fine |= text.strip().lower() == "fine"
            bar.coda |= text.strip().lower() in ("coda", "to coda")
        case "sound":
            says = element.attrib
            if not bar.jump and ("dacapo" in says or "dalsegno" in says):
                bar.jump = Jump("dalsegno" in says)
            bar.fine |= "fine" in says
            bar.sign |= "segno" in says
            bar.coda |= "coda" in says or "tocoda" in says
