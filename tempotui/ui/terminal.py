"""What kind of terminal there is, and keeping a screen from outliving it."""

import ctypes
import os
import sys
import threading
import time

POLL_SECONDS = 1.0
HANG_UP_STATUS = 129  # the exit status that a hang-up signal gives
OLD_CONSOLE_CLASS = "ConsoleWindowClass"
LONGEST_CLASS_NAME = 256  # characters


def is_there() -> bool:
    """Whether both the input and the output are a terminal."""
    return sys.stdin.isatty() and sys.stdout.isatty()


def is_old_windows_console() -> bool:
    """Whether Windows's old console draws the screen.

    No variable tells: as the default terminal, Windows Terminal takes over a program that has already
    started, so it sets none. But it and its like give a program a hidden window of another class.
    """
    if sys.platform == "win32":
        console_window = ctypes.windll.kernel32.GetConsoleWindow
        console_window.restype = ctypes.c_void_p
        name = ctypes.create_unicode_buffer(LONGEST_CLASS_NAME)
        ctypes.windll.user32.GetClassNameW(ctypes.c_void_p(console_window()), name, len(name))
        return bool(name.value == OLD_CONSOLE_CLASS)
    return False


def end_when_closed() -> None:
    """End the process when its terminal closes.

    A terminal that closes does not always send a signal, and the screen would then wait on it for ever.
    Nothing needs tidying: an engine saves its take and ends when its parent has gone.
    """
    terminal = sys.stdin.fileno()

    def watch() -> None:
        while os.isatty(terminal):
            time.sleep(POLL_SECONDS)
        os._exit(HANG_UP_STATUS)

    threading.Thread(target=watch, daemon=True).start()
