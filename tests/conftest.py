import json
import os
import shutil

import pytest

from simulation.jack_server import jack_server
from tempotui.cli.main import main


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees the user's own settings or takes."""
    folder = tmp_path / "home"
    folder.mkdir()
    monkeypatch.setenv("TEMPOTUI_HOME", str(folder))
    return folder


@pytest.fixture
def cli_json(capsys):
    """Runs a command with --json, and gives what it printed."""

    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture(scope="module")
def _jack_variables():
    missing = [program for program in ("jackd", "jack_lsp", "jack_rec") if not shutil.which(program)]
    if missing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {', '.join(missing)} (package jackd2)")
    with jack_server() as variables:
        yield variables


@pytest.fixture
def jack(_jack_variables, monkeypatch):
    for name, value in _jack_variables.items():
        monkeypatch.setenv(name, value)
