"""The chord symbols of a MusicXML score, plain or compressed."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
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

KINDS = {
    "major": "", "minor": "m", "augmented": "aug", "diminished": "dim", "dominant": "7", "power": "5",
    "major-seventh": "maj7", "minor-seventh": "m7", "diminished-seventh": "dim7", "augmented-seventh": "7#5",
    "half-diminished": "m7b5", "major-minor": "mM7", "major-sixth": "6", "minor-sixth": "m6",
    "dominant-ninth": "9", "major-ninth": "maj9", "minor-ninth": "m9", "augmented-ninth": "9#5",
    "dominant-11th": "11", "major-11th": "maj11", "minor-11th": "m11", "dominant-13th": "13",
    "major-13th": "maj13", "minor-13th": "m13", "suspended-second": "sus2", "suspended-fourth": "sus4",
    "dominant-seventh": "7", "minor-major": "mM7", "half-diminished-seventh": "m7b5", "pedal": "5",
    "minor-major-seventh": "mM7", "suspended-fourth-seventh": "7sus4", "Neapolitan": "",
}  # fmt: skip
_UNZIPPING = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    NotImplementedError,
    OSError,
    ValueError,
)


def read_lead_sheet(data: bytes) -> Form:
    score = _score(_unpacked(data) if data.startswith(b"PK") else data)
    if not (parts := [part for part in score.iterfind("part") if part.find("measure/harmony") is not None]):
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
    except _UNZIPPING as error:
        raise UserError("it is a damaged archive.") from error
    if len(unpacked) > SCORE_SIZE:
        raise UserError(f"it unpacks to over {SCORE_SIZE // MB} MB, which is past tempotui's limit.")
    return unpacked


def _score(data: bytes) -> Element:
    if b"<!ENTITY" in data.replace(b"\0", b""):  # which can swell without limit
        raise UserError("it defines XML entities, which no score needs.")
    try:
        score = ElementTree.fromstring(data)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise UserError(f"it is not valid XML: {error}.") from error
    if score.tag != "score-partwise":
        raise UserError(f"it is XML of the kind {quoted(score.tag)}. Export it as partwise MusicXML.")
    return score


def _read_part(song: SongBuilder, part: Element, top_part: Iterator[Element]) -> None:
    """Words and signs are often only in the `top_part`."""
    divisions = 1.0
    meter = COMMON_TIME
    song.key = _key(part)
    for measure in part.iterfind("measure"):
        divisions = float(measure.findtext("attributes/divisions") or divisions)
        if (time := measure.find("attributes/time[beats]")) is not None:
            beats = sum(map(int, (time.findtext("beats") or "").split("+")))
            song.change_meter(meter := Meter(beats, int(time.findtext("beat-type") or "")))
        changes, length = _changes(measure, song.key)
        whole = divisions * 4 * meter.numerator / meter.denominator
        bar = _marked(measure, next(top_part, measure))
        if not song.bars and (0 < length < 0.99 * whole or not changes) and not (bar.opens or bar.sign):
            song.remark("It begins with a pickup, or bars with no chord, which are left out.")
            continue
        bar.chords = _shares(changes, whole, song)
        song.add(bar)


def _key(part: Element) -> Key:
    """Few scores say whether their key is minor, so the last chord has a say."""
    major = 7 * int(part.findtext("measure/attributes/key/fifths") or 0) % 12
    chords = (_chord(harmony, Key("C")) for harmony in part.iterfind("measure/harmony"))
    last = [NO_CHORD, *(chord for chord in chords if chord != NO_CHORD)][-1]
    ends_minor = last.is_minor and (last.root.semitones + 3) % 12 == major
    minor = ends_minor or part.findtext("measure/attributes/key/mode") == "minor"
    return key_on(major - 3 * minor, minor)


def _changes(measure: Element, key: Key) -> tuple[list[tuple[float, Chord]], float]:
    """Each chord with its place, and the length of the bar, in the score's divisions."""
    changes = []
    at = 0.0
    length = 0.0
    for element in measure:
        if element.tag == "harmony":
            changes.append((at + float(element.findtext("offset") or 0), _chord(element, key)))
        elif element.find("chord") is None:
            at += float(element.findtext("duration") or 0) * (-1 if element.tag == "backup" else 1)
            length = max(length, at)
    return changes, length


