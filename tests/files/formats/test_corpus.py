import pytest

from tempotui.errors import UserError
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.music.meter import COMMON_TIME


def corpus(folder, text, encoding="utf-8"):
    (folder / "index.csv").write_text(text, encoding=encoding)
    return read_corpus(folder)


def test_only_the_file_column_is_needed(tmp_path):
    (only,) = corpus(tmp_path, "file\nann_1.mid\n")
    assert (only.path, only.performer, only.genre) == (tmp_path / "ann_1.mid", "ann", "generic")
    assert (only.meter, only.bpm, only.start, only.key) == (COMMON_TIME, None, None, None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_index_may_come_from_a_spreadsheet(tmp_path, encoding):
    text = 'File;Performer;Count-in BPM;start;key;notes\r\n"a;b\\c.mid"; Zoë ;96,5;0;Bb;x\r\n;;;\r\n'
    (only,) = corpus(tmp_path, f"My takes, 2026\n\n{text}", encoding)
    assert only.path == tmp_path / "a;b" / "c.mid"
    assert (only.performer, only.bpm, only.start, only.key) == ("Zoë", 96.5, 0, "Bb")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "line 1: the headings must include 'file'"),
        ("file\n", "lists no performances"),
        ("set,file\nsolos,\n", "line 2: it names no file"),
        ("file,start\na.mid,0\nb.mid,soon\n", "line 3: start must be a number"),
        ("file,count_in_bpm\na.mid,nan\n", "line 2: count_in_bpm must be a number from 30 to 320"),
        ("file,meter\na.mid,4-Apr\n", "line 2: There is no meter called '4-Apr'"),
    ],
)
def test_a_faulty_index_is_explained(tmp_path, text, complaint):
    with pytest.raises(UserError, match=complaint):
        corpus(tmp_path, text)


@pytest.mark.parametrize(
    ("row", "performer", "held_out"),
    [
        ("drums,drummer10_session1_1.mid", "drummer10", True),
        ("drums,drummer1_session1_1.mid", "drummer1", False),
        ("guitar-solo,04_BN1-129-Eb_solo.mid", "04", True),
        ("guitar-mic,00_BN1-129-Eb_solo.flac", "00", False),
        ("classical,Bach_Fugue_bwv_848_Denisova06M.mid", "Denisova", False),
        ("drums,bob-1.mid", "bob", True),
        ("drums,ann-1.mid", "ann", False),
    ],
)
def test_the_split_goes_by_performer(tmp_path, row, performer, held_out):
    (only,) = corpus(tmp_path, f"set,file\n{row}\n")
    assert (only.performer, only.held_out) == (performer, held_out)


def test_selecting_counts_within_each_set_and_side(tmp_path):
    everything = corpus(tmp_path, "set,file\nb,ann_1\na,bob_2\na,ann_3\na,ann_4\nb,bob_5\n")

    def numbers(**options):
        return "".join(performance.path.name[-1] for performance in select(everything, **options))

    assert (numbers(), numbers(every=2), numbers(sets=["b"])) == ("23415", "241", "15")
    assert (numbers(held_out=True), numbers(held_out=False, every=2)) == ("25", "31")
    with pytest.raises(UserError, match="Choose from: a, b"):
        numbers(sets=["c"])


def test_labels_count_positions_from_the_bar_line(tmp_path):
    (tmp_path / "a.beats").write_text("# mine\nTime;Beat\n0,5\t3\n1 4 slow\n\n1,5;1\n2.5,3\n")
    labels = read_labels(tmp_path / "a.mid")
    assert labels.time.tolist() == [0.5, 1, 1.5, 2.5]
    assert labels.positions(COMMON_TIME).tolist() == [2, 3, 4, 6]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "two beats or more"),
        ("2 1\n1 2\n", "each later"),
        ("1 0\n2 1\n", "1, 2, 3"),
        ("#N/A 1\n", "line 1"),
        ("1 1\n2\n", "line 2: it must give a time"),
    ],
)
def test_faulty_labels_are_explained(tmp_path, text, complaint):
    (tmp_path / "a.beats").write_text(text)
    with pytest.raises(UserError, match=complaint):
        read_labels(tmp_path / "a.mid")
