import pytest

from simulation.players import SHUFFLE, beat_times, comping, perform, repeat, save_midi
from tempotui.cli.main import main

BEATS = beat_times([100] * 56)
NOTES = perform(repeat(SHUFFLE, 14), BEATS, comping)


@pytest.fixture
def blues(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return save_midi(tmp_path / "blues.mid", NOTES)


def test_track_gives_the_beats_and_every_note(blues, cli_json):
    result = cli_json("track", blues, "--genre", "blues", "--tempo", 100, "--start", 1, "--key", "Bb")
    assert result["beats"][0] == {
        "time": 1.0,
        "bar": 1,
        "beat": 1,
        "bpm": 100,
        "locked": True,
        "chorus": 1,
        "chord": "Bb7",
    }
    assert [(result["beats"][n]["chorus"], result["beats"][n]["chord"]) for n in (16, 48)] == [
        (1, "Eb7"),
        (2, "Bb7"),
    ]
    assert [note["pitch"] for note in result["notes"]] == [note.pitch for note in NOTES]
    assert [note["interval"] for note in result["notes"][:8]] == [0, 0, 0, 0, 0.666667, 0, 0, 0.333333]
    assert result["notes"][4] == {
        "time": round(NOTES[4].time, 4),
        "pitch": 60,
        "position": 0.666667,
        "interval": 0.666667,
    }


def test_track_depends_on_the_notes_alone(blues, cli_json, home):
    first = cli_json("track", blues)
    (home / "settings.toml").write_text('version = 1\ngenre = "funk"')
    assert cli_json("track", blues.rename("waltz-at-60-bpm.mid")) == first


@pytest.mark.parametrize(
    "option",
    [("--particles", 3), ("--loop", "shuffle"), ("--genre", "jazz"), ("--meter", "3/4"), ("--tempo", 100)],
)
def test_each_option_of_track_has_an_effect(blues, cli_json, option):
    assert cli_json("track", blues, *option)["beats"] != cli_json("track", blues)["beats"]


def test_track_in_plain_words(blues, capsys):
    assert main(["track", "blues.mid", "--genre", "blues"]) == 0
    assert "at about 100 BPM" in capsys.readouterr().out


def test_the_lists(cli_json):
    assert {"name": "blues", "loop": "shuffle"}.items() <= cli_json("genres")[0].items()
    assert {"click", "shuffle", "bossa-nova"} <= {loop["name"] for loop in cli_json("loops")}
    assert cli_json("takes") == []


def test_a_damaged_take_is_reported_and_left_alone(home, capsys):
    (home / "takes").mkdir()
    (home / "takes" / "a.take").write_text("{")
    assert main(["takes", "--json"]) == 0
    out, err = capsys.readouterr()
    assert out == "[]\n"
    assert "a.take" in err
    assert (home / "takes" / "a.take").read_text() == "{"


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("track blue.mid", "Choose from: blues.mid"),
        ("track nowhere/a.mid", "Give a MIDI file"),
        ("track .", "no file called"),
        ("track blues.mid --genre polka", "Choose from: auto, blues, classical"),
        ("track blues.mid --loop gone.mid", "Choose from: click, ballad"),
        ("track blues.mid --loop waltz --meter 4/4", "In 4/4, choose from: click"),
        ("track blues.mid --meter 7/8", "Choose from: 2/4, 3/4"),
        ("track blues.mid --key H", "Choose from: C, C#"),
        ("track blues.mid --tempo 0", "from 30 to 320"),
        ("track blues.mid --tempo nan", "from 30 to 320"),
        ("track blues.mid --tempo 90 --start inf", "a time in the file"),
        ("track blues.mid --start 1", "needs --tempo"),
        ("track blues.mid --particles 0", "from 1 to 20,000"),
        ("track blues.mid --key A --form polka", "Choose from: standard, quick-change"),
        ("track blues.mid --key A --style polka", "Choose from: alberti, ballad"),
        ("track blues.mid --style boogie", "needs --key"),
        ("track blues.mid --follow blindly", "steady, supportive, close"),
        ("track blues.mid --count-in 3", "0, 1, 2, taps"),
        ("track blues.mid --mute banjo", "drums, bass, keys"),
        ("track blues.mid --levels bass=loud", "as in bass=80"),
        ("track blues.mid --export band.ogg", "must end in .mid, .wav or .mp3"),
        ("track blues.mid --export blues.mid --overwrite", "the recording itself"),
        ("track blues.mid --export band.mid --mute drums", "played nothing"),
        ("track blues.mid --count-in 2", "needs --tempo"),
        ("jam --count-in 2", "needs --tempo"),
        ("jam --keep-audio", "needs --mic"),
        ("jam --notes low", "such as 21-59"),
        ("jam --notes 60-40", "above the highest"),
        ("jam --channel 17", "to 16"),
        ("--genre polka", "Choose from: auto, blues"),
        ("jam --replay gone.mid", "Choose from: blues.mid"),
        ("jam --seconds -1", "more than 0"),
        ("jam --tempo 90 --start 1", "needs --replay"),
        ("jam --in theremin", "computer keys"),
        ("jam --headless --out theremin", "built-in sound, no sound"),
        ("jam", "needs a terminal"),
        ("devices --midi-api telepathy", "MIDI"),
    ],
)
def test_a_mistake_gets_a_short_message(blues, capfd, command, says):
    assert main(command.split()) == 1
    out, err = capfd.readouterr()
    assert says in err
    assert len(err.splitlines()) <= 2
    assert not out


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("jamm", "Did you mean 'jam'?"),
        ("blues.mid", "is a file"),
        ("track", "This command needs a FILE."),
        ("track slow blues.mid", "needs quotation marks"),
        ("track a --tempo fast", "--tempo must be a number, not 'fast'."),
        ("review --detector ear", "--detector must be one of"),
        ("--key A review", "The command comes before its options"),
        ("--key", "--key needs a value."),
        ("--temp=90", "no option '--temp'. Did you mean '--tempo'?"),
        ("--demo --replay a", "--replay is not allowed with --demo."),
    ],
)
def test_bad_usage_gets_two_lines(blues, capsys, command, says):
    with pytest.raises(SystemExit, match="2"):
        main(command.split())
    first, _ = capsys.readouterr().err.splitlines()
    assert says in first