def _shares(changes: list[tuple[float, Chord]], whole: float, song: SongBuilder) -> list[Chord]:
    """The chord of each beat. One between two beats takes the later, or any that is free."""
    beats = [min(song.beats - 1, max(0, int(at / whole * song.beats + 0.75))) for at, _ in changes]
    before = [held(song.last_chord)] * (not beats or beats[0] > 0)
    if len({*beats}) < len(beats):
        return [*before, *(chord for _, chord in changes)]
    chords = [held(song.last_chord)]
    by_beat = {beat: chord for beat, (_, chord) in zip(beats, changes, strict=True)}
    for beat in range(song.beats):
        chords.append(by_beat.get(beat, chords[-1]))
    return chords[1:]


def _chord(harmony: Element, key: Key) -> Chord:
    kind = harmony.find("kind")
    name, text = ((kind.text or "").strip(), kind.get("text", "")) if kind is not None else ("major", "")
    if name == "none":
        return NO_CHORD
    quality = KINDS.get(name, text if name in ("", "other") else name)
    for degree in harmony.iterfind("degree"):
        number, alter = (round(float(degree.findtext(f"degree-{part}") or 0)) for part in ("value", "alter"))
        if degree.findtext("degree-type") == "subtract":
            quality += f"no{number}" * (number in (3, 5))
        elif number == 7:
            quality += "7" * ("7" not in quality)
        elif number in (2, 4, 5, 6, 9, 11, 13) and (alter or number != 5):
            quality += f"({'#' if alter > 0 else 'b' if alter else 'add'}{number})"
    root = _note(harmony, "root")
    if not (root and (chord := parse_chord(f"C{quality}", Key("C")))):
        raise UserError(f"{quoted(f'{root or str()}{quality}'[:30])} is not a chord.")
    return replace(
        chord, root=key.degree_of(root), bass=key.degree_of(_note(harmony, "bass") or root), written=""
    )


def _note(harmony: Element, role: str) -> Key | None:
    if not (step := harmony.findtext(f"{role}/{role}-step")):
        return None
    return Key(parse_key(step).letter, round(float(harmony.findtext(f"{role}/{role}-alter") or 0)))


def _marked(*measures: Element) -> MarkedBar:
    """A bar with the signs of these measures, and no chords yet."""
    bar = MarkedBar()
    for element in (element for measure in measures for element in measure.iter()):
        text = element.text or ""
        has = element.attrib
        match element.tag:
            case "repeat" if has.get("direction") == "forward":
                bar.opens = True
            case "repeat":
                bar.closes = True
                bar.times = int(has.get("times", 0)) or None
            case "ending" if has.get("type") == "start":
                bar.endings = frozenset(map(int, re.findall("[0-9]{1,2}", has.get("number", ""))))
            case "rehearsal":
                bar.section = text
            case "segno" | "coda":
                bar.sign, bar.coda = bar.sign or element.tag == "segno", bar.coda or element.tag == "coda"
            case "words":
                bar.jump = jump_in(text) or bar.jump
                bar.fine |= text.strip().lower() == "fine"
                bar.coda |= text.strip().lower() in ("coda", "to coda")
            case "sound":
                bar.jump = bar.jump or (
                    Jump("dalsegno" in has) if has.keys() & {"dacapo", "dalsegno"} else None
                )
                bar.fine, bar.sign = bar.fine or "fine" in has, bar.sign or "segno" in has
                bar.coda |= bool(has.keys() & {"coda", "tocoda"})
    return bar
