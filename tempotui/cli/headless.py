"""Playing with no screen. A jam prints a line for each bar, and a routine what it says between steps."""

import contextlib
import math
import time
from pathlib import Path

from tempotui.cli import lazy_analysis
from tempotui.cli.printing import warn
from tempotui.devices.wiring import Connections, Wiring
from tempotui.engine.engine_link import EngineLink
from tempotui.engine.messages import Died, Ended, Level, Notice, Player, Snapshot, Stalled, Start
from tempotui.errors import UserError
from tempotui.files.settings import Settings
from tempotui.music.choices.controls import ControlEvent
from tempotui.practice.cards import Card
from tempotui.practice.routine import Routine

POLL_SECONDS = 0.05


def play(engine: EngineLink, wiring: Wiring, start: Start, settings: Settings) -> Path | None:
    """Run a jam until Ctrl-C, or until it ends by itself. In that case, return its take."""
    connections = engine.connect(wiring)
    setup = start.setup
    for problem in connections.problems:
        warn(problem)
    with contextlib.suppress(KeyboardInterrupt):
        engine.send(settings)
        engine.send(start)
        music = f"{setup.song.genre.name}, {setup.band.loop.name}, {setup.song.meter}"
        print(f"{music}: {_route(start, connections)}", flush=True)
        return _print_reports(engine, start, connections)
    return None


def practise(
    engine: EngineLink, wiring: Wiring, start: Start, settings: Settings, routine: Routine
) -> Path | None:
    """Run a routine to its end, or until Ctrl-C. Return its last take."""
    from tempotui.ui.engine_client import EngineClient  # These load Textual, which a plain jam does without.
    from tempotui.ui.practice.hands_free import HandsFree

    connections = engine.connect(wiring)
    for problem in connections.problems:
        warn(problem)
    if not connections.has_instrument:
        raise UserError("No instrument is connected, so nobody could play the routine. Add --mic or --in.")
    client = EngineClient(engine, wiring, start, settings, connections, warn)
    hands_free = HandsFree(client, lazy_analysis.read_take_back, lambda work, then: then(work()))
    deadline = time.monotonic() + (start.seconds or math.inf)
    printed = None
    with contextlib.suppress(KeyboardInterrupt):
        client.open()
        hands_free.begin(routine)
        while hands_free.lesson and time.monotonic() < deadline:
            for report in client.read():
                if isinstance(report, Died):
                    raise UserError(report.text)
                if isinstance(report, ControlEvent):
                    hands_free.press(report.action)
                hands_free.handle_report(report)
            hands_free.advance(is_in_view=True)
            if hands_free.card and hands_free.card != printed:
                printed = hands_free.card
                _print_card(printed)
            time.sleep(POLL_SECONDS)
    return client.last_take


def _print_card(card: Card) -> None:
    lines = (
        f"  {heading} {text}" if heading else f"  {text}" for heading, text in (*card.large, *card.small)
    )
    print(card.title, *lines, sep="\n", flush=True)


def _route(start: Start, connections: Connections) -> str:
    source = connections.source if start.player is Player.LIVE else start.player
    return f"{source} -> {connections.sink}"


def _print_reports(engine: EngineLink, start: Start, connections: Connections) -> Path | None:
    """Print what the engine reports until the jam ends, and return its take."""
    printed_bar = 0
    began = time.monotonic()
    deadline = math.inf  # The engine keeps the time of the first jam, but not that of any later one.
    advised: set[str] = set()
    while time.monotonic() < deadline:
        for report in engine.reports():
            match report:
                case Snapshot(lock, float(bpm), float(position), place=place):
                    bar, _ = start.setup.song.meter.bar_and_beat(position)
                    if bar > printed_bar:
                        printed_bar = bar
                        chords = place.chart.names(place.bar) if place else ""
                        if place and place.has_leapt:
                            chords += f"  (joined you at bar {place.bar + 1})"
                        print(f"bar {bar:<4}{bpm:4.0f} BPM  {lock:<10}{chords}".rstrip(), flush=True)
                case Connections():
                    _print_change(start, connections, report)
                    connections = report
                case Level(advice=advice) if advice and advice not in advised:
                    advised.add(advice)
                    warn(advice)
                case ControlEvent(action=action):
                    warn(f"The pedal for '{action.description}' works on the screen, or in a routine.")
                case Notice(text):
                    warn(text)
                case Stalled(still=True):
                    warn("The engine is not responding.")
                case Died(text):
                    raise UserError(text)
                case Ended(take, followed, by_pedal) if followed or by_pedal:  # A pedal may start another.
                    printed_bar = 0
                    deadline = began + (start.seconds or math.inf)
                    print(f"Take saved: {take}" if take else "Stopped.", flush=True)
                case Ended(take):
                    return take
        time.sleep(POLL_SECONDS)
    return None


def _print_change(start: Start, before: Connections, after: Connections) -> None:
    """Warn of each new problem, and print the route if it has changed or a problem has gone."""
    for problem in after.problems:
        if problem not in before.problems:
            warn(problem)
    mended = set(before.problems) - set(after.problems)
    if mended or _route(start, after) != _route(start, before):
        print(f"Connected: {_route(start, after)}", flush=True)
