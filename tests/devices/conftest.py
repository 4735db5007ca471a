import pytest

from simulation.fake_drivers import FakeSoundSystem
from tempotui.devices.sound import sound_system


@pytest.fixture
def sound(monkeypatch):
    system = FakeSoundSystem()
    for name in ("find_devices", "devices_of", "play", "capture"):
        monkeypatch.setattr(sound_system, name, getattr(system, name))
    return system
