"""The screens' Analyst. Each function loads numpy only when it is called, so no screen waits for that."""

from collections.abc import Sequence

from tempotui.files.profiles import Feel
from tempotui.music.hindsight import Hindsight
from tempotui.music.setup import Setup
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline


def listen(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    from tempotui.live import listening

    return listening.listen(take, setup, finest)


def follow(take: Take, setup: Setup) -> Sequence[tuple[float, Timeline]]:
    from tempotui.live import listening

    return listening.follow(take, setup)


def learn(genre: str | None) -> Feel:
    from tempotui.study.own_takes import learn_feel

    return learn_feel(genre)
