"""The screens' Analyst. Each function loads numpy only when it is called, so no screen waits for that."""

from collections.abc import Sequence

from tempotui.files.genres.learned_genres import Feel
from tempotui.music.choices.setup import Setup
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline


def listen(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    from tempotui.jam import take_analysis

    return take_analysis.listen(take, setup, finest)


def follow(take: Take, setup: Setup) -> Sequence[tuple[float, Timeline]]:
    from tempotui.jam import take_analysis

    return take_analysis.follow(take, setup)


def learn(genre: str | None) -> Feel:
    from tempotui.study.fitting.own_takes import learn_feel

    return learn_feel(genre)
