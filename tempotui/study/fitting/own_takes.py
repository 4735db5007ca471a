"""Learning the musician's feel from their own takes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from tempotui.errors import UserError, Warn
from tempotui.files.genres.genre_reader import genre_files, load_genre
from tempotui.files.genres.learned_genres import PERSONAL_PREFIX, PersonalGenre
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_list import TakeEntry, take_entry
from tempotui.files.takes.take_reader import take_files
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.choices.genre import AUTO
from tempotui.music.choices.options import Choices
from tempotui.music.words import counted
from tempotui.study.fitting.personal_genre import TakeEvidence, adapt, evidence_of

MOST_TAKES = 20  # Only the latest count, since a player's feel changes.


def learn_feel(genre: str | None = None, warn: Warn = lambda _: None) -> PersonalGenre:
    """Adapt a genre, by default that of the latest take, to the takes that were played in it.

    It always starts afresh from the genre, so learning twice changes nothing.
    """
    takes = [take for take in map(take_entry, reversed(take_files())) if take.player == "live"]
    if not takes:
        raise UserError(
            "There is no take of your own to learn from yet; demos and replays do not count.\n"
            "Run `tempotui` and play, or name a folder of labelled recordings."
        )
    name = _family(genre or takes[0].read_as or AUTO)
    base = load_genre("generic" if name.lower() == AUTO else name)
    names = (base.name, AUTO) if base.name == "generic" else (base.name,)
    label = Path(base.name).stem.lower()
    chosen = [take for take in takes if _family(take.read_as) in names]
    if not chosen:
        played = ", ".join(sorted({_family(take.read_as) for take in takes}))
        raise UserError(f"None of your takes is in {label}.\nYou have played: {played}.")
    by_take = dict(islice(_evidence(chosen, base.name, warn), MOST_TAKES))
    if not by_take:
        raise UserError(
            f"None of your {label} takes has a few bars with a clear beat.\nPlay some more first."
        )
    description = f"Your own feel, from {counted(len(by_take), 'take')}"
    mine = replace(adapt(base, list(by_take.values())), name=PERSONAL_PREFIX + label, description=description)
    return PersonalGenre(mine, base, tuple(by_take))


def _family(genre: str) -> str:
    """The genre that a personal one came from. Any other is its own."""
    base = genre.lower().removeprefix(PERSONAL_PREFIX)
    return base if base in genre_files() else genre


def _evidence(takes: list[TakeEntry], genre: str, warn: Warn) -> Iterator[tuple[Path, TakeEvidence]]:
    """What each take shows of the player. It is read as the review reads it, with their corrections."""
    for path in (take.path for take in takes):
        try:
            review = open_take(path, read_take_back, warn, Choices(genre=genre)).review()
        except UserError as error:
            warn(str(error))
        else:
            if evidence := evidence_of(review.hindsight, review.setup.song.meter):
                yield path, evidence
