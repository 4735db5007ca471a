"""Reading bytes and text in any encoding, with errors that a musician can act on."""

import contextlib
import io
import locale
import re
from collections.abc import Iterator
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.common.limits import KB, MB, past_limit
from tempotui.files.common.validation import InvalidValueError

# All that decoding a damaged line of JSON, or checking its values, can raise.
JSON_ERRORS = (InvalidValueError, ValueError, LookupError, TypeError, RecursionError, OverflowError)
# How text in a wide encoding begins. UTF-32 comes first, since one of its marks begins with one of UTF-16's.
_WIDE_OPENINGS = {
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-16-le": rb"([\t-\xff]\0){2}",
    "utf-16-be": rb"(\0[\t-\xff]){2}",
}
_UTF_8 = "utf-8-sig"  # with or without a byte order mark
# The "surrogateescape" handler turns each byte that is not UTF-8 into the code point 0xDC00 above it.
_ESCAPES_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
_FOREIGN_FORMATS = {
    rb"(?i)(\xef\xbb\xbf)?\s*(<!doctype html|<html|<head|<body|<script|<!--)": (
        "a web page. Download the file itself, not the page that links to it"
    ),
    rb"version https://git-lfs": "only a pointer to a file kept elsewhere. Download the file itself",
    rb"PK\x03\x04|\x1f\x8b|Rar!|7z\xbc\xaf": "an archive or a packed score. Unpack it, or export it as MIDI",
    rb"(\xef\xbb\xbf)?<\?xml|.FICHIER GUITAR|BCF[SZ]": "a score or a project. Export it as MIDI",
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a picture, from which notes cannot be read",
    rb"\xd0\xcf\x11\xe0|\{\\rtf": "an office document. Save it as plain text or CSV",
    rb"\0\x05\x16\x07": "only a Mac's notes about a file. Give the file whose name has no ._ in front",
    rb"SMF2CLIP": "a MIDI 2.0 clip. Export it as a standard MIDI file",
}


def read_part(path: Path, size: int, start: int = 0) -> bytes:
    """Read up to `size` bytes, from the offset `start`."""
    try:
        with path.open("rb") as file:
            file.seek(start)
            return file.read(size)
    except OSError as error:
        raise cannot_read(path, error) from error


def read_bytes(path: Path, most: int) -> bytes:
    """Read a whole file. One that has more bytes than `most` is refused unread."""
    try:
        size = path.stat().st_size
    except OSError as error:
        raise cannot_read(path, error) from error
    if size > most:
        raise past_limit(path, f"is over {most // MB} MB" if most >= MB else f"is over {most // KB} kB")
    return read_part(path, size)


def read_text(path: Path, most: int) -> str:
    """The text, however an editor or a spreadsheet saved it, with plain spaces and line ends."""
    data = read_bytes(path, most)
    refuse_foreign_format(path, data)
    return text_of(path, data)


def text_of(path: Path | str, data: bytes) -> str:
    """Decode a file's bytes into text with plain spaces and line ends. Binary data is refused."""
    text = decode(data).rstrip("\0\x1a")  # Old systems pad a file with these.
    if "\0" in text:
        raise UserError(f"{path} is not a text file that tempotui can read.")
    text = text.replace("\ufeff", "").replace("\xa0", " ").replace("\u202f", " ")
    return re.sub("\r\r?\n|[\r\f\x85\u2028\u2029]", "\n", text)


def read_lines(path: Path, most: int) -> Iterator[str]:
    """The lines of a large Unicode file, each with its line end. The whole text is never held at once."""
    data = read_bytes(path, most)
    return io.TextIOWrapper(io.BytesIO(data), _unicode_encoding(data), errors="replace")


def decode(data: bytes) -> str:
    """Decode text whose encoding is not known. It never fails."""
    unicode_encoding = _unicode_encoding(data)
    if unicode_encoding != _UTF_8:
        return data.decode(unicode_encoding, errors="replace")
    for encoding in (_UTF_8, locale.getencoding()):  # On Windows the second is the user's own code page.
        with contextlib.suppress(UnicodeDecodeError):
            return data.decode(encoding)
    # Little but names and comments is outside ASCII, so a wrong code page does not change the music.
    return data.decode(_UTF_8, errors="surrogateescape").translate(_ESCAPES_AS_CP1252)


def refuse_foreign_format(path: Path | str, opening: bytes) -> None:
    """Raise an error that says what a file is, if it is of a kind that is often mistaken for ours."""
    for pattern, kind in _FOREIGN_FORMATS.items():
        if re.match(pattern, opening[:KB]):
            raise UserError(f"{path} is {kind}.")


@contextlib.contextmanager
def errors_located_at(where: Path | str) -> Iterator[None]:
    """Put a file's name, or its name and a line, before any fault that is found in its values."""
    try:
        yield
    except UserError as error:
        raise UserError(f"{where}: {error}") from error


def cannot_write(path: Path, error: OSError) -> UserError:
    return UserError(f"Cannot write {path}: {reason(error)}.")


def cannot_read(path: Path, error: OSError) -> UserError:
    return UserError(f"Cannot read {path}: {reason(error)}.")


def reason(error: OSError) -> str:
    """The system's words for an error, to go after a colon."""
    return (error.strerror or str(error)).lower()


def _unicode_encoding(data: bytes) -> str:
    for encoding, opening in _WIDE_OPENINGS.items():
        if re.match(opening, data):
            return encoding
    return _UTF_8
