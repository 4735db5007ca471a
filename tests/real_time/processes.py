"""Running the real command, for the few tests that need real time."""

import contextlib
import subprocess
import sys
import time

import psutil

from tempotui.devices.sound.microphone import Microphone

NO_DEVICES = ("--in", "computer keys", "--out", "no sound")


@contextlib.contextmanager
def headless(*arguments):
    """Gives the process once its jam has begun. Neither it nor its engine may outlive the block."""
    command = [sys.executable, "-m", "tempotui", "jam", "--headless", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert " -> " in process.stdout.readline(), process.stderr.read()
        (process.engine,) = psutil.Process(process.pid).children()
        try:
            yield process
        finally:
            process.terminate()
    wait_until(lambda: has_ended(process.engine))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def listening(part=""):
    microphone = Microphone(part)
    microphone.open()
    return contextlib.closing(microphone)
