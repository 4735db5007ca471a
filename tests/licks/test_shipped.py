"""The shipped licks are sound music, and lie well on each instrument."""

import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from tempotui.files.catalogue import all_licks
from tempotui.files.common import folders
from tempotui.files.lick_files import load_lick, read_lick
from tempotui.music.harmony.chords import KEY_NAMES, parse_key
from tempotui.music.harmony.form import FORMS
from tempotui.music.instruments.instrument import Family, Instrument
from tempotui.music.licks.lick import GRADES
from tempotui.music.notes import Note
from tempotui.music.written.chord_scales import chord_scales
from tempotui.music.written.note_fits import Fit, fitted_notes
from tempotui.music.written.sheet import Attack, Bar, Sheet, Tone
from tempotui.music.written.tempo_map import TempoMap

FILES = {path.stem: path for path in folders.files_in(folders.shipped("licks"), (".toml",))}
LICKS = [read_lick(path, FILES) for path in FILES.values()]


def fits(lick):
    """The fit of each note, with bends at their ends. A blues lick is followed by a chorus in its key."""
    chart = lick.form.chart(lick.key)
    chords = [chart.chords(bar, 4) for bar in chart.numbers]
    if lick.genre == "blues":
        blues = FORMS["standard"].chart(lick.key)
        chords += [blues.chords(bar, 4) for bar in blues.numbers]
    attacks = []
    for note in lick.notes:
        tone = Tone(Note(float(note.position), note.target), None, note.position + note.beats)
        attacks.append(Attack(tone.note.time, note.position, (tone,), 0, None, stray=False))
    bars = []
    for index, its_chords in enumerate(chords):
        its_attacks = tuple(attack for attack in attacks if attack.position // 4 == index)
        names = tuple(chord.name(lick.key) for chord in its_chords)
        bars.append(Bar(index + 1, 4 * index, 60, its_attacks, doubtful=False, lost=False, chords=names))
    sheet = Sheet(lick.meter, TempoMap((0, 1), (0, 1)), tuple(bars), lick.swung)
    return [each.fit for each in fitted_notes(sheet, chord_scales(sheet))]


def test_each_genre_has_licks_of_every_grade_which_grow_longer():
    assert Counter(lick.genre for lick in all_licks(pytest.fail)) == {"blues": 48, "jazz": 25}
    for genre in ("blues", "jazz"):
        by_grade = [[len(x.notes) for x in LICKS if (x.genre, x.grade) == (genre, n)] for n in GRADES]
        assert min(by_grade[0]) == 3
        assert all(sum(a) / len(a) < sum(b) / len(b) for a, b in itertools.pairwise(by_grade))


def test_every_lick_fits_its_chords():
    def is_at_home(its_fits):
        passing_share = its_fits.count(Fit.PASSING) / len(its_fits)
        return Fit.OUTSIDE not in its_fits and its_fits[-1] is not Fit.PASSING and passing_share <= 1 / 3

    assert [lick.name for lick in LICKS if not is_at_home(fits(lick))] == []


def test_a_lick_over_the_wrong_chords_does_not_fit():
    lick = load_lick("seven-to-three")
    assert Fit.OUTSIDE in fits(replace(lick, key=parse_key("E")))


def test_every_lick_leaves_a_breath_before_its_answer():
    assert [lick.name for lick in LICKS if lick.notes[-1].position > lick.beats - 1] == []


def test_no_two_licks_have_one_title_or_one_tune():
    assert len({lick.title for lick in LICKS}) == len(LICKS)
    assert len({tuple(note.pitch for note in lick.notes) for lick in LICKS}) == len(LICKS)


@pytest.mark.parametrize("family", [Family.GUITAR, Family.BASS])
def test_every_lick_is_on_the_fretboard_in_every_key(family):
    instrument = Instrument(family)
    beyond = {
        lick.name
        for lick, key in itertools.product(LICKS, KEY_NAMES[:12])
        for note in lick.in_key(parse_key(key)).for_instrument(instrument).notes
        if note.pitch not in instrument.fretboard.pitches
    }
    assert beyond == set()


def test_a_lick_moves_to_a_key_with_its_chords_and_keeps_its_mode():
    lick = load_lick("minor-sigh").in_key(parse_key("C"))
    assert lick.form.chart(lick.key).names(0) == "Cm7"
    assert [note.pitch for note in lick.notes] == [67, 70, 74, 72, 67]


@pytest.mark.parametrize(
    ("family", "first"), [(Family.GUITAR, (62, 2)), (Family.BASS, (38, 2)), (Family.KEYBOARD, (64, 0))]
)
def test_a_bass_plays_low_and_a_keyboard_does_not_bend(family, first):
    note = load_lick("first-bend").for_instrument(Instrument(family)).notes[0]
    assert (note.pitch, note.bend) == first


def test_only_eighths_are_swung():
    assert load_lick("knock-twice").played_at(Fraction(1, 2)) == 2 / 3
    assert load_lick("straight-ahead").played_at(Fraction(1, 2)) == 1 / 2
    assert load_lick("double-time").played_at(Fraction(1, 2)) == 1 / 2
