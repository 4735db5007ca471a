import shutil

import pytest

from tempotui.errors import UserError
from tempotui.files.settings import Settings, load_settings, remember
from tools.fuzz.readers import LATER_SAMPLES


def test_each_pick_is_remembered_beside_the_others():
    assert load_settings() == Settings()
    remember(genre="jazz", loop="swing")
    remember(input='Flügel "[1]"')
    assert load_settings() == Settings("jazz", "swing", 'Flügel "[1]"')


def test_version_one_opens(home):
    (home / "settings.toml").write_text('version = 1\ngenre = "a"\nloop = "b"\ninput = "c"\noutput = "d"\n')
    assert load_settings() == Settings("a", "b", "c", "d", keep_audio=False)


@pytest.mark.parametrize(("version", "follow"), [(2, "close"), (3, "wait")])
def test_later_versions_open(home, version, follow):
    shutil.copy(LATER_SAMPLES / f"settings-{version}.toml", home / "settings.toml")
    assert load_settings() == Settings(follow=follow)


def test_sound_is_kept_for_new_users_and_everyone_else_keeps_their_choice(home):
    remember(genre="jazz")
    assert load_settings().keep_audio
    (home / "settings.toml").write_text("version = 1")
    remember(genre="jazz")
    assert not load_settings().keep_audio


@pytest.mark.parametrize(
    "text",
    [
        "genre = ",
        "version = 9",
        "version = 1\ngenre = 3",
        'version = 1\ngnere = "a"',
        "version = 1\nchannel = 17",
        'version = 1\nclock = "yes"',
        'version = 1\nfollow = "far"',
        "version = 1\npedals = 3",
        "version = 1\n[latency_ms]\nSynth = -1",
        'version = 1\n[pedals]\nfill = "note 200, channel 1"',
        'version = 1\n[pedals]\nsolo = "note 36, channel 1"',
    ],
)
def test_settings_that_cannot_be_read_are_never_overwritten(home, text):
    (home / "settings.toml").write_text(text)
    with pytest.raises(UserError, match=r"settings\.toml"):
        remember(genre="jazz")
    assert (home / "settings.toml").read_text() == text


def test_settings_however_they_were_typed(home):
    text = 'Mine\nVersion = 1\nFOLLOW = "Close"\ncount_in = 2\nClock = TRUE;\n[Latency_ms]\n"Él; 1,5" = 3'
    (home / "settings.toml").write_bytes(text.encode("cp1252"))
    assert load_settings() == Settings(
        follow="close", count_in="2", clock=True, keep_audio=False, latency_ms={"Él; 1,5": 3}
    )


@pytest.mark.parametrize(
    ("system", "name", "saved"),
    [("cp932", "表ピアノ", "表ピアノ".encode("cp932")), ("utf-8", "Flügel é", "Flügel ".encode() + b"\xe9")],
)
def test_a_name_in_the_systems_code_page_or_with_a_stray_byte(home, monkeypatch, system, name, saved):
    monkeypatch.setattr("locale.getencoding", lambda: system)
    (home / "settings.toml").write_bytes(b'version = 1\ngenre = "Blues"\ninput = "%b"' % saved)
    assert load_settings() == Settings("blues", input=name, keep_audio=False)


def test_the_nearest_setting_is_suggested(home):
    (home / "settings.toml").write_text('version = 1\ncount-in = "2"')
    with pytest.raises(UserError, match=r"count-in is not a setting\. Did you mean 'count_in'"):
        load_settings()


def test_the_rig_is_remembered():
    rig = {
        "clock": True,
        "channel": 10,
        "latency_ms": {"A [b] synth": 35},
        "pedals": {"fill": "note 36, channel 10"},
    }
    remember(**rig)
    assert load_settings() == Settings(**rig)
