"""Run one reader under atheris (pip install atheris): python -m tools.fuzz READER [SECONDS]

An input that fails, takes over five seconds or needs over 1 GB is left in the current folder.
"""

import importlib
import os
import sys
import tempfile
from pathlib import Path

atheris = importlib.import_module("atheris")
with atheris.instrument_imports(include=["tempotui.files", "tempotui.music"]):
    from tools.fuzz.readers import READERS, attempt


def main(name: str = "", seconds: str = "20") -> None:
    if name not in READERS:
        sys.exit(f"Choose a reader from: {', '.join(READERS)}.")
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as seeds:
        os.environ["TEMPOTUI_HOME"] = home
        (Path(seeds) / "sample").write_bytes(READERS[name].sample)
        limits = [f"-max_total_time={seconds}", "-timeout=5", "-rss_limit_mb=1000"]
        atheris.Setup([sys.argv[0], seeds, "-seed=1", *limits], lambda data: attempt(READERS[name], data))
        atheris.Fuzz()


main(*sys.argv[1:])
