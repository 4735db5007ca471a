"""The songs that can be asked for by name: the blues forms, the shipped charts and the musician's own."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

from tempotui.errors import UserError, Warn, did_you_mean, quoted
from tempotui.files.charts.chart_reader import VERSION, ListedSong, songs_in
from tempotui.files.charts.text_lines import HEADING_WORDS
from tempotui.files.common import folders
from tempotui.files.common.limits import HAND_WRITTEN_SIZE
from tempotui.files.common.reading import cannot_write, read_text
from tempotui.files.common.saving import save_new
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import FORMS, LEARN, Form, rows_of
from tempotui.music.words import searchable

SUFFIXES = (
    ".txt", ".csv", ".cho", ".chopro", ".chordpro", ".crd", ".pro",
    ".html", ".htm", ".musicxml", ".mxl", ".xml",
)  # fmt: skip
MOST_NAMED = 8  # songs in a message


def chart_files() -> dict[str, Path]:
    """By name. Where two of the musician's have one name, the other is known by its path."""
    named = folders.library("charts", SUFFIXES)
    own = folders.files_in(folders.data_folder() / "charts", SUFFIXES)
    named |= {path.stem.lower(): path for path in own if path.suffix.lower() == ".txt"}
    return named | {str(path): path for path in own if named[path.stem.lower()] != path}


def all_songs(warn: Warn) -> list[ListedSong]:
    """The blues forms, and then the rest by title. The musician's chart wins where both have one name."""
    known = chart_files()
    songs = []
    for name, path in known.items():
        try:
            songs += songs_in(path, name)
        except UserError as error:
            warn(str(error))
    forms = (_listed(form) for name, form in FORMS.items() if name not in known)
    return [*forms, *sorted(songs, key=lambda song: searchable(song.title))]


def load_form(name: str | None, song: str | None = None) -> Form:
    """The form with this name or in this file; or a `song`, by part of its title, of that or of them all."""
    if name and name.lower() == LEARN.name and LEARN.name not in chart_files() and not song:
        return LEARN
    songs = _songs_of(name) if name else all_songs(lambda _: None)
    if song:
        return _find(song, songs).read()
    if len(songs) > 1:
        raise UserError(f"{name} holds {len(songs):,} songs. Pick one with --song.\n{_such_as(songs)}")
    return songs[0].read()


def chart_text(form: Form, key: Key) -> str:
    """The song as a chart to edit. With a capo, it has the shapes."""
    chart = form.chart(key).transposed(-form.capo)
    headings = {
        "version": VERSION,
        "title": form.title,
        "key": chart.key,
        "time": form.meter,
        "style": form.style,
        "capo": form.capo,
    }
    lines = [f"{name}: {value}" for name, value in headings.items() if value]

    def written(bar: int) -> str:
        chords = chart.bars[bar]
        shares = (
            "/" if n and chord == chords[n - 1] else chord.name(chart.key, True)
            for n, chord in enumerate(chords)
        )
        lengths = {len(list(run)) for _, run in itertools.groupby(chords)}
        return chart.names(bar, as_written=True) if len(lengths) == 1 else " ".join(shares)

    for row in rows_of(len(chart.bars), form.sections):
        lines += (
            ["", f"{_label(form.sections[row.start])}:"]
            if row.start in form.sections
            else [""] * (not row.start)
        )
        lines.append("| " + " | ".join(written(bar).ljust(7) for bar in row) + " |")
    return "\n".join(lines) + "\n"


def typed_text(form: Form) -> str | None:
    """The whole of its file, if that is a text of the musician's own with just this song."""
    path = _own_text_file(form.name)
    return read_text(path, HAND_WRITTEN_SIZE) if path and not form.song else None


def _own_text_file(name: str | None) -> Path | None:
    path = chart_files().get(name or "")
    return path if path and path.suffix.lower() == ".txt" and not folders.is_shipped(path) else None


def save_chart(text: str, title: str, replaces: str | None) -> str:
    """Save it among the musician's, and return its name. Only the one that it `replaces` is overwritten."""
    folder = folders.data_folder() / "charts"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error
    stem, known = searchable(title).replace(" ", "-").replace("#", "sharp")[:50] or "chart", chart_files()
    if replaces and (path := _own_text_file(replaces)):
        save_new(path, text.encode(errors="replace"), overwrite=True)
        return replaces
    names = (f"{stem}-{number}" if number > 1 else stem for number in itertools.count(1))
    name = next(
        name for name in names if name not in (*known, *FORMS, LEARN.name, "con", "nul", "aux", "prn")
    )
    save_new(folder / f"{name}.txt", text.encode(errors="replace"))
    return name


def _label(section: str) -> str:
    """A name that is read back as one."""
    words = re.sub(r"[^\w' -]", "", section).strip()[:20]
    is_plain = re.fullmatch(r"[A-H][1-4']?|[^\W\d]{4}.*", words) and not re.fullmatch(
        f"(?i)coda|{HEADING_WORDS}", words
    )
    return words if is_plain else f"Part {words}"


def _listed(form: Form) -> ListedSong:
    title = f"{form.name.replace('-', ' ').capitalize()} blues"
    return ListedSong(title, form.description, form.name, None, lambda: form)


def _songs_of(name: str) -> list[ListedSong]:
    known = chart_files()
    if name.lower() in FORMS and name.lower() not in known:
        return [_listed(FORMS[name.lower()])]
    path = folders.look_up("form", name, known, *FORMS, LEARN.name)
    return songs_in(path, folders.stable_name(path, known))


def _find(title: str, songs: Sequence[ListedSong]) -> ListedSong:
    """The one with just this title, or else the only one whose title or file has these words."""
    wanted = searchable(title)
    exact = [song for song in songs if title == song.title] or [
        s for s in songs if wanted == searchable(s.title)
    ]
    found = exact[:1] or [song for song in songs if wanted in searchable(song.title)]
    found = found or [s for s in songs if not s.song and wanted in searchable(Path(s.form).stem)]
    if len(found) == 1:
        return found[0]
    if found:
        raise UserError(f"{len(found):,} songs have {quoted(title)} in their titles.\n{_such_as(found)}")
    nearest = did_you_mean(title, (song.title for song in songs))
    raise UserError(f"There is no song called {quoted(title)}.{nearest}\n`tempotui charts` lists them.")


def _such_as(songs: Sequence[ListedSong]) -> str:
    titles = [song.title for song in songs[:MOST_NAMED]] + ["…"] * (len(songs) > MOST_NAMED)
    return f"Choose from: {'; '.join(titles)}."
