"""Keeps a screen from outliving its terminal."""

import os
import sys
import threading
import time

LOOK = 1.0  # seconds
HUNG_UP = 129  # the exit status that a hang-up signal gives


def is_there() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def end_when_closed() -> None:
    """A terminal that closes does not always send a signal, and the screen would then wait on it for ever.

    Nothing needs tidying: an engine saves its take and ends when its parent has gone.
    """
    terminal = sys.stdin.fileno()

    def watch() -> None:
        while os.isatty(terminal):
            time.sleep(LOOK)
        os._exit(HUNG_UP)

    threading.Thread(target=watch, daemon=True).start()
