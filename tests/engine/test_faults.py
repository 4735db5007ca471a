"""What can befall a jam: a long evening, a full disk, a second copy, a signal, a sleep."""

import errno
import gc
import os
import signal
import sys
import tempfile
import types
from pathlib import Path

import pytest

from simulation.players import setup_for
from simulation.virtual_engine import VirtualDispatcher
from tempotui.devices import clock
from tempotui.devices.output import Output
from tempotui.devices.wiring import Connections
from tempotui.engine.dispatcher import Dispatcher
from tempotui.engine.messages import Ended, Notice, Play, Player, Playing, Snapshot, Start, Stop
from tempotui.files.settings import Settings
from tempotui.files.takes.take_reader import read_take, take_files
from tempotui.music.band_events import Hit
from tempotui.music.notes import Note
from tests.real_time.processes import NO_DEVICES, headless, wait_until

STEADY = Start(setup_for("blues", key="A", tempo=120, follow="steady"))
NOTES = [Note(3 + n / 2, 60) for n in range(12)]


def bytes_held_by(root):
    code = types.ModuleType, types.FunctionType, types.BuiltinFunctionType, type
    found = {}
    todo = [root]
    while todo:
        if id(thing := todo.pop()) not in found and not isinstance(thing, code):
            found[id(thing)] = thing
            todo += gc.get_referents(thing)
    return sum(map(sys.getsizeof, found.values()))


def test_the_engine_holds_no_more_as_a_jam_goes_on():
    dispatcher = Dispatcher(lambda report: None)
    held = []
    dispatcher.set_output(Output(), Connections(), 0.0)
    dispatcher.execute(Settings(clock=True), 0.0)
    dispatcher.execute(Start(setup_for("blues", key="A"), Player.DEMO), 0.0)
    for now in range(1, 361):
        dispatcher.playing.send(now, dispatcher.output)
        dispatcher.advance(now)
        held += [bytes_held_by(dispatcher)] if 100 < now <= 120 or now > 340 else []
    dispatcher.execute(Stop(), now)
    assert min(held[20:]) - min(held[:20]) < 4000  # less than a pointer for each onset in between


class Disk:
    """Full while `room` is 0, and in the middle of a line."""

    def __init__(self, monkeypatch):
        self.room = 10**9
        disk = self
        really_open = Path.open

        class File(types.SimpleNamespace):
            def write(self, data):
                if not disk.room:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                disk.room -= (written := self.file.write(data[: disk.room]))
                return written

            def __getattr__(self, name):
                return getattr(self.file, name)

            def __enter__(self):
                return self

            def __exit__(self, *_):
                self.file.close()

        def open_file(path, mode="r", *args, **named):
            file = really_open(path, mode, *args, **named)
            return File(file=file) if mode == "xb" else file

        monkeypatch.setattr(Path, "open", open_file)


def test_a_full_disk_warns_once_plays_on_and_loses_nothing_if_room_is_made(monkeypatch):
    disk = Disk(monkeypatch)
    bench = VirtualDispatcher(STEADY).run(4.9, NOTES[:4])
    disk.room = 30
    bench.run(7.9, NOTES[4:10])
    assert ["space" in notice.text for notice in bench.reported(Notice)] == [True]
    assert bench.reported(Snapshot)[-1].recorded is None
    assert bench.output.hits[-1].time > 7.5
    disk.room = 10**9
    assert read_take(bench.run(9, NOTES[10:]).stop()).notes == NOTES


def test_a_disk_that_stays_full_leaves_a_take_that_opens(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no room there either"))
    disk = Disk(monkeypatch)
    bench = VirtualDispatcher(STEADY).run(4.9, NOTES[:4])
    disk.room = 30
    take = bench.run(9, NOTES[4:]).stop()
    assert bench.reported(Notice)[-1].text == "The end of that take could not be saved."
    assert read_take(take, lambda _: None).notes == NOTES[:4]


def test_two_copies_that_begin_in_the_same_second_each_keep_their_take(monkeypatch):
    began = clock.local_time()
    monkeypatch.setattr(clock, "local_time", lambda: began)
    first = VirtualDispatcher(STEADY)
    second = VirtualDispatcher(STEADY)
    for note in NOTES:
        first.run(note.time + 0.3, [note])
        second.run(note.time + 0.3, [Note(note.time, 72)])
    assert [[note.pitch for note in read_take(b.stop()).notes] for b in (first, second)] == [
        [60] * 12,
        [72] * 12,
    ]


def test_a_sleep_ends_the_jam_where_it_stood_with_no_burst():
    bench = VirtualDispatcher(STEADY, clock=True).run(5, NOTES[:4])
    asleep = bench.now
    hits = len(bench.output.hits)
    ticks = len(bench.output.clock)
    bench.now += 8 * 3600
    bench.run(bench.now + 1, [Note(bench.now, 60)])
    assert (len(bench.output.hits), len(bench.output.clock), bench.output.silences) == (hits, ticks, 1)
    assert "asleep" in bench.reported(Notice)[0].text
    take = read_take(bench.reported(Ended)[0].take)
    assert (take.notes, take.end) == (NOTES[:4], pytest.approx(asleep))
    bench.send(STEADY)
    assert len(bench.run(bench.now + 4).output.hits) > hits


def test_devices_that_were_slow_to_open_are_not_taken_for_a_sleep():
    dispatcher = VirtualDispatcher().dispatcher
    dispatcher.execute(STEADY, 20.0)
    dispatcher.advance(0.0)  # the engine read its clock before it opened them
    dispatcher.advance(20.1)
    assert dispatcher.playing


def test_a_sleep_ends_a_playback_too():
    bench = VirtualDispatcher(Play((Hit(0.0, 36, 80),), loop=1.0)).run(0.5).run(9000, step=9000)
    assert (len(bench.output.hits), bench.reports[-1]) == (1, Playing(None))


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_jam_with_its_take_closed(number):
    with headless("--demo", *NO_DEVICES) as process:
        wait_until(take_files)
        process.send_signal(number)
        assert process.wait(30) == 0
        assert "Traceback" not in process.stderr.read()
        assert process.stdout.readlines()[-1] == f"Take saved: {take_files()[0]}\n"
    assert read_take(take_files()[0]).end is not None
