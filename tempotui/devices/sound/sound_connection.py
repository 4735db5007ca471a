"""Keeps a stream going on the device that was asked for, as devices stop, go, come back and change places."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from tempotui.devices.sound import sound_system
from tempotui.devices.sound.sound_system import JACK_NAMES, SoundDevice
from tempotui.devices.wiring import CHECKS_BETWEEN_TRIES, match
from tempotui.errors import UserError

STALLED_CHECKS = 4  # with no block, after which a stream has stopped; not seconds, since a computer may sleep

_log = logging.getLogger(__name__)
_lister = ThreadPoolExecutor(1)  # A listing can take longer than the band can wait.


class SoundConnection:
    """One stream to or from a sound device, which is reopened whenever that is needed.

    Only `got_block` is for the device's thread. All else is for the engine's.
    """

    def __init__(self, capture: bool, part: str, start: Callable[[SoundDevice], Any]) -> None:
        """`part` is of a device's name, or empty to follow the system's usual one. `start` opens a stream."""
        self.device: SoundDevice | None = None  # It is kept while the stream is stopped.
        self.got_block = False  # The device's thread sets it with every block.
        self.has_stopped = False  # It has, and reopening has not helped yet.
        self._capture = capture
        self._part = "" if part in JACK_NAMES else part
        self._start = start
        self._stream: Any = None
        self._checks = 0
        self._checks_without_block = 0
        self._listing: Future[tuple[SoundDevice, ...]] | None = None

    @property
    def is_stand_in(self) -> bool:
        """Whether the system's usual output is playing for the one that was asked for."""
        return self.device is not None and self._part.casefold() not in self.device.name.casefold()

    @property
    def _is_time_to_try(self) -> bool:
        return self._checks % CHECKS_BETWEEN_TRIES == 0

    def open(self) -> None:
        """Open the stream afresh. Raises UserError if its device is not there, or will not start."""
        self.close()
        # A device that was plugged back in may have another id.
        device = self._wanted(sound_system.find_devices(self._capture))
        if not device:
            raise UserError("There is no sound device.")
        self._stream = self._start(device)
        self.device = device
        if self._part and not self.is_stand_in:
            # From now on only this device will do, and no other that has the same part in its name.
            self._part = device.name
        _log.info("Opened %s", device)

    def reopen(self) -> None:
        """Open the stream afresh. If that fails, `watch` will try again."""
        try:
            self.open()
        except UserError:
            self.has_stopped = True

    def watch(self) -> None:
        """Reopen the stream if it has stopped, or belongs on another device. Call it a few times a second."""
        is_flowing = self.got_block
        self.got_block = False
        self._checks += 1
        if is_flowing:
            self._checks_without_block = 0
        else:
            self._checks_without_block += 1
        is_stalled = self._checks_without_block >= STALLED_CHECKS
        if is_stalled:
            self.has_stopped = True
        elif is_flowing and self._stream:
            self.has_stopped = False

        if not self._stream:
            if self._is_time_to_try:
                self.reopen()
        # miniaudio forgets its callback at any stop, even one that only moves it to the headphones.
        elif is_stalled or not self._stream.running or self._has_moved():
            self.reopen()

    @contextlib.contextmanager
    def paused_on_jack(self) -> Iterator[None]:
        """No sound may flow through JACK while a MIDI port opens or closes there: see `midi_ports`."""
        must_pause = bool(self._stream and self.device and self.device.backend == "JACK")
        if must_pause:
            self.close()
        try:
            yield
        finally:
            if must_pause:
                self.reopen()

    def close(self) -> None:
        stream = self._stream
        self._stream = None
        self._listing = None
        self._checks_without_block = 0
        if stream:
            stream.close()
        self.got_block = False

    def _wanted(self, devices: tuple[SoundDevice, ...]) -> SoundDevice | None:
        """Pick the device to use. The band may play through another, but no other microphone will do."""
        if not devices:
            return None
        if self._part:
            by_name = {device.name: device for device in devices}
            try:
                name = match("microphone", self._part, tuple(by_name))
            except UserError:
                if self._capture:
                    raise
            else:
                # It is opened by its id, so that the system does not move it.
                return replace(by_name[name], is_default=False)
        usual = next((device for device in devices if device.is_default), devices[0])
        return replace(usual, is_default=True)

    def _has_moved(self) -> bool:
        """Whether the stream belongs on another device, as far as the latest listing shows.

        Most systems change the usual device without a word. So every few checks this starts a listing, on
        another thread, and a later check reads it.
        """
        if not (self.device and self.device.may_change):
            return False
        if not self._listing:
            if self._is_time_to_try:
                self._listing = _lister.submit(sound_system.devices_of, self.device.backend, self._capture)
            return False
        if not self._listing.done():
            return False
        devices = self._listing.result()
        self._listing = None
        try:
            return self._wanted(devices) != self.device
        except UserError:
            return True
