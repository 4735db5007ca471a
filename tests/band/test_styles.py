"""Every style, over charts and meters that it was not written for."""

import itertools
from collections import defaultdict

import pytest

from simulation.players import beats_of, hits_of, setup_for
from tempotui.files.catalogue import all_genres, all_styles
from tempotui.files.common import folders
from tempotui.files.midi.loop_files import load_loop
from tempotui.files.resolve_setup import resolve
from tempotui.music.choices.options import Choices
from tempotui.music.choices.style import Variation
from tempotui.music.drums import Drum
from tests.band.rehearsal import SMALL_STYLE, part, rehearse, save_style

STYLES = {style.name: style for style in all_styles(pytest.fail)}
BLUES = [name for name, style in STYLES.items() if style.genres[0] == "blues"]
C_MAJOR = {0, 2, 4, 5, 7, 9, 11}


def bars_of(events, name):
    """Each bar's rhythm, and for the drums its drums too."""
    bars = defaultdict(set)
    for at, pitch, _ in part(events, name):
        bars[at // 4].add((round(at % 4, 2), pitch if name == "drums" else 0))
    return [frozenset(bar) for bar in bars.values()]


def test_every_genre_has_styles_and_every_style_has_all_its_variations_and_a_loop_in_its_meter():
    for genre in all_genres(pytest.fail):
        assert genre.name in setup_for(genre.name, key="C").band.style.genres
    for style in STYLES.values():
        assert set(style.variations) == set(Variation)
        assert load_loop(style.loops[0], style.meter).meter == style.meter


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("meter", [None, "2/4", "3/4", "5/4"])
def test_each_new_chord_has_its_root_in_the_bass_and_is_voiced_by_the_keys(style, meter):
    choices = {"style": style, "form": "jazz", "key": "Eb", "meter": meter}
    events = rehearse(24, **choices)
    setup = setup_for(**choices)
    chart = setup.song.chart
    beats = setup.song.meter.beats
    chords = [chord for bar in range(25) for chord in chart.chords(bar, beats)]
    bass = {at: pitch for at, pitch, _ in part(events, "bass")}
    keys = part(events, "keys")
    assert 28 <= min(bass.values()) <= max(bass.values()) <= 53

    def holds(position, pitch):
        return (pitch - chart.key.pitch_of(chords[position].root)) % 12 in (0, *chords[position].tones)

    changes = [at for at in range(24 * beats) if at == 0 or chords[at] != chords[at - 1]]
    for change, end in itertools.pairwise(changes):
        assert bass[change] % 12 == chart.key.pitch_of(chords[change].root)
        assert any(change - 0.5 <= at < end and holds(change, pitch) for at, pitch, _ in keys)
    for at, pitch, _ in keys:  # a chord may be pushed, by an off-beat
        assert holds(int(at), pitch) or (at % 1 >= 0.5 and holds(int(at) + 1, pitch))


@pytest.mark.parametrize("style", STYLES)
def test_nothing_leaves_the_key_under_plain_triads(style, tmp_path):
    (chart := tmp_path / "pop.txt").write_text("| C | G | Am | F | C | G | Am F | C/G G |")
    notes = [hit for hit in hits_of(rehearse(64, form=str(chart), style=style)) if not hit.is_drum]
    assert {hit.pitch % 12 for hit in notes} == C_MAJOR


@pytest.mark.parametrize("style", BLUES)
def test_ten_choruses_are_varied_and_still_one_groove(style):
    events = rehearse(120, key="A", style=style)
    drums, bass, keys = (bars_of(events, name) for name in ("drums", "bass", "keys"))
    assert len(set(drums)) >= 40
    assert len(set(bass)) >= 10
    assert len(set(keys)) >= 20
    # Whatever else changes, the kick is on one, and the second beat keeps its snare or rim stroke.
    assert all((0, Drum.KICK) in bar for bar in drums)
    anchors = [{drum for at, drum in bar if 1 <= at <= 1.5} & {Drum.SNARE, Drum.SIDE_STICK} for bar in drums]
    assert all(anchors)


def test_touch_varies_the_strength_and_length_of_notes_and_never_their_time(tmp_path):
    events = rehearse(8, key="A", style=save_style(tmp_path))
    bass = [hit for hit in hits_of(events) if hit.channel == 1]
    assert [hit.time for hit in bass] == pytest.approx([beat.time for beat in beats_of(events)], abs=1e-9)
    assert len({hit.velocity for hit in bass}) > 6
    assert len({hit.length for hit in bass}) > 6


def test_a_copied_style_takes_the_place_of_ours_and_a_copied_loop_is_played_as_written():
    save_style(
        styles := folders.data_folder() / "styles", SMALL_STYLE.replace("1-- 3-- 5-- 6--", "8-- ... ... ...")
    )
    (styles / "mine.toml").rename(styles / "shuffle.toml")
    assert [(at, pitch) for at, pitch, _ in part(rehearse(2, key="A", style="shuffle"), "bass")] == [
        (0, 45),
        (4, 45),
    ]

    (loops := folders.data_folder() / "drumloops").mkdir()
    (loops / "shuffle.mid").write_bytes((folders.shipped("drumloops") / "swing.mid").read_bytes())
    assert part(rehearse(4, key="A", style="shuffle"), "drums") == part(rehearse(4, loop="swing"), "drums")


def test_a_remembered_style_stays_with_its_genre():
    earlier = Choices(genre="blues", key="A", style="boogie")
    styles = [
        resolve(Choices(genre=genre), earlier, pytest.fail).band.style.name for genre in ("blues", "latin")
    ]
    assert styles == ["boogie", "bossa-nova"]
