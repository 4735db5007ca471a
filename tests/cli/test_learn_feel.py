from datetime import datetime

import pytest

from simulation.players import EIGHTHS, beat_times, comping, perform, repeat
from tempotui.cli.main import main
from tempotui.files.genres.genre_reader import load_genre
from tempotui.files.takes.take_metadata import update_metadata
from tempotui.music.choices.genre import SLOTS, SWUNG_SLOT, Texture
from tempotui.review.corrections import Corrections
from tests.review.planted import save_take

HARD_SHUFFLE = (0, 0.71, 1, 1.71, 2, 2.71, 3, 3.71)


def play(day, rhythm=HARD_SHUFFLE, genre="blues", player="live", bars=16):
    notes = perform(repeat(rhythm, bars), beat_times([90] * 4 * bars), comping, timing=0.004, seed=day)
    return save_take(notes, datetime(2026, 5, day), player, genre=genre, tempo=90, start=1.0)


def test_a_genre_moves_towards_the_player_and_is_offered(cli_json):
    takes = [play(1), play(2)]
    assert cli_json("learn")["takes"] == [str(take) for take in reversed(takes)]
    assert "my-blues" in [genre["name"] for genre in cli_json("genres")]
    mine = load_genre("my-blues")
    usual = load_genre("blues")
    assert usual.swing + 0.01 < mine.swing < 0.71
    assert usual.tempo[0] * 0.9 < mine.tempo[0] < 90 < mine.tempo[1] < usual.tempo[1]
    chords = mine.textures[Texture.CHORDS]
    before = usual.textures[Texture.CHORDS]
    assert chords.position[0][SWUNG_SLOT] > before.position[0][SWUNG_SLOT] + 1
    assert chords.position[0][SLOTS.index(1 / 4)] < before.position[0][SLOTS.index(1 / 4)]
    assert chords.noise.timing < before.noise.timing
    assert mine.textures[Texture.DRUMS] == usual.textures[Texture.DRUMS]


def test_only_your_own_takes_in_the_genre_count_and_it_starts_afresh(cli_json, home):
    first = play(1, bars=6)
    corrected = play(2, genre="pop", bars=6)
    update_metadata(corrected, corrections=Corrections(genre="blues"))
    play(3, EIGHTHS, "rock", bars=6)
    play(4, player="demo", bars=6)
    assert cli_json("learn")["genre"] == "rock"
    assert cli_json("learn", "--genre", "Blues")["takes"] == [str(corrected), str(first)]
    learned = (home / "genres" / "my-blues.toml").read_text()
    update_metadata(corrected, corrections=Corrections(genre="my-blues"))
    cli_json("learn", "--genre", "my-blues", "--overwrite")
    assert (home / "genres" / "my-blues.toml").read_text() == learned


def test_a_damaged_take_is_named_and_a_profile_is_replaced_only_when_asked(capsys, home):
    play(1, bars=6)
    damaged = play(2, bars=6)
    damaged.write_text(damaged.read_text().replace("\n", "\nnonsense\n", 2))
    assert main(["learn"]) == 0
    said = capsys.readouterr()
    assert damaged.name in said.err
    assert said.out.endswith("tempotui --genre my-blues\n")
    profile = home / "genres" / "my-blues.toml"
    profile.write_text("precious")
    assert main(["learn"]) == 1
    assert profile.read_text() == "precious"


@pytest.mark.parametrize(
    ("take", "options", "complaint"),
    [
        ({"player": "demo"}, [], "no take of your own"),
        ({"bars": 1}, [], "a few bars with a clear beat"),
        ({}, ["--genre", "rock"], "None of your takes is in rock.\nYou have played: blues"),
        ({}, ["--genre", "polka"], "no genre called 'polka'"),
        ({}, ["--hold-out"], "--hold-out is for labelled recordings"),
        ({}, ["--tracker", "oscillator"], "--tracker is for labelled recordings"),
    ],
)
def test_a_fault_is_explained_and_nothing_is_written(capsys, home, take, options, complaint):
    play(1, **take)
    assert main(["learn", *options]) == 1
    assert complaint in capsys.readouterr().err
    assert not (home / "genres").exists()
