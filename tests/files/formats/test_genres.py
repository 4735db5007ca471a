import pytest

from tempotui.errors import UserError
from tempotui.files.catalogue import all_genres
from tempotui.files.genres.genre_reader import load_genre
from tempotui.files.midi.loop_files import load_loop
from tempotui.music.choices.genre import Texture


def own_genre(home, text, encoding="utf-8"):
    (home / "genres").mkdir(exist_ok=True)
    path = home / "genres" / "Mine.toml"
    path.write_text(text, encoding=encoding)
    return path


def test_the_shipped_genres_and_their_loops_load():
    genres = all_genres(pytest.fail)
    assert {genre.name for genre in genres} == {
        "blues",
        "rock",
        "pop",
        "funk",
        "jazz",
        "latin",
        "classical",
        "generic",
    }
    assert all(load_loop(genre.loop).strokes for genre in genres)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_users_genre_changes_only_what_it_names(home, encoding):
    text = 'version = 1\nbased_on = "blues"\ndescription = "Café"\ntempo = [45, 70]\nline.noise.timing = 0.04'
    own_genre(home, text, encoding)
    mine = load_genre("MINE")
    blues = load_genre("blues")
    assert (mine.name, mine.description, mine.tempo) == ("mine", "Café", (45, 70))
    assert mine.textures[Texture.LINE].noise.timing == 0.04
    assert mine.textures[Texture.LINE].noise.tempo == blues.textures[Texture.LINE].noise.tempo
    assert mine.textures[Texture.DRUMS] == blues.textures[Texture.DRUMS]


@pytest.mark.parametrize(
    "text",
    [
        'VERSION = 1\rBASED_ON = "BLUES"\rTEMPO = [45.5, 70]\r[LINE]\rNOISE = { TIMING = 0.04 }',
        "Slow one\n\nversion = 1;\nbased_on = “blues”\ntempo = [45,5; 70]\nline.noise.timing = 0,04; # s",
        'version = 1\n; mine\nbased_on\xa0= "blues"\ntempo = [45.5,70]\nline.noise = {timing=0,04, lag=0}',
    ],
)
def test_a_genre_however_it_was_typed(home, text):
    own_genre(home, text)
    mine = load_genre("mine")
    assert (mine.tempo, mine.textures[Texture.LINE].noise.timing) == ((45.5, 70), 0.04)
    assert mine.loop == "shuffle"


def test_a_genre_file_elsewhere_is_found_again_from_any_folder(tmp_path, monkeypatch):
    (tmp_path / "slow.toml").write_text('version = 1\nbased_on = "blues"')
    monkeypatch.chdir(tmp_path)
    name = load_genre("slow.toml").name
    monkeypatch.chdir(tmp_path.parent)
    assert load_genre(name).name == name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tempo = [", "not valid TOML"),
        ('based_on = "blues"', "needs version = 1"),
        ("verison = 1", "Did you mean 'version'"),
        ('version = 1\nbased_on = "bleus"', "Did you mean 'blues'"),
        ('version = 1\nbase_on = "blues"', "Did you mean 'based_on'"),
        ("version = 1\nswing = 0.6\nSwing = 0.7", "swing is given twice"),
        pytest.param("version = 1\nswing = " + "[" * 5000, "too long or too deep", id="deep"),
        ("version = 2", "needs a newer tempotui"),
        ("version = 1", "tempo is missing"),
        ('version = 1\nbased_on = "polka"', "Choose from: blues"),
        ('version = 1\nbased_on = "rock"\nswng = 0.6', "swng is not a key of a genre. Did you mean 'swing'"),
        ('version = 1\nbased_on = "rock"\nswing = nan', "swing must be a number from 0.56 to 0.75"),
        ('version = 1\nbased_on = "rock"\ntempo = [120, 60]', "from slow to fast"),
        ('version = 1\nbased_on = "rock"\nline = 3', "line must be a table"),
        (
            'version = 1\nbased_on = "rock"\nline.position.one = [1, 2]',
            "line.position.one must be a list of 12",
        ),
    ],
)
def test_a_broken_genre_names_its_fault_and_hides_no_other(home, text, cause):
    path = own_genre(home, text)
    with pytest.raises(UserError, match=cause) as error:
        load_genre("mine")
    assert str(path) in str(error.value)
    warnings = []
    assert len(all_genres(warnings.append)) == 8
    assert warnings == [str(error.value)]
