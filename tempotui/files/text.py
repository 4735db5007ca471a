"""Reading and writing files, with errors that a musician can act on."""

import codecs
from pathlib import Path

from tempotui.errors import UserError


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {reason(error)}.") from error


def read_text(path: Path) -> str:
    """The text, however an editor or a spreadsheet saved it, with plain line ends."""
    data = read_bytes(path)
    try:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            text = data.decode("utf-16")
        else:
            text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Only names and comments can be outside ASCII, so a wrong code page cannot change the music.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise UserError(f"{path} is not a text file that tempotui can read.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
