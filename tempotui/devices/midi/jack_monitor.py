"""Learns of the JACK server's death, which RtMidi does not: its ports stay listed, and sending succeeds."""

import ctypes

NO_START_SERVER = 1
_Callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


class JackMonitor:
    """A client with no ports. It has no callback in the graph, so it cannot deadlock a port that opens."""

    def __init__(self, name: str) -> None:
        """Raises OSError if there is no JACK."""
        self.has_died = False
        self._jack = ctypes.CDLL("libjack.so.0")
        self._jack.jack_client_open.restype = ctypes.c_void_p
        self._client = ctypes.c_void_p(self._jack.jack_client_open(name.encode(), NO_START_SERVER, None))
        if not self._client:
            raise OSError("no JACK server")
        self._callback = _Callback(self._on_shutdown)  # kept, since JACK holds only its address
        self._jack.jack_on_shutdown(self._client, self._callback, None)
        self._jack.jack_activate(self._client)

    def close(self) -> None:
        self._jack.jack_client_close(self._client)

    def _on_shutdown(self, _: int | None) -> None:
        self.has_died = True
