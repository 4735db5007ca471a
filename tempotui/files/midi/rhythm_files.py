"""Rhythms to practise, by name or from MIDI files."""

import re
from fractions import Fraction
from pathlib import Path

from tempotui.drills.given_rhythm import RHYTHMS, GivenRhythm
from tempotui.drills.table import parse_drill
from tempotui.errors import UserError, Warn
from tempotui.files.common import folders
from tempotui.files.midi.loop_files import load_loop
from tempotui.files.midi.midi_performance import MIDI_SUFFIXES
from tempotui.music.choices.drill import Drill
from tempotui.music.choices.genre import SLOTS
from tempotui.music.meter import COMMON_TIME, Meter
from tempotui.music.written.rhythm import Rhythm


def rhythm_files() -> dict[str, Path]:
    return folders.library("rhythms", MIDI_SUFFIXES)


def load_rhythm_drill(name: str, warn: Warn) -> tuple[Drill, Meter | None]:
    """Find the drill of a rhythm, and its meter if the rhythm is given by name or as a file."""
    text = f"{GivenRhythm.name}:{name}"
    is_written_out = re.match(r"[0-9]+:", name)  # as in rhythm:4:0,3/2,3
    if is_written_out:
        return parse_drill(text), None
    known = rhythm_files()
    if not name:
        raise UserError(f"Say which rhythm: rhythm:FILE.mid, or one of {', '.join([*RHYTHMS, *known])}.")
    if name.lower() in RHYTHMS and name.lower() not in known:
        return parse_drill(text), COMMON_TIME
    path = folders.look_up("rhythm", name, known, *RHYTHMS)
    loop = load_loop(str(path.absolute()), COMMON_TIME, warn)
    length = loop.bars * loop.meter.beats
    positions = {_written(stroke.position) % length for stroke in loop.strokes}
    return GivenRhythm(Rhythm(length, tuple(sorted(positions)))), loop.meter


def _written(position: float) -> Fraction:
    """The nearest thirty-second or sextuplet, so that a chord is one note of the rhythm."""
    beat, part = divmod(position, 1)
    nearest_slot = min((*SLOTS, 1), key=lambda slot: abs(slot - part))
    return int(beat) + Fraction(nearest_slot).limit_denominator(8)
