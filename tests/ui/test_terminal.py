import os
import subprocess
import sys

import pytest

from tempotui.files.takes import take_files
from tests.processes import NO_DEVICES

pty = pytest.importorskip("pty")


def test_on_a_real_terminal_no_driver_writes_over_the_screen(monkeypatch):
    monkeypatch.setenv(
        "JACK_DEFAULT_SERVER", "tempotui-test-absent"
    )  # so that JACK has something to complain of
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "tempotui", "--demo", "--seconds", "4", *NO_DEVICES]
    drawn = b""
    with (
        subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs) as app,
        os.fdopen(ours, "rb", 0) as screen,
    ):
        os.close(theirs)
        try:
            while chunk := screen.read(65536):
                drawn += chunk
        except OSError:  # how Linux says that the other end has closed
            pass
    assert app.returncode == 0
    assert b"Rhythm" in drawn
    assert f"Take saved: {take_files()[0]}".encode() in drawn
    for noise in (b"ALSA lib", b"Cannot connect to server", b"Traceback"):
        assert noise not in drawn
