import gc
import json
import os
import shutil
import sys
from unittest import mock

import pytest
from textual.css.parse import parse

from simulation.servers.jack_server import jack_server
from simulation.servers.sound_servers import PROGRAMS, sound_server
from tempotui.cli.main import main
from tests.ui.settling import settle_and_draw


def pytest_collection_finish():
    gc.freeze()  # The modules and the tests stay to the end, so no garbage need be looked for among them.


@pytest.fixture(autouse=True, scope="session")
def _pilot_that_never_sleeps():
    with (
        mock.patch("textual.app.wait_for_idle", settle_and_draw),
        mock.patch("textual.pilot.wait_for_idle", settle_and_draw),
    ):
        yield


@pytest.fixture(autouse=True, scope="session")
def _stylesheets_parsed_once():
    """Each app would parse the same stylesheets anew."""
    parsed = {}

    def parse_once(*source, variable_tokens, **options):
        variables = tuple(
            (name, *(token.value for token in tokens)) for name, tokens in variable_tokens.items()
        )
        key = (source, variables, *options.items())
        if key not in parsed:
            parsed[key] = list(parse(*source, variable_tokens=variable_tokens, **options))
        return parsed[key]

    with mock.patch("textual.css.stylesheet.parse", parse_once):
        yield


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees the user's own settings or takes."""
    folder = tmp_path / "home"
    folder.mkdir()
    monkeypatch.setenv("TEMPOTUI_HOME", str(folder))
    return folder


@pytest.fixture
def cli_json(capsys):
    """A function that runs a command with --json, and returns what it printed."""

    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def need(*programs):
    """Skip the test if any of these programs is missing. In CI on Linux, fail it instead."""
    missing = [program for program in programs if not shutil.which(program)]
    if not missing:
        return
    reason = f"needs {', '.join(missing)}: see .ci/packages"
    if os.environ.get("CI") and sys.platform == "linux":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(params=PROGRAMS)
def desktop(request, monkeypatch):
    """A PulseAudio server, and then a PipeWire one."""
    need(*PROGRAMS[request.param])
    with sound_server(request.param) as server:
        for name, value in server.variables.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture(scope="module")
def _jack_variables():
    need("jackd", "jack_lsp", "jack_rec")
    with jack_server() as variables:
        yield variables


@pytest.fixture
def jack(_jack_variables, monkeypatch):
    for name, value in _jack_variables.items():
        monkeypatch.setenv(name, value)
