"""Every parser of ours, behind one interface. Whatever the bytes, each gives sound values or a UserError."""

import dataclasses
import math
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from tempotui.audio.synth.layers import CHUNK_SAMPLES
from tempotui.audio.synth.mixer import Mixer
from tempotui.drills.table import parse_drill
from tempotui.errors import UserError
from tempotui.files.charts.chart_reader import songs_in, songs_in_text
from tempotui.files.charts.chart_writer import chart_text
from tempotui.files.common import folders
from tempotui.files.corpus.corpus_index import read_corpus
from tempotui.files.corpus.labels import read_labels
from tempotui.files.exports.review_json import review_json
from tempotui.files.genres.genre_reader import load_genre
from tempotui.files.lick_files import lick_from, load_lick, stored_lick
from tempotui.files.midi.loop_files import load_loop
from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve
from tempotui.files.routine_files import load_routine, step_setups
from tempotui.files.settings import load_settings
from tempotui.files.sound.mixdown import instruments_of
from tempotui.files.takes.open_take import OpenTake
from tempotui.files.takes.take_index import read_index
from tempotui.files.takes.take_metadata import read_metadata
from tempotui.files.weights_file import read_weights
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.drums import Drum
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import Form
from tempotui.music.licks.answers import PlayedNote, score_answer
from tempotui.music.notes import Note
from tempotui.music.take import Take

SAMPLES = Path(__file__).parents[2] / "tests" / "files" / "version_1"
LATER_SAMPLES = SAMPLES.with_name("samples")  # of the formats that the first release did not have
LONGEST_REVIEWED_SECONDS = 60  # A longer take would slow the fuzzer down.


class Reader(NamedTuple):
    file: str  # its path within tempotui's folder, and that of a sound sample among the samples
    read: Callable[[Path], object]

    @property
    def sample(self) -> bytes:
        folder = SAMPLES if (SAMPLES / self.file).exists() else LATER_SAMPLES
        return (folder / self.file).read_bytes()


def _recording(path: Path) -> Take:
    take = read_recording(path, warn=_check_message)
    times = [event.time for event in take.played]
    assert times == sorted(times)
    assert all(0 <= (note.pitch or 0) <= 127 and 0 <= note.velocity <= 127 for note in take.notes)
    return take


def _heard_take(path: Path) -> object:
    """Any take that is read can be reviewed."""
    take = _recording(path)
    if take.notes[-1].time < LONGEST_REVIEWED_SECONDS:
        review = OpenTake(path, take, read_take_back, _check_message).review()
        review_json(review, "")
    return take


def _loop(path: Path) -> object:
    loop = load_loop(str(path), warn=_check_message)
    assert loop.strokes
    assert all(0 <= stroke.position < loop.bars * loop.meter.beats for stroke in loop.strokes)
    return loop


def _songs(path: Path) -> object:
    """Any song that is read can be written out, and then reads the same."""
    forms = [song.read() for song in songs_in(path, "")]
    for form in forms:
        assert form.bars
        assert all(bar.chords for bar in form.bars)
        assert music_of(read_back(form, form.key or Key("C"))) == music_of(form)
    return forms


def read_back(form: Form, key: Key) -> Form:
    (song,) = songs_in_text(chart_text(form, key), "chart")
    try:
        return song.read()
    except UserError as error:
        raise AssertionError("What was written out cannot be read.") from error


def music_of(form: Form) -> Form:
    """A form without what tells where it came from, and how it was read."""
    music = dataclasses.replace(form, name="", description="", song=None, remarks=(), in_minor=None)
    if form.key:
        return music
    return dataclasses.replace(
        music, in_minor=music_of(dataclasses.replace(form.in_minor or form, key=Key("C")))
    )


