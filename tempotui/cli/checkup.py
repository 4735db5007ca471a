"""The doctor's checks. Each gives findings that say what is so and, for a fault, what to do."""

import contextlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from tempotui.cli.gear_options import remembered_port
from tempotui.devices.microphone_names import is_monitor
from tempotui.devices.wiring import SILENT, Connections, Port, Wiring, stable_port_name
from tempotui.engine.engine_link import EngineLink
from tempotui.engine.messages import CheckSound, CheckStep, Died, Level, Report, SoundChecked
from tempotui.errors import UserError
from tempotui.files.catalogue import all_genres, all_loops, all_styles
from tempotui.files.charts.song_library import all_songs
from tempotui.files.common import folders
from tempotui.files.common.limits import MB
from tempotui.files.common.reading import reason
from tempotui.files.log import where_logged
from tempotui.files.settings import Settings, load_settings
from tempotui.ui import terminal
from tempotui.ui.sound_advice import how_to_unmute, is_too_slow, what_spoils

LEAST_CHECK_SECONDS = 3.0  # long enough for a device that has stopped to be noticed
LONGEST_CHECK_SECONDS = 20.0  # after which a sound check that has not ended is given up
POLL_SECONDS = 0.05
PROMPTS = {
    CheckStep.BAND: "Keep quiet while the band plays for a few seconds.",
    CheckStep.WAITING: "Now play a long note.",
}
LEAST_COLUMNS = 80
LEAST_LINES = 24
LEAST_FREE_BYTES = 100 * MB
# A traceback's last line is the first that is not indented. A driver's crash has its cause in its first.
FAILURE_IN_LOG = re.compile(r"(?m)Traceback \(most.*\n(?: .*\n)+(.+)|(Fatal Python error: .+)")


class Verdict(StrEnum):
    OK = "ok"
    NOTE = "note"  # it works, but could be better
    FAULT = "FAULT"


class Finding(NamedTuple):
    verdict: Verdict
    subject: str
    text: str


def check_gear(midi_api: str | None) -> list[Finding]:
    """Open the remembered devices in an engine, so that even a driver that crashes is only a finding."""
    settings = Settings()
    with contextlib.suppress(UserError):  # The check of the folders says why.
        settings = load_settings()
    microphone = Port(settings.microphone or "", required=False)
    wiring = Wiring(remembered_port(settings.input), remembered_port(settings.output), midi_api, microphone)
    with contextlib.closing(EngineLink()) as engine:
        try:
            connections = engine.connect(wiring)
            engine.send(settings)
            reports = _collect_reports(engine, connections)
        except UserError as error:
            return [Finding(Verdict.FAULT, "Devices", str(error))]
    levels = []
    found = SoundChecked()
    for report in reports:
        match report:
            case Connections():
                connections = report
            case Level():
                levels.append(report)
            case CheckStep.WAITING:
                # What the meter said so far was of the band, and the check says that better.
                levels = [replace(level, advice="") for level in levels]
            case SoundChecked():
                found = report
    return [
        *_midi(connections),
        *_sound(connections, settings, found),
        *_microphone(connections, levels),
        *_spoilage(connections, settings, found),
    ]


def check_terminal() -> Iterator[Finding]:
    if not terminal.is_there():
        text = "This output is not going to a terminal, so none was checked."
        yield Finding(Verdict.NOTE, "Terminal", text)
        return
    size = shutil.get_terminal_size()
    faults = []
    if size.columns < LEAST_COLUMNS or size.lines < LEAST_LINES:
        advice = f"Make the window at least {LEAST_COLUMNS} by {LEAST_LINES}."
        faults.append(f"It is {size.columns} by {size.lines}. {advice}")
    if terminal.is_old_windows_console():
        faults.append("The old Windows console lacks the screen's characters. Use Windows Terminal.")
    elif "utf" not in sys.stdout.encoding.lower():
        faults.append(f"Its text is {sys.stdout.encoding}. Set it to UTF-8, as with `export LANG=C.UTF-8`.")
    kind = os.environ.get("TERM", "unnamed")
    if kind == "dumb":
        faults.append("It cannot draw a screen. Use another terminal program.")
    yield from (Finding(Verdict.FAULT, "Terminal", text) for text in faults)
    if not faults:
        yield Finding(Verdict.OK, "Terminal", f"{kind}, {size.columns} by {size.lines}.")


def check_folders() -> Iterator[Finding]:
    yield _folder("Takes", folders.takes_folder())
    yield _folder("Settings", folders.settings_file().parent)
    for problem in _problems_in_own_files():
        yield Finding(Verdict.FAULT, "Your files", f"{problem} Mend it, or move it away.")


def _problems_in_own_files() -> list[str]:
    """Read the settings and every genre, loop, style and song, and say what is wrong with them."""
    broken: list[str] = []
    try:
        load_settings()
    except UserError as error:
        broken.append(str(error))
    for read_all in (all_genres, all_loops, all_styles):
        read_all(broken.append)
    for song in all_songs(broken.append):
        try:
            song.read()
        except UserError as error:
            broken.append(str(error))
    return broken


def check_log() -> Iterator[Finding]:
    try:
        text = folders.log_file().read_text(encoding="utf-8", errors="replace")
    except OSError:
        text = ""
    failures = [raised or crashed for raised, crashed in FAILURE_IN_LOG.findall(text)]
    if failures:
        yield Finding(Verdict.NOTE, "Log", f"The last failure: {failures[-1]}. {where_logged()}")
    else:
        yield Finding(Verdict.OK, "Log", f"No failure is recorded in {folders.log_file()}.")


