"""Show how the band would have followed a recording."""

import argparse
import json
import math
import statistics
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.cli.shared_options import (
    add_band,
    add_export,
    add_instrument,
    add_methods,
    add_music,
    add_soundfont,
    asked_choices,
    asked_export,
    check_count_in,
    warn_of_chart_doubts,
)
from tempotui.errors import UserError
from tempotui.files.common.saving import save_new
from tempotui.files.exports.band_midi import band_midi
from tempotui.files.midi.midi_performance import MIDI_SUFFIXES
from tempotui.files.recordings import KINDS, read_recording
from tempotui.files.resolve_setup import resolve_changes, resolve_take
from tempotui.files.sound.sound_formats import SOUND_FORMATS, SoundFile
from tempotui.files.sound.soundfont_list import find_soundfont
from tempotui.files.takes.take_reader import TakeSounds, sounds_to_replay
from tempotui.music.band_events import BandSound, Beat, Hit, lacking_beats
from tempotui.music.choices.options import Follow
from tempotui.music.heard_notes import with_pitches
from tempotui.music.looper.loop_events import LooperWarning
from tempotui.music.meter import Meter
from tempotui.music.readings import PlacedOnset, PlacedPitch

BEAT_KEYS = ("time", "bar", "beat", "bpm", "locked", "chorus", "chord", "key")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=KINDS)
    add_export(parser, "what the band played, as a .mid, .wav or .mp3 file")
    add_soundfont(parser)
    add_json_option(parser)
    add_music(parser, tempo_help="count in at this tempo; without --start, join in near it")
    add_instrument(parser)
    add_band(parser)
    add_methods(parser)


def run(options: argparse.Namespace) -> None:
    from tempotui.jam.core import run_through  # loads numpy, which the other commands do without

    export = asked_export(options)
    if export:
        _check_export(export, options.file)
    soundfont = _soundfont(options.soundfont, export)
    take = read_recording(options.file, options.detector, warn)
    asked = asked_choices(options)
    setup = resolve_take(asked, take, warn)
    check_count_in(asked, setup)
    warn_of_chart_doubts(asked, setup.song.form, warn)
    if asked.follow and setup.following.way is Follow.WAIT and not setup.song.has_chords:
        warn("With no chart there are no chords to wait for. Give --key, --song or --form too.")
    if take.model not in ("", setup.song.genre.weights.name):
        warn(f"{options.file} was played with other weights for the tracker, so the band may differ.")
    if setup.band.drill and setup.song.start is None:
        raise UserError("A drill begins with a count-in, so it needs --tempo and --start too.")
    changes = resolve_changes(asked, take, setup, warn)
    is_sound = export is not None and export.suffix.lower() in SOUND_FORMATS
    loop_sound = sounds_to_replay(options.file, take, asked).loop if is_sound else None
    events = list(run_through(take, setup, changes, has_sound=loop_sound is not None))
    for event in events:
        if isinstance(event, LooperWarning):
            warn(event.text)
    beats = [event for event in events if isinstance(event, Beat)]
    if export:
        played = [event for event in events if isinstance(event, BandSound)]
        data = _exported(export, played, beats, setup.song.meter, soundfont, loop_sound)
        save_new(export, data, options.overwrite)
    if options.json:
        onsets = with_pitches([event for event in events if isinstance(event, PlacedOnset | PlacedPitch)])
        lacking = lacking_beats(beats, setup.song.meter.beats)
        notes = [entry for placed in onsets for entry in _note_entries(placed, lacking)]
        leaps = [{"bar": beat.bar, "chart_bar": beat.chart_bar} for beat in _leaps(beats)]
        print(json.dumps({"beats": [_beat_entry(beat) for beat in beats], "notes": notes, "leaps": leaps}))
    elif beats:
        _print_bars(beats)
    else:
        print(
            f"The band found no beat in these {len(take.notes)} notes. Try --genre, or --tempo with --start."
        )
    if export and not options.json:
        print(f"Saved {export}")


def _check_export(export: Path, recording: Path) -> None:
    if export.suffix.lower() not in (*MIDI_SUFFIXES, *SOUND_FORMATS):
        raise UserError(
            f"The band is exported as MIDI or as sound, so {export} must end in .mid, .wav or .mp3."
        )
    if export.resolve() == recording.resolve():
        raise UserError(f"{export} is the recording itself. Choose another name.")


def _exported(
    path: Path,
    played: list[BandSound],
    beats: list[Beat],
    meter: Meter,
    soundfont: Path | None,
    loop_sound: Path | None,
) -> bytes | Iterator[bytes]:
    """What the band played, as a file. One of sound has the count-in, but a MIDI file does not."""
    after_count_in = [sound for sound in played if sound.time >= beats[0].time] if beats else []
    if not after_count_in:
        raise UserError(f"The band played nothing, so {path} was not written.")
    if kind := SOUND_FORMATS.get(path.suffix.lower()):
        from tempotui.files.sound.mixdown import mix_down

        return mix_down(played, soundfont, TakeSounds(loop=loop_sound), SoundFile(kind))
    return band_midi([sound for sound in after_count_in if isinstance(sound, Hit)], meter)


def _soundfont(name: str | None, export: Path | None) -> Path | None:
    if name and not (export and export.suffix.lower() in SOUND_FORMATS):
        raise UserError(
            "--soundfont is for the built-in sound, so it needs --export with a .wav or .mp3 file."
        )
    return find_soundfont(name) if name else None


def _beat_entry(beat: Beat) -> dict[str, Any]:
    entry = asdict(beat) | {"time": round(beat.time, 6), "bpm": round(beat.bpm, 2)}
    return {key: entry[key] for key in BEAT_KEYS if entry[key] is not None}


def _leaps(beats: list[Beat]) -> list[Beat]:
    """The first beat of each bar in which the band went to join the player."""
    return [beat for beat in beats if beat.leapt and beat.beat == 1]


def _note_entries(placed: PlacedOnset, lacking: list[int]) -> Iterator[dict[str, Any]]:
    """An entry for each note of an onset. Only the first has the interval since the onset before.

    The positions of the beats that short bars are `lacking` are not counted.
    """
    reading = placed.reading
    for index, note in enumerate(placed.onset.notes):
        position = round(reading.position - bisect_left(lacking, math.floor(reading.position)), 6)
        interval = 0.0 if index else round(reading.interval, 6)
        yield {"time": note.time, "pitch": note.pitch, "position": position, "interval": interval}


def _print_bars(beats: list[Beat]) -> None:
    rows = [
        asdict(beat) | {"time": f"{beat.time:.2f}", "locked": "yes" if beat.locked else "no"}
        for beat in beats
        if beat.beat == 1
    ]
    columns = ["bar", "time", "bpm", "locked"]
    if any(beat.chord for beat in beats):
        columns += ["chorus", "chord"]
    if any(beat.key for beat in beats):
        columns.append("key")
    print_list(rows, columns, as_json=False)
    for beat in _leaps(beats):
        print(f"In bar {beat.bar} the band went to bar {beat.chart_bar} of the chart, to join you.")
    tempi = [beat.bpm for beat in beats]
    locked = statistics.fmean(beat.locked for beat in beats)
    print(
        f"\n{len(beats)} beats at about {statistics.median(tempi):.0f} BPM "
        f"({min(tempi):.0f}–{max(tempi):.0f}), {locked:.0%} of them locked."
    )
