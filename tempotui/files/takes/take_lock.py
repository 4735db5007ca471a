"""Telling a take that is being recorded, by any copy of the app, from one that is finished.

The lock is the system's own, on the open file, so it goes when the file is closed or its process dies.
"""

import contextlib
import sys
from pathlib import Path
from typing import BinaryIO

from tempotui.errors import UserError

if sys.platform == "win32":
    import msvcrt

    # Nobody else can read a locked byte, so it is one far beyond the end of any take.
    _LOCKED_BYTE = 2**31 - 2

    def _set_lock(file: BinaryIO, mode: int) -> None:
        position = file.tell()
        file.seek(_LOCKED_BYTE)
        try:
            msvcrt.locking(file.fileno(), mode, 1)
        finally:
            file.seek(position)

    def _lock(file: BinaryIO) -> None:
        _set_lock(file, msvcrt.LK_LOCK)

    def _is_locked(file: BinaryIO) -> bool:
        try:
            _set_lock(file, msvcrt.LK_NBLCK)
        except PermissionError:
            return True
        _set_lock(file, msvcrt.LK_UNLCK)
        return False

else:
    import fcntl

    def _lock(file: BinaryIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX)

    def _is_locked(file: BinaryIO) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        return False


def mark_as_recording(file: BinaryIO) -> None:
    """Lock a take until this file is closed. On a disk that has no locks, it is recorded without one."""
    with contextlib.suppress(OSError):
        _lock(file)


def is_being_recorded(take: Path) -> bool:
    try:
        with take.open("rb", buffering=0) as file:
            return _is_locked(file)
    except OSError:
        return False


def check_finished(take: Path) -> None:
    """Refuse to go on with a take that is still being recorded."""
    if is_being_recorded(take):
        raise UserError("That take is still being recorded.\nEnd its jam first, in whichever window it is.")
