from collections import Counter

import mido
import pytest

from simulation.players import SHUFFLE, beat_times, comping, perform, repeat, save_midi
from tempotui.cli.main import main


def test_the_band_is_exported_at_the_recordings_own_times(tmp_path, cli_json, capsys):
    notes = perform(repeat(SHUFFLE, 6), beat_times(range(100, 124), start=7.3), comping)
    out = tmp_path / "band.mid"
    command = ["track", save_midi(tmp_path / "a.mid", notes), "--genre", "blues", "--export", out]
    command += ["--tempo", 100, "--start", 7.3, "--key", "E", "--style", "walking"]
    beats = cli_json(*command)["beats"]

    time, timed = 0.0, []
    for message in mido.MidiFile(out):
        timed.append((time := time + message.time, message))
    ons = [(time, m) for time, m in timed if m.type == "note_on"]
    assert [time for time, m in ons if m.channel == 1] == pytest.approx(
        [beat["time"] for beat in beats], abs=0.001
    )
    assert min(time for time, _ in ons) == pytest.approx(7.3, abs=0.001)
    assert {m.channel for _, m in ons} == {1, 2, 9}
    assert {(m.channel, m.program) for _, m in timed if m.type == "program_change"} == {(1, 33), (2, 4)}
    offs = Counter((m.channel, m.note) for _, m in timed if m.type == "note_off")
    assert Counter((m.channel, m.note) for _, m in ons) == offs

    written = out.read_bytes()
    assert main([*map(str, command), "--mute", "keys"]) == 1
    assert "already exists" in capsys.readouterr().err
    assert out.read_bytes() == written
    assert main([*map(str, command), "--mute", "keys", "--overwrite"]) == 0
    assert [track.name for track in mido.MidiFile(out).tracks[1:]] == ["Drums", "Bass"]
