"""How each system starts a process that the terminal's Ctrl-C and closing do not reach."""

import subprocess
import sys
from typing import Any

APART: dict[str, Any]  # arguments for Popen
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NO_WINDOW}  # a console of its own, which is never shown
else:
    APART = {"start_new_session": True}
