"""The history of a musician's practice, made from their list of takes."""

import contextlib
from collections.abc import Iterable
from functools import cache

from tempotui.drills.call_and_response import CallAndResponse
from tempotui.drills.ladder import Ladder
from tempotui.drills.table import DRILLS
from tempotui.files.takes.take_list import TakeEntry, drill_name, kind_of_drill, music_name
from tempotui.music.choices.options import Choices
from tempotui.music.words import plain
from tempotui.review.history.practice_history import DatedTake, History, Material, history_of


def history(takes: Iterable[TakeEntry]) -> History:
    """Gather takes that come oldest first. Demos and replays are not practice.

    A take's day is the one that it was for the musician, wherever they were then.
    """
    dated = []
    for take in takes:
        if take.is_live and (when := take.when):
            dated.append(DatedTake(when.toordinal(), _material(take), take.summary))
    return history_of(dated)


def _material(take: TakeEntry) -> Material:
    choices = take.choices
    drill = DRILLS.get(kind_of_drill(choices.drill or ""))
    parts = [_drill_title(choices.drill)] if choices.drill else []
    if drill is CallAndResponse:  # Licks have their own chords, whatever the song.
        parts += [f"in {choices.key}"] if choices.key else []
    elif choices.key or not choices.drill:
        parts.append(music_name(choices, take.is_on_drums) or "Jam")
    if choices.bars:
        parts.append(f"bars {choices.bars}")
    if choices.keys:
        parts.append(f"round the keys ({choices.keys})")
    return Material(plain(", ".join(parts)), drill.scale if drill else None)


@cache
def _drill_title(text: str) -> str:
    """A drill's name, with its details if they make another task of it. No ladder's do."""
    kind = kind_of_drill(text)
    if kind == CallAndResponse.name:
        names = text.partition(":")[2].replace("-", " ").split(",")
        return f"{'Licks' if len(names) > 1 else 'Lick'}: {', '.join(names)}"
    name = drill_name(Choices(drill=text))
    usual = kind
    with contextlib.suppress(LookupError, ValueError):
        usual = str(DRILLS[kind].from_details([]))
    if name != kind or kind == Ladder.name or text in (kind, usual):
        return name.capitalize()
    return f"{name.capitalize()} {text.removeprefix(f'{kind}:')}"
