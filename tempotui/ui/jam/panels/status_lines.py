"""The one-line panels: at the top, what is played and recorded; at the foot, the meter and the tuner."""

import math

from tempotui.engine.messages import METER_STEPS, Level, Player
from tempotui.music.choices.setup import BandOptions
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.notes import Note
from tempotui.music.words import note_name
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line, length, minutes, shortened, title
from tempotui.ui.jam.panels.panel import Panel

SAFE_METER_STEPS = METER_STEPS - 2  # Those above are red.
LEAST_ROUTE_COLUMNS = 12
ARROW = " → "
NEEDLE_CENTRED_CENTS = 3  # Within so many, the tuner shows a note as in tune.
TUNER_SIDE_COLUMNS = 8
TUNER_SIDE_CENTS = 50


class StatusLine(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        song = view.setup.song
        snapshot = view.snapshot
        genre = title(song.genre.name)
        if snapshot and snapshot.genre:
            genre += f": {title(snapshot.genre)}"
        facts = "".join(f" · {fact}" for fact in _music_facts(view))
        left: Line = [(genre, "bold $primary"), facts]

        right: Line = []
        if snapshot and snapshot.recorded is not None:
            right.append((f"  ● REC {minutes(snapshot.recorded)}", "$error"))

        room = max(0, width - length(left) - length(right))
        route = _route(view, room - 2)
        padding = " " * (room - length([route]))
        return [[*left, padding, (route, MUTED), *right]]


def _music_facts(view: JamState) -> list[str]:
    song = view.setup.song
    band = view.setup.band
    place = view.snapshot.place if view.snapshot else None
    facts = [title(band.loop.name), str(song.meter)]
    if song.key:
        facts.append(f"key of {place.chart.key if place and song.keys else song.key}")
    if band.drill:
        facts.append(f"{band.drill.name} drill")
    if count_in := _count_in(band, song.tempo):
        facts.append(count_in)
    return facts


def _count_in(band: BandOptions, tempo: float | None) -> str:
    """Say how the jam begins. It is empty for the usual way, which is one bar and no set tempo."""
    if band.counts_off:
        return "you count off"
    bars = {0: "straight in", 1: "in", 2: "2 bars in"}[band.count_in_bars]
    if tempo:
        return f"{bars} at {tempo:g}"
    return "" if band.count_in_bars == 1 else bars


def _route(view: JamState, columns: int) -> str:
    """Say who plays and where the band sounds. Each name gets half the room, and what the other spares."""
    if view.connections is None or columns < LEAST_ROUTE_COLUMNS:
        return ""
    source = view.connections.source if view.player is Player.LIVE else view.player
    room = columns - len(ARROW)
    sink = shortened(view.connections.sink, max(room // 2, room - len(source)))
    return shortened(source, room - len(sink)) + ARROW + sink


class MicrophoneLine(Panel):
    """The microphone's meter and tuner, which are hidden while there is no microphone.

    The level is no part of the JamState, since it changes too often to redraw every panel for.
    """

    _level = Level()

    def __init__(self, view: JamState, says_what_is_kept: bool = True) -> None:
        super().__init__(view)
        self._says_what_is_kept = says_what_is_kept

    def show_level(self, level: Level) -> None:
        self._level = level
        self.show(self._view)

    def show(self, view: JamState) -> None:
        in_use = bool(view.connections and view.connections.microphone)
        if self.display != in_use:
            self.display = in_use
        super().show(view)

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        level = self._level
        line = _level_meter(level)
        if level.advice:
            return [[*line, (f"  {level.advice}", "bold $warning")]]
        if level.pitch:
            line += _tuner(level.pitch, view.setup.rig.instrument)
        kept = "sound is kept (u)" if view.keeps_audio else "sound is not kept (u)"
        room = width - length(line) - len(kept)
        if room > 0 and self._says_what_is_kept:
            line += [" " * room, (kept, MUTED)]
        return [line]


def _level_meter(level: Level) -> Line:
    name = f"mic {level.channel} " if level.channel else "mic "
    light = ("● ", "bold $accent") if level.onset else ("○ ", FAINT)
    safe_steps = min(level.steps, SAFE_METER_STEPS)
    return [
        (name, MUTED),
        light,
        ("█" * safe_steps, "$success"),
        ("█" * (level.steps - safe_steps), "$error"),
        ("░" * (METER_STEPS - level.steps), FAINT),
    ]


def _tuner(pitch: float, instrument: Instrument) -> Line:
    """Draw the nearest note, and a needle that is left of the middle if the pitch is flat."""
    cents = round(100 * (pitch - round(pitch)))
    if abs(cents) <= NEEDLE_CENTRED_CENTS:
        colour = "bold $success"
        needle = 0
    else:
        colour = "bold $warning"
        distance = math.ceil(abs(cents) * TUNER_SIDE_COLUMNS / TUNER_SIDE_CENTS)
        needle = distance if cents > 0 else -distance
    side: Line = [("─", FAINT)] * TUNER_SIDE_COLUMNS
    scale: Line = [*side, ("┼", FAINT), *side]
    scale[TUNER_SIDE_COLUMNS + needle] = ("●", colour)
    name, string = _named(round(pitch), instrument)
    dial: Line = [("♭", MUTED), *scale, ("♯", MUTED)]
    return [(f"  {name:>3} ", colour), *dial, (f" {cents:+3} cents", colour), string]


def _named(pitch: int, instrument: Instrument) -> tuple[str, str]:
    """A note's name, and which string it is if it is an open one. A capo raises them all."""
    fretboard = instrument.fretboard
    name = note_name(Note(0.0, pitch))
    if not (instrument.has_strings and pitch in fretboard.strings):
        return name, ""
    if not fretboard.capo:
        name = fretboard.tuning.note_of(pitch)
    return name, f"  string {fretboard.strings.index(pitch) + 1}"
