"""Real capture, from a JACK server with a dummy sound card."""

import contextlib
import subprocess

import numpy as np
import pytest

from tempotui.audio.analyser import SoundAnalyser
from tempotui.devices import clock
from tempotui.devices.sound import sound_system
from tempotui.devices.sound.microphone import Microphone, microphones
from tempotui.devices.sound.sound_card import SoundCard
from tempotui.errors import UserError
from tempotui.files.weights_file import sound_weights
from tempotui.music.band_events import Hit
from tempotui.music.drums import Drum
from tempotui.music.notes import Note
from tests.real_time.processes import listening, wait_until


def test_what_is_played_into_it_is_heard_at_its_time(jack):
    with listening() as microphone, contextlib.closing(SoundCard()) as card:
        subprocess.run(["jack_connect", "tempotui-sound:playback0", "tempotui-mic:capture0"], check=True)
        analyser = SoundAnalyser(sound_weights())
        sent = clock.now() + 0.4 * np.arange(1, 7)
        heard = []
        for time in sent:
            card.play(time, Hit(0, Drum.SNARE, 100))

        def all_heard():
            for at, block in microphone.read():
                events = analyser.analyse(at, block[:, 0]).events
                heard.extend(event.time for event in events if isinstance(event, Note))
            return len(heard) >= len(sent)

        wait_until(all_heard)
    assert -0.01 < np.median(heard - sent) < 0.1


def test_it_is_chosen_by_part_of_its_name(jack):
    (name,) = microphones()
    with listening(name[2:-2].upper()) as microphone:
        assert microphone.name == name
        wait_until(microphone.read)
    with pytest.raises(UserError, match=f"no microphone called 'ribbon'.\nChoose from: {name}"):
        Microphone("ribbon").open()


def test_with_no_sound_system_there_is_a_remedy(monkeypatch):
    monkeypatch.setattr(sound_system, "BACKENDS", ())
    with pytest.raises(UserError, match=r"No microphone\. Plug one in"):
        Microphone().open()


def test_the_null_device_of_alsa_is_no_microphone(monkeypatch):
    monkeypatch.setattr(sound_system, "BACKENDS", ("ALSA",))
    assert not [name for name in microphones() if "Discard" in name]
