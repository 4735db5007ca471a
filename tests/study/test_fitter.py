from dataclasses import astuple, replace

import numpy as np
import pytest

from simulation.players import EIGHTHS, beat_times, melody, perform, repeat
from tempotui.files.genres.genre_reader import load_genre
from tempotui.files.genres.genre_writer import genre_text
from tempotui.music.choices.genre import INTERVALS, SLOTS, Texture
from tempotui.music.meter import COMMON_TIME
from tempotui.study.fitting.genre_fitter import Fitter
from tempotui.study.fitting.noise_fit import fit_noise
from tempotui.study.fitting.written_rhythm import score_of
from tempotui.tracking.grid import position_of
from tempotui.tracking.onsets import gather

TRESILLO = (0, 0.75, 1.5, 2, 2.75, 3.5)


def played(rhythm, timing=0.01, wander=0.0, seed=0):
    beats = beat_times(90 * np.exp(np.random.default_rng(seed + 99).normal(0, wander, 64).cumsum()))
    notes = perform(repeat(rhythm, 16), beats, melody, timing, seed)
    return score_of(gather(notes), beats, np.arange(65.0), "latin", COMMON_TIME)


def test_labelled_beats_give_the_written_rhythm():
    assert position_of(played(TRESILLO, timing=0.015).step) == pytest.approx(repeat(TRESILLO, 16))


@pytest.mark.parametrize(("timing", "wander"), [(0.022, 0.006), (0.01, 0.025)])
def test_em_tells_loose_notes_from_a_wandering_tempo(timing, wander):
    noise = fit_noise([played(EIGHTHS, timing, wander, seed) for seed in range(6)])
    assert noise.timing == pytest.approx(timing, rel=0.2)
    assert noise.tempo == pytest.approx(wander, rel=0.3)


def test_counting_finds_the_rhythm_and_leaves_other_kinds_of_playing_alone():
    latin = load_genre("latin")
    fitted = Fitter([played(TRESILLO, seed=seed) for seed in range(3)]).fit(latin)
    line = fitted.textures[Texture.LINE]
    assert sorted(np.argsort(np.ravel(line.position))[-6:]) == [
        int(p) * 12 + SLOTS.index(p % 1) for p in TRESILLO
    ]
    assert line.interval[0][INTERVALS.index("3/4")] == 100
    assert fitted.textures[Texture.DRUMS] == latin.textures[Texture.DRUMS]


def test_a_written_genre_reads_back_the_same(tmp_path):
    genre = replace(
        load_genre("blues"), description='A "slow" one\\', tunings={"oscillator": {"memory": 0.5}}
    )
    (tmp_path / "mine.toml").write_text(genre_text(genre), encoding="utf-8")
    assert astuple(load_genre(str(tmp_path / "mine.toml")))[1:] == astuple(genre)[1:]
