"""A JACK server with a dummy sound card: real ports and real audio with no hardware."""

import contextlib
import os
import subprocess
import time
from collections.abc import Iterator

RATE = 48_000  # samples a second
PERIOD_SAMPLES = 512  # Smaller periods lose frames.
# JACK keeps a table of only eight server names, and a server that is killed holds its place for good.
NAME = "tempotui-test"


@contextlib.contextmanager
def jack_server(name: str = NAME, synchronous: bool = True) -> Iterator[dict[str, str]]:
    """Start a server, and yield the environment variables that lead to it.

    A synchronous one loses no frames, but stalls for many seconds over a client that is killed.
    """
    variables = {"JACK_DEFAULT_SERVER": name, "JACK_NO_START_SERVER": "1", "JACK_NO_AUDIO_RESERVATION": "1"}
    environment = os.environ | variables
    command = ["jackd", "-n", name, "-r"]
    if synchronous:
        command.append("-S")
    command += ["-d", "dummy", "-r", str(RATE), "-p", str(PERIOD_SAMPLES)]
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as server:
        try:
            for _ in range(100):
                time.sleep(0.1)
                if server.poll() is not None:
                    raise RuntimeError(f"jackd did not start. Is a server called {name} running already?")
                if subprocess.run(["jack_lsp"], env=environment, capture_output=True).returncode == 0:
                    break
            yield variables
        finally:
            server.terminate()
