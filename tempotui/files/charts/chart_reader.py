"""The songs in a file or a pasted text, whatever its format. docs/reference/charts.md has the details."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.files.charts.first_version import read_first_version
from tempotui.files.charts.ireal import LINK, ireal_songs
from tempotui.files.charts.lead_sheet import read_lead_sheet
from tempotui.files.charts.lines.chordpro import NEW_SONG
from tempotui.files.charts.lines.opensong import XML_OPENING
from tempotui.files.charts.song_builder import UnreadSong
from tempotui.files.charts.typed_chart import read_typed, title_of
from tempotui.files.common import folders, limits
from tempotui.files.common.reading import read_bytes, text_of
from tempotui.files.common.validation import check_version
from tempotui.music.harmony.form import Form
from tempotui.music.words import plain

VERSION = 3
_VERSION_LINE = re.compile(r"""(?im)^[ \t"]{0,99}version {0,99}[:=;,\t][ \t"'“„]*([^\s"'”“;,#]*)""")
FORMATS = "A chart can be plain text, ChordPro, OnSong, OpenSong, iReal Pro or MusicXML."
_LINK_SCHEME = re.compile(rb"ireal(?:b|book)(?::|%3[Aa])")
_UNSUPPORTED = {
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a PDF or a picture",
    rb"(?s)MThd\0|RIFF....(WAVE|RMID)|fLaC[\0\x80]|OggS\0|ID3[\2-\4]": (
        "a recording. To find its chords, review it"
    ),
    rb".FICHIER GUITAR|BCF[SZ]|ptab": "a Guitar Pro or Power Tab file",
    rb"\xd0\xcf\x11\xe0|\{\\rtf": "an office document",
    rb"(?s)PK\x03\x04.*(word|xl)/": "an office document",
    rb"(?si)\s*<(!doctype html|html)|.*<body": "a web page with no iReal Pro link",
    rb"(?s)(%.*\n)?X: ?[0-9]+\s": "in ABC notation",
    # ChordPro may quote some LilyPond.
    rb"(?s)(?!.*\{start_of_ly).*\\(version|chordmode|relative) ": "a LilyPond file",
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
    return list(_read_file(path, name))


@folders.cached_if_shipped  # Each list of songs reads them all.
def _read_file(path: Path, name: str) -> list[ListedSong]:
    data = read_bytes(path, limits.SCORE_SIZE)
    opening = data[: 10 * limits.KB]
    as_ascii = data.replace(b"\0", b"")  # which is what UTF-16 is without its zeros
    has_link = bool(_LINK_SCHEME.search(as_ascii))
    if kind := _unsupported_kind(path, opening, has_link):
        raise UserError(f"{path} is {kind}.\n{FORMATS}")
    if _is_score(opening, has_link):
        score = UnreadSong(title="", by="", read=partial(read_lead_sheet, data))
        return _listed([score], str(path), name, path.stem)
    return songs_in_text(text_of(path, data), str(path), name, path.stem)


def songs_in_text(text: str, where: str, name: str = "", untitled: str = "") -> list[ListedSong]:
    """List the songs in a text.

    `where` begins any complaint about them, `name` is that of their file, and `untitled` stands in for a
    missing title.
    """
    is_own = text.startswith(f"version: {VERSION}\n")  # Its title or its words might quote a link.
    if not is_own and LINK.search(text):
        songs = list(ireal_songs(text))
        if not songs:
            raise UserError(f"{where}: its iReal Pro link is incomplete. Copy all of it.")
        return _listed(songs, where, name, untitled)
    version = _stated_version(text, where) or VERSION
    read = read_first_version if version == 1 else partial(read_typed, version=version)
    charts = NEW_SONG.split(text, maxsplit=limits.MOST_TEXT_SONGS)
    if len(charts) > limits.MOST_TEXT_SONGS:
        raise limits.past_limit(where, f"has over {limits.MOST_TEXT_SONGS:,} songs")
    most = limits.HAND_WRITTEN_SIZE if version == 1 else limits.CHART_SIZE
    if max(map(len, charts)) > most:
        raise limits.past_limit(where, f"has a chart of over {most // limits.KB:,} kB")
    charts = [chart for chart in charts if chart.strip()] or [""]
    songs = []
    for chart in charts:
        title, by = title_of(chart)
        songs.append(UnreadSong(title, by, partial(read, chart)))
    return _listed(songs, where, name, untitled)


def _is_score(opening: bytes, has_link: bool) -> bool:
    """Whether a file is for the MusicXML reader, which also says what is wrong with XML of no known kind."""
    text = opening.decode("ascii", errors="ignore").replace("\0", "").lstrip()
    if opening.startswith(b"PK\3\4") or (text.startswith("<") and re.search("<(!DOCTYPE )?score-", text)):
        return True
    return text.startswith("<?xml") and not (has_link or XML_OPENING.match(text))


def _unsupported_kind(path: Path, opening: bytes, has_link: bool) -> str | None:
    """What a file is, if it is of a kind that holds no chart that we can read."""
    if _BAND_IN_A_BOX.search(path.name):
        return "a Band-in-a-Box file"
    if has_link or opening.startswith(b"version: "):
        return None
    return next((kind for pattern, kind in _UNSUPPORTED.items() if re.match(pattern, opening)), None)


def _stated_version(text: str, where: str) -> int | None:
    """The version of our format that a text says it is in. On song sites, the word may mean a recording."""
    stated = _VERSION_LINE.search(text)
    if not (stated and stated[1].isdecimal()):
        return None
    version = int(stated[1][:9])
    check_version(where, version, VERSION)
    return version


def _listed(songs: list[UnreadSong], where: str, name: str, untitled: str) -> list[ListedSong]:
    def read(unread: UnreadSong, title: str, song: str | None) -> Form:
        try:
            form = unread.read()
        except UserError as error:
            place = f"{where}, {song}" if song else where
            separator = ", " if str(error).startswith("line ") else ": "
            raise UserError(f"{place}{separator}{error}") from error
        title = form.title or title
        in_minor = form.in_minor and replace(form.in_minor, title=title)
        return replace(form, name=name, title=title, song=song, in_minor=in_minor)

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
