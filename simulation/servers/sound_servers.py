"""Desktop Linux with no hardware: a private PulseAudio or PipeWire server, whose sinks play to nowhere."""

import contextlib
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from tempotui.audio import RATE, Samples

PROGRAMS = {
    "pulseaudio": ("pulseaudio", "pactl", "parec"),
    "pipewire": ("pipewire", "pipewire-pulse", "wireplumber", "dbus-daemon", "pactl", "parec"),
}
SPEAKERS = "Speakers"  # the default sink, whose monitor is the default source
STARTS_WITHIN_SECONDS = 10


class SoundServer:
    def __init__(self, variables: dict[str, str]) -> None:
        self.variables = variables  # those of the environment that lead to it

    def pactl(self, *arguments: object) -> str:
        command = ["pactl", *map(str, arguments)]
        environment = os.environ | self.variables
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

    def plug_in(self, name: str, channels: str = "front-left,front-right") -> int:
        """Add a sink, which is also a source called "Monitor of" it. Return the number that unplugs it."""
        sink = f"sink_name={name}", f"sink_properties=device.description={name}", "format=float32le"
        layout = "rate=48000", f"channels={channels.count(',') + 1}", f"channel_map={channels}"
        # With rewinds, an idle sink of PulseAudio's takes two seconds to start.
        return int(self.pactl("load-module", "module-null-sink", *sink, *layout, "norewinds=1"))

    def set_default(self, name: str) -> bool:
        """Make a sink the default, and say whether that worked. PipeWire takes a moment to learn of one."""
        with contextlib.suppress(subprocess.CalledProcessError):
            self.pactl("set-default-sink", name)
            self.pactl("set-default-source", f"{name}.monitor")
            return self.pactl("get-default-sink").strip() == name
        return False

    def play(self, sound: Samples) -> None:
        """Play one channel into the default sink, and return when it has ended."""
        options = f"--format=float32le --rate={RATE} --channels=1 --latency-msec=200".split()
        environment = os.environ | self.variables
        subprocess.run(["pacat", *options], input=sound.astype("<f4").tobytes(), env=environment, check=True)

    def unplug(self, number: int) -> None:
        self.pactl("unload-module", number)


@contextlib.contextmanager
def sound_server(kind: str) -> Iterator[SoundServer]:
    """Start a server of a kind in PROGRAMS. It listens on a socket in a folder of its own."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as running:
        server = SoundServer(
            {
                "XDG_RUNTIME_DIR": folder,
                "PIPEWIRE_RUNTIME_DIR": folder,
                "PULSE_SERVER": f"unix:{folder}/pulse/native",
                "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/bus",
                "JACK_DEFAULT_SERVER": "tempotui-test-absent",
            }
        )
        private = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"), folder)
        for command, socket in _commands(kind, folder):
            quiet = subprocess.DEVNULL
            environment = os.environ | server.variables | private
            process = subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet)
            running.enter_context(process)
            running.callback(process.terminate)
            _wait_for(Path(folder, socket).exists, command[0])
        server.plug_in(SPEAKERS)
        _wait_for(lambda: server.set_default(SPEAKERS), kind)
        yield server


def _commands(kind: str, folder: str) -> list[tuple[list[str], str]]:
    """List the programs to start in order, each with the file that shows that it is ready."""
    if kind == "pulseaudio":
        options = "-n", "--exit-idle-time=-1", "-L", "module-native-protocol-unix auth-anonymous=1"
        # With shared memory, PulseAudio 16 now and then aborts when a stream closes while it is monitored.
        return [(["pulseaudio", "--disable-shm=yes", *options], "pulse/native")]
    return [
        (["dbus-daemon", "--session", f"--address=unix:path={folder}/bus"], "bus"),
        (["pipewire"], "pipewire-0"),
        (["wireplumber"], "pipewire-0"),
        (["pipewire-pulse"], "pulse/native"),
    ]


def _wait_for(is_ready: Callable[[], bool], program: str) -> None:
    deadline = time.monotonic() + STARTS_WITHIN_SECONDS
    while not is_ready():
        if time.monotonic() > deadline:
            raise RuntimeError(f"{program} did not start.")
        time.sleep(0.02)
