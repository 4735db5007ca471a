import subprocess
import sys

import pytest

from tempotui.devices import clock
from tempotui.errors import UserError
from tempotui.files.takes.take_lock import check_finished, is_being_recorded
from tempotui.files.takes.take_reader import read_take
from tempotui.files.takes.take_writer import TakeWriter
from tempotui.music.choices.options import Choices
from tempotui.music.notes import Note
from tests.real_time.processes import wait_until

RECORD_UNTIL_TOLD_TO_CRASH = """
import os, sys
from tempotui.files.takes.take_lock import mark_as_recording
file = open(sys.argv[1], "xb", buffering=0)
mark_as_recording(file)
print(flush=True)
sys.stdin.read()
os._exit(1)
"""


def test_a_take_is_locked_until_it_is_closed_and_can_be_read_meanwhile():
    writer = TakeWriter(Choices(), "live", clock.local_time())
    writer.add(Note(1.0, 60))
    writer.flush()
    with pytest.raises(UserError, match="still being recorded"):
        check_finished(writer.path)
    assert read_take(writer.path).notes == [Note(1.0, 60)]
    assert is_being_recorded(writer.path)
    writer.close(2.0)
    assert not is_being_recorded(writer.path)


def test_the_lock_of_another_process_goes_when_that_crashes(tmp_path):
    take = tmp_path / "jam.take"
    command = [sys.executable, "-c", RECORD_UNTIL_TOLD_TO_CRASH, take]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        assert is_being_recorded(take)
    wait_until(lambda: not is_being_recorded(take))  # Windows may take a moment.
