"""The real command, on a real terminal."""

import contextlib
import os
import select
import signal
import subprocess
import sys

import psutil
import pytest

from tempotui.files.takes.take_reader import read_take, take_files
from tests.real_time.processes import NO_DEVICES, has_ended, wait_until

pty = pytest.importorskip("pty")
AS_A_SHELL_WOULD = "import os, sys; os.login_tty(0); os.execv(sys.executable, sys.argv[1:])"
RESTORED = b"\x1b[?1049l"  # the terminal is back on its own screen


class Terminal:
    def __init__(self, *arguments, hangs_up=True):
        """One that `hangs_up` sends SIGHUP when it is closed."""
        self.end, theirs = pty.openpty()
        command = [sys.executable, "-m", "tempotui", *arguments, *NO_DEVICES]
        command = [sys.executable, "-c", AS_A_SHELL_WOULD, *command] if hangs_up else command
        self.app = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs)
        self.drawn = b""
        os.close(theirs)

    def until(self, condition):
        def drawn_and_checked():
            result = condition()
            with contextlib.suppress(OSError):  # how Linux says that the other end has closed
                while select.select([self.end], [], [], 0)[0] and (chunk := os.read(self.end, 65536)):
                    self.drawn += chunk
            return result

        wait_until(drawn_and_checked)

    def has_ended(self):
        return self.app.poll() is not None

    def close(self):
        self.app.kill()
        self.app.wait()
        with contextlib.suppress(OSError):
            os.close(self.end)


def test_no_driver_writes_over_the_screen(monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "tempotui-test-absent")  # so that JACK has a complaint
    with contextlib.closing(Terminal("--demo", "--seconds", "4")) as terminal:
        terminal.until(terminal.has_ended)
    assert terminal.app.returncode == 0
    assert b"Rhythm" in terminal.drawn
    assert f"Take saved: {take_files()[0]}".encode() in terminal.drawn
    for noise in (b"ALSA lib", b"Cannot connect to server", b"Traceback"):
        assert noise not in terminal.drawn


@pytest.mark.parametrize("how", ["ctrl-c", "SIGINT", "SIGTERM", "closed", "closed with no signal"])
def test_however_it_is_ended_the_take_is_closed_and_nothing_is_left_running(how):
    with contextlib.closing(Terminal("--demo", hangs_up=how != "closed with no signal")) as terminal:
        terminal.until(take_files)
        (engine,) = psutil.Process(terminal.app.pid).children()
        if how.startswith("closed"):
            os.close(terminal.end)
            terminal.app.wait(20)
        else:
            if how == "ctrl-c":
                os.write(terminal.end, b"\x03")
            else:
                terminal.app.send_signal(signal.Signals[how])
            terminal.until(terminal.has_ended)
            assert b"Take saved" in terminal.drawn.partition(RESTORED)[2]
            assert (terminal.app.returncode, b"Traceback" in terminal.drawn) == (0, False)
        wait_until(lambda: has_ended(engine))
    assert read_take(take_files()[0]).end is not None
