"""The server goes in the middle of a jam."""

import psutil
import pytest

from tempotui.files.takes import read_take, take_files
from tests.jack import jack_server
from tests.processes import headless, wait_until

NAME = "tempotui-test-doomed"


@pytest.mark.parametrize(("output", "how"), [("virtual", "kill"), ("built-in", "terminate")])
def test_the_death_of_jack_is_reported_and_the_take_is_whole(output, how, monkeypatch, jack):
    with jack_server(NAME) as variables:
        monkeypatch.setenv("JACK_DEFAULT_SERVER", variables["JACK_DEFAULT_SERVER"])
        (server,) = (child for child in psutil.Process().children() if NAME in child.cmdline())
        with headless("--midi-api", "jack", "--out", output, "--demo", "--clock") as process:
            wait_until(take_files)
            getattr(server, how)()
            assert process.wait(20) == 1
            assert "The JACK server has stopped" in process.stderr.read()
    take = read_take(take_files()[0])
    assert take.notes
    assert take.end is not None