def _collect_reports(engine: EngineLink, connections: Connections) -> list[Report]:
    """Collect the engine's reports for a few seconds. If there is a microphone, do a sound check in them."""
    began = time.monotonic()
    end = began + LEAST_CHECK_SECONDS
    if connections.microphone:
        engine.send(CheckSound(patience=LEAST_CHECK_SECONDS))
        end = began + LONGEST_CHECK_SECONDS
    reports: list[Report] = []
    while True:
        for report in engine.reports():
            reports.append(report)
            if isinstance(report, Died):
                raise UserError(report.text)
            if isinstance(report, SoundChecked):
                end = began + LEAST_CHECK_SECONDS
            elif isinstance(report, CheckStep) and report in PROMPTS:
                print(PROMPTS[report], flush=True)
        if time.monotonic() >= end:
            return reports
        time.sleep(POLL_SECONDS)


def _midi(connections: Connections) -> Iterator[Finding]:
    if not connections.midi_api:
        yield from (Finding(Verdict.NOTE, "MIDI", text) for text in connections.problems_of("midi"))
        return
    yield from (Finding(Verdict.FAULT, "MIDI", text) for text in connections.problems_of("midi"))
    instruments = ", ".join(map(stable_port_name, connections.instruments))
    if instruments:
        yield Finding(Verdict.OK, "MIDI", f"Through {connections.midi_api}, hearing {instruments}.")
    else:
        text = (
            f"{connections.midi_api} works, but no instrument is heard. Plug one in, or use the microphone."
        )
        yield Finding(Verdict.NOTE, "MIDI", text)


def _sound(connections: Connections, settings: Settings, found: SoundChecked) -> Iterator[Finding]:
    if problems := connections.problems_of("output"):
        yield from (Finding(Verdict.FAULT, "Sound", text) for text in problems)
    elif connections.output == SILENT:
        yield Finding(Verdict.NOTE, "Sound", "It is turned off. Press o in the app to pick an output.")
    elif connections.sound_card == "Dummy Output":
        yield Finding(Verdict.FAULT, "Sound", "The system has only a dummy output. Check its sound settings.")
    else:
        yield Finding(Verdict.OK, "Sound", f"The band plays through {connections.sink}.")
        yield from _latency(connections, settings, found)
        if found.band_is_too_loud and _uses_microphone(connections, settings):
            yield Finding(
                Verdict.FAULT, "Sound", "It is too loud for the microphone. Turn the speakers down."
            )


def _latency(connections: Connections, settings: Settings, found: SoundChecked) -> Iterator[Finding]:
    """Say whether the output's latency is known, and short enough.

    The band's echo gives it only in a jam through the microphone, and only with the built-in sound.
    """
    uses_microphone = _uses_microphone(connections, settings)
    if found.latency_ms is not None and is_too_slow(found.latency_ms):
        text = f"At {found.latency_ms} ms it is too slow to jam with. Press o in the app to pick another."
        yield Finding(Verdict.FAULT, "Sound", text)
    elif found.latency_ms is not None and uses_microphone and connections.has_built_in_sound:
        text = f"The microphone hears it after {found.latency_ms} ms. A jam allows for that by itself."
        yield Finding(Verdict.OK, "Sound", text)
    elif not any(route.startswith(connections.sink) for route in settings.latency_ms):
        how = "z in the app" if connections.microphone and uses_microphone else "u in the app, then enter"
        text = f"Its latency is not measured, which matters over Bluetooth. Press {how}."
        yield Finding(Verdict.NOTE, "Sound", text)


def _microphone(connections: Connections, levels: Sequence[Level]) -> Iterator[Finding]:
    name = connections.microphone
    loudest = max(levels, key=lambda level: level.steps, default=Level())
    advice = dict.fromkeys(level.advice for level in levels if level.advice)
    problems = [*connections.problems_of("microphone"), *advice]
    if problems:
        yield from (Finding(Verdict.FAULT, "Microphone", text) for text in problems)
    elif not loudest.steps:
        yield Finding(Verdict.FAULT, "Microphone", f"{name} is silent. {how_to_unmute()}")
    else:
        channel = f", on input {loudest.channel}" if loudest.channel else ""
        yield Finding(Verdict.OK, "Microphone", f"{name} hears sound{channel}.")
    if is_monitor(name):
        text = f"{name} hears the computer's own sound, not the room. Press i in the app to pick another."
        yield Finding(Verdict.NOTE, "Microphone", text)


def _spoilage(connections: Connections, settings: Settings, found: SoundChecked) -> Iterator[Finding]:
    verdict = Verdict.FAULT if _uses_microphone(connections, settings) else Verdict.NOTE
    for text in what_spoils(found, connections):
        yield Finding(verdict, "Microphone", text)


def _uses_microphone(connections: Connections, settings: Settings) -> bool:
    """Whether the musician plays through the microphone. With a MIDI instrument, they must have asked to."""
    return settings.microphone is not None or not connections.instruments


def _folder(subject: str, folder: Path) -> Finding:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        room = shutil.disk_usage(folder).free
    except OSError as error:
        text = f"Cannot write in {folder}: {reason(error)}. Set TEMPOTUI_HOME to a folder of your own."
        return Finding(Verdict.FAULT, subject, text)
    if room < LEAST_FREE_BYTES:
        return Finding(Verdict.FAULT, subject, f"{folder} has only {room // MB} MB free. Make some room.")
    return Finding(Verdict.OK, subject, f"Kept in {folder}.")
