"""Writing whole files, so that neither a failure nor a slip of the hand loses one."""

import atexit
import contextlib
import os
import threading
from collections.abc import Iterable
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.common.reading import cannot_write


class FileExistsUserError(UserError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} already exists.\nChoose another name, or add --overwrite.")


def save_new(path: Path, data: bytes | Iterable[bytes], overwrite: bool = False) -> None:
    """Write a file, from its bytes or from pieces of them, so that it appears whole or not at all."""
    draft = path.parent / f".tempotui-{os.getpid()}-{threading.get_ident()}.tmp"

    def remove_draft() -> None:
        with contextlib.suppress(OSError):
            draft.unlink()

    atexit.register(remove_draft)  # Work in the background is abandoned when the program ends.
    try:
        if not overwrite and os.path.lexists(path):  # Fail now, since the pieces may take long to make.
            raise FileExistsError
        with draft.open("wb") as file:
            file.writelines([data] if isinstance(data, bytes) else data)
        if not overwrite:
            path.touch(exist_ok=False)  # This fails if the name was taken meanwhile.
        draft.replace(path)
    except FileExistsError as error:
        raise FileExistsUserError(path) from error
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        remove_draft()
        atexit.unregister(remove_draft)