def _style(path: Path) -> object:
    """Any style that is read can be played."""
    presses = (ControlEvent(0, action) for action in (Action.INTRO, Action.STOP_TIME, Action.FOURS))
    asked = Choices(key="A", style=str(path), tempo=240, start=1, follow="steady")
    setup = resolve(asked, Choices(), _check_message)
    return [*run_through(Take((), end=20, controls=tuple(presses)), setup)]


def _lick(path: Path) -> object:
    """Any lick that is read can be written out, and then reads the same. Played as it stands, it passes."""
    lick = load_lick(str(path))
    try:
        assert lick_from(stored_lick(lick), lick.name, "") == lick
    except UserError as error:
        raise AssertionError("What was written out cannot be read.") from error
    played = [PlayedNote(lick.played_at(note.position), note.pitch) for note in lick.notes]
    assert score_answer(lick, played, lick.tempo, by_microphone=False).passed
    return lick


def _routine(path: Path) -> object:
    return step_setups(load_routine(str(path)), Choices(), _check_message)


def _soundfont(path: Path) -> object:
    """Any font that is read can be played."""
    mixer = Mixer(instruments_of(path))
    mixer.strike(0, Drum.SNARE, 100)
    mixer.voice(0, Note(0, 60))
    return float(mixer.render(0, 2 * CHUNK_SAMPLES).sum())


READERS = {
    "midi": Reader("drumloops/mine.mid", _recording),
    "loop": Reader("drumloops/mine.mid", _loop),
    "onsets": Reader("corpus/ann_1.csv", _recording),
    "take": Reader("takes/jam.take", _recording),
    "heard-take": Reader("takes/heard.take", _heard_take),
    "waited-take": Reader("takes/waited.take", _heard_take),
    "looped-take": Reader("takes/looped.take", _heard_take),
    "kept-sound": Reader("takes/heard.flac", _recording),
    "voice-memo": Reader("memo.m4a", _recording),
    "metadata": Reader("takes/jam.take.toml", lambda path: read_metadata(path.with_suffix(""))),
    "takes-index": Reader("takes-index.json", read_index),
    "chart": Reader("charts/mine.txt", _songs),
    "typed-chart": Reader("charts/second.txt", _songs),
    "whole-song": Reader("charts/third.txt", _songs),
    "chordpro": Reader("charts/book.cho", _songs),
    "onsong": Reader("charts/mine.onsong", _songs),
    "opensong": Reader("charts/opensong.xml", _songs),
    "link": Reader("charts/link.txt", _songs),
    "lead-sheet": Reader("charts/mine.musicxml", _songs),
    "genre": Reader("genres/mine.toml", lambda path: load_genre(str(path))),
    "style": Reader("styles/mine.toml", _style),
    "lick": Reader("licks/mine.toml", _lick),
    "routine": Reader("routines/mine.toml", _routine),
    "soundfont": Reader("mine.sf2", _soundfont),
    "settings": Reader("settings.toml", lambda _: load_settings()),
    "index": Reader("corpus/index.csv", lambda path: read_corpus(path.parent)),
    "labels": Reader("corpus/ann_1.beats", read_labels),
    "weights": Reader("networks.weights", read_weights),
    "drill": Reader("drill.txt", lambda path: parse_drill(path.read_text("utf-8", "replace"))),
}


def attempt(reader: Reader, data: bytes) -> bool:
    """Have the reader read these bytes, and return whether it took them.

    TEMPOTUI_HOME must name a scratch folder.
    """
    assert os.environ["TEMPOTUI_HOME"]
    path = folders.data_folder() / reader.file
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    try:
        value = reader.read(path)
    except UserError as error:
        _check_message(str(error))
        return False
    assert all(map(math.isfinite, floats_in(value)))
    return True


def floats_in(value: object) -> Iterator[float]:
    """Yield every float in a value, through dataclasses, sequences and mappings at any depth."""
    if isinstance(value, float):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from floats_in([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        yield from floats_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from floats_in(item)


def _check_message(message: str) -> None:
    assert message.count("\n") <= 1, message
