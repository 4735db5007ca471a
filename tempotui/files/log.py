"""The log, which keeps tracebacks and what the drivers print. Only the command's own process writes it."""

import contextlib
import logging
from logging.handlers import RotatingFileHandler

from tempotui.files.common.folders import log_file

LARGEST_BYTES = 250_000  # after which the log begins again and one older file is kept


def record(text: str) -> None:
    """Add to the log. It is open only for that moment, so that another copy of the program can rotate it."""
    with contextlib.suppress(OSError):
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = _Handler(log_file(), maxBytes=LARGEST_BYTES, backupCount=1, encoding="utf-8")
        with contextlib.closing(handler):
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
            encodable = text.encode(errors="replace").decode()
            handler.handle(logging.makeLogRecord({"msg": encodable}))


def where_logged() -> str:
    """A sentence to follow the news of a failure."""
    return f"The details are in {log_file()}."


class _Handler(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """A log that cannot be written must not print over the screen."""
