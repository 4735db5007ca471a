"""The screens' Analysis. Each function loads numpy only when it is called, so no screen waits for that."""

from collections.abc import Iterable, Sequence

from tempotui.files.genres.learned_genres import PersonalGenre
from tempotui.files.sound.sound_formats import SoundFile
from tempotui.files.takes.take_reader import TakeSounds
from tempotui.music.choices.setup import Setup
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline
from tempotui.review.take_review import Review


def read_take_back(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    from tempotui.jam import take_analysis

    return take_analysis.read_take_back(take, setup, finest)


def live_beliefs(take: Take, setup: Setup) -> Sequence[tuple[float, Timeline]]:
    from tempotui.jam import take_analysis

    return take_analysis.live_beliefs(take, setup)


def learn_feel(genre: str | None) -> PersonalGenre:
    from tempotui.study.fitting import own_takes

    return own_takes.learn_feel(genre)


def mix_down(review: Review, sounds: TakeSounds, wanted: SoundFile) -> Iterable[bytes]:
    from tempotui.files.sound import mixdown

    return mixdown.take_with_band(review, sounds, wanted)
