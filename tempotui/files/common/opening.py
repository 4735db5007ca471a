"""Handing a file to the program that the system opens it with."""

import os
import subprocess
import sys
from pathlib import Path

from tempotui.errors import UserError

FAILS_WITHIN_SECONDS = 2.0  # An opener that is still running after these has opened it.


def open_file(path: Path) -> None:
    """It may take a moment to say that it cannot, so do not call this on a screen's thread."""
    whole_path = path.absolute()  # so that no name can be taken for an option
    try:
        if sys.platform == "win32":
            os.startfile(whole_path)
            return
        nothing = subprocess.DEVNULL
        command = ["open" if sys.platform == "darwin" else "xdg-open", str(whole_path)]
        process = subprocess.Popen(
            command, stdin=nothing, stdout=nothing, stderr=nothing, start_new_session=True
        )
        has_failed = process.wait(FAILS_WITHIN_SECONDS) != 0
    except subprocess.TimeoutExpired:
        return
    except OSError:
        has_failed = True
    if has_failed:
        raise UserError(f"No program was found to open it with. It is at {whole_path}")
