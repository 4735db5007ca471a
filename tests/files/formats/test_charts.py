import pytest

from simulation.players import setup_for
from tempotui.errors import UserError
from tempotui.files.charts.chart_reader import form_names
from tests.band.rehearsal import part, rehearse


@pytest.fixture
def chart(tmp_path):
    def read(text, key=None, encoding="utf-8"):
        (tmp_path / "song.txt").write_text(text, encoding=encoding)
        chart = setup_for(form=str(tmp_path / "song.txt"), key=key).chart
        return f"{chart.key}: " + "|".join(map(chart.names, range(len(chart.bars))))

    return read


@pytest.mark.parametrize(
    ("text", "key", "read"),
    [
        ("| G7 | % | C9 C#dim7 |\n|| G6/9 / / D7/F# ||", None, "G: G7|G7|C9 C#dim7|G69 D7/F#"),
        ("G7 C7\nG7 D7 # one word to a bar", "Bb", "Bb: Bb7|Eb7|Bb7|F7"),
        ("Title: Mine\nKey: F major\nG-7 | C7(b9) | FΔ7", "C", "C: Dm7|G7b9|Cmaj7"),
        ("version: 1\n# a comment\nAmin7 | B♭M7 | Bø | e7#9", None, "Am: Am7|Bbmaj7|Bm7b5|E7#9"),
        ("bVII7 | ii7 V7 | #iv°7 | #IV7 | Isus", "D", "D: C7|Em7 A7|G#dim7|G#7|Dsus4"),
        ("Blues in A\nTempo: 96\n[Verse 1]\nA7 D7\nChorus:\nE7", None, "A: A7|D7|E7"),
        ('KEY;BB;\nBBMAJ7;"CMIN7 F7";;\nGM;EDIM7/BB;BVII7', None, "Bb: Bbmaj7|Cm7 F7|Gm|Edim7/Bb|Ab7"),
        ("CM7,FM7 G7(b9)", None, "C: Cmaj7|Fmaj7 G7b9"),
        ("Bb7 | bb7 | Bdim | Ddim7", None, "Bb: Bb7|Bb7|Bdim|Ddim7"),
    ],
)
def test_a_chart_is_read_and_transposed(chart, text, key, read):
    assert chart(text, key) == read


def test_any_editors_file_will_do(chart):
    assert chart("E♭7\t|\u00a0A♭7 |\r\n", encoding="utf-16") == "Eb: Eb7|Ab7"


@pytest.mark.parametrize(
    ("text", "says"),
    [("A7 |\nH7 |", "line 2: 'H7' is not a chord"), ("# nothing", "has 0 bars"), ("% | A7", "'%' is not"),
     ("|: A7 :|", "Write repeats out"), ("key: H\nA7", "no key called"), ("version: 2\nA7", "newer"),
     ("A7 A7 A7 A7 D7 D7 |", "Is a | missing"), ("I7 | D7", "key: A"), ("I7 | V7", "needs --key"),
     ("Cmja7\nF7", "line 1: 'Cmja7' is not a chord. Did you mean 'Cmaj7'?"),
     ("H7 | E7", "Did you mean 'B7'?"),
     ("Verse: A7 D7\nE7", "a colon"), ("BB7 | CM7", "could be major or minor")],
)  # fmt: skip
def test_a_fault_is_named(chart, text, says):
    with pytest.raises(UserError) as error:
        chart(text)
    assert says in str(error.value)


def test_the_band_plays_a_chart_from_the_users_folder(home):
    (home / "charts").mkdir()
    (home / "charts" / "Vamp.txt").write_text("Em | G/B | A7 . . B7")
    assert form_names()[-1] == "vamp"
    bass = {at: pitch % 12 for at, pitch, _ in part(rehearse(4, form="vamp"), "bass")}
    assert [bass[at] for at in (0, 4, 8, 11, 12)] == [4, 11, 9, 11, 4]
