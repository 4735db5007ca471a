"""The songs in a file or a pasted text, whatever its format. docs/reference/charts.md has the details."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.files.charts.chordpro import NEW_SONG
from tempotui.files.charts.first_version import read_first_version
from tempotui.files.charts.ireal import LINK, ireal_songs
from tempotui.files.charts.lead_sheet import read_lead_sheet
from tempotui.files.charts.song_builder import UnreadSong
from tempotui.files.charts.typed_chart import read_typed, title_of
from tempotui.files.common import limits
from tempotui.files.common.reading import read_bytes, text_of
from tempotui.files.common.validation import check_version
from tempotui.music.harmony.form import Form
from tempotui.music.words import plain

VERSION = 2
_VERSION_LINE = re.compile(r"""(?im)^[ \t"]*version *[:=;,\t][ \t"]*([^\s";,#]*)""")
_SCORE = re.compile(rb"PK\x03\x04|(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<(\?xml|score-|!DOCTYPE score)")
_UNSUPPORTED = {
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a PDF or a picture",
    rb"MThd|RIFF|fLaC|OggS|ID3": "a recording. To find its chords, review it",
    rb".FICHIER GUITAR|BCF[SZ]|ptab": "a Guitar Pro or Power Tab file",
    rb"\xd0\xcf\x11\xe0|\{\\rtf": "an office document",
    rb"(?s)PK\x03\x04.*(word|xl)/": "an office document",
    rb"(?si)\s*<(!doctype html|html)|.*<body": "a web page with no iReal Pro link",
    rb"(?s)(%.*\n)?X: ?[0-9]+\s": "in ABC notation",
    rb"(?s).*\\(version|chordmode|relative) ": "a LilyPond file",
    rb"(?s).*(<museScore|\.mscx)": "a MuseScore file",
}
_BAND_IN_A_BOX = re.compile(r"(?i)\.[ms]g[0-9a-z]$")


class ListedSong(NamedTuple):
    """A song that has been found, and not yet read."""

    title: str
    by: str
    form: str  # the name of its file, as `--form` takes it
    song: str | None  # which it is, if that holds several
    read: Callable[[], Form]


def songs_in(path: Path, name: str) -> list[ListedSong]:
    """List the songs in a file that is known by this `name`."""
    data = read_bytes(path, limits.SCORE_SIZE)
    opening = data[: 10 * limits.KB]
    has_link = b"ireal" in data.replace(b"\0", b"")  # Without its zeros, UTF-16 reads as ASCII.
    if kind := _unsupported_kind(path, opening, has_link):
        raise UserError(f"{path} is {kind}.\nA chart can be plain text, ChordPro, iReal Pro or MusicXML.")
    is_packed_score = opening.startswith(b"PK\3\4")
    is_plain_score = _SCORE.match(opening.replace(b"\0", b"")[:99]) and not has_link
    if is_packed_score or is_plain_score:
        score = UnreadSong(title="", by="", read=partial(read_lead_sheet, data))
        return _listed([score], str(path), name, path.stem)
    return songs_in_text(text_of(path, data), str(path), name, path.stem)


def songs_in_text(text: str, where: str, name: str = "", untitled: str = "") -> list[ListedSong]:
    """List the songs in a text.

    `where` begins any complaint about them, `name` is that of their file, and `untitled` stands in for a
    missing title.
    """
    if LINK.search(text):
        songs = list(ireal_songs(text))
        if not songs:
            raise UserError(f"{where}: its iReal Pro link is incomplete. Copy all of it.")
        return _listed(songs, where, name, untitled)
    read = _reader_for(text, where)
    charts = NEW_SONG.split(text)
    if max(map(len, charts)) > limits.HAND_WRITTEN_SIZE:
        raise limits.past_limit(where, f"has a chart of over {limits.HAND_WRITTEN_SIZE // limits.KB} kB")
    charts = [chart for chart in charts if chart.strip()] or [""]
    songs = []
    for chart in charts:
        title, by = title_of(chart)
        songs.append(UnreadSong(title, by, partial(read, chart)))
    return _listed(songs, where, name, untitled)


def _unsupported_kind(path: Path, opening: bytes, has_link: bool) -> str | None:
    """What a file is, if it is of a kind that holds no chart that we can read."""
    if _BAND_IN_A_BOX.search(path.name):
        return "a Band-in-a-Box file"
    if has_link:
        return None
    return next((kind for pattern, kind in _UNSUPPORTED.items() if re.match(pattern, opening)), None)


def _reader_for(text: str, where: str) -> Callable[[str], Form]:
    """The reader for the version of the format that a text states."""
    stated = _VERSION_LINE.search(text)
    if not stated:
        return _read_unversioned
    version = stated[1]
    if version.isdecimal():  # On song sites it may instead say which recording is meant.
        check_version(where, int(version[:9]), VERSION)
    return read_first_version if version == "1" else read_typed


def _read_unversioned(text: str) -> Form:
    """Read a chart by today's rules, or failing that by those of version 1, whose charts must still open."""
    try:
        return read_typed(text)
    except UserError as error:
        try:
            form = read_first_version(text)
        except UserError:
            raise error from None
        remark = f"It is read by the rules of version 1, since otherwise: {str(error).splitlines()[0]}"
        return replace(form, remarks=(remark, *form.remarks))


def _listed(songs: list[UnreadSong], where: str, name: str, untitled: str) -> list[ListedSong]:
    def read(unread: UnreadSong, title: str, song: str | None) -> Form:
        try:
            form = unread.read()
        except UserError as error:
            place = f"{where}, {song}" if song else where
            separator = ", " if str(error).startswith("line ") else ": "
            raise UserError(f"{place}{separator}{error}") from error
        return replace(form, name=name, title=form.title or title, song=song)

    listed = []
    seen = Counter[str]()
    for unread in songs:
        title = plain(unread.title or untitled)
        seen[title.casefold()] += 1
        copy = seen[title.casefold()]
        distinct_title = f"{title} ({copy})" if copy > 1 else title
        song = distinct_title if len(songs) > 1 else None
        listed.append(
            ListedSong(distinct_title, plain(unread.by), name, song, partial(read, unread, title, song))
        )
    return listed
