"""A recording as if it had been played at another speed, for a band to follow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from tempotui.errors import UserError
from tempotui.music.choices.setup import Setup, SetupChange
from tempotui.music.notes import (
    ACCENT_LAG,
    ACCENT_STEP,
    RISE_ROWS,
    STRENGTHS_PER_ACCENTS,
    Accents,
    Count,
    Heard,
    LoneAccents,
)
from tempotui.music.take import JamInput, Take
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM

Slowed = TypeVar("Slowed", bound=JamInput)


def slowed_take(take: Take, speed: float) -> Take:
    """All that the musician did, at so many times the speed. What the band played is left out."""
    lone = [accents for accents in take.accents if isinstance(accents, LoneAccents)]
    whole_band = [accents for accents in take.accents if not isinstance(accents, LoneAccents)]
    accents = sorted([*_resampled(lone, speed), *_resampled(whole_band, speed)], key=lambda each: each.time)
    return replace(
        take,
        played=tuple(slowed(event, speed) for event in take.played),
        band=(),
        end=take.end and take.end / speed,
        controls=tuple(replace(event, time=event.time / speed) for event in take.controls),
        chroma=tuple(slowed(event, speed) for event in take.chroma),
        heard=tuple(slowed(event, speed) for event in take.heard),
        accents=tuple(accents),
        starts=tuple(slowed(event, speed) for event in take.starts),
    )


def slowed_setup(setup: Setup, speed: float) -> Setup:
    song = setup.song
    tempo = song.tempo and round(song.tempo * speed, 3)
    if tempo and not SLOWEST_BPM <= tempo <= FASTEST_BPM:
        raise UserError(
            f"At that speed the tempo would be {tempo:g} BPM, "
            f"and the band plays from {SLOWEST_BPM:g} to {FASTEST_BPM:g}."
        )
    return setup.with_song(tempo=tempo, start=song.start and song.start / speed)


def slowed(event: Slowed, speed: float) -> Slowed:
    if isinstance(event, Heard):
        event = replace(event, played=slowed(event.played, speed))
    elif isinstance(event, Count):
        event = replace(event, period=event.period / speed, wait=event.wait / speed)
    elif isinstance(event, SetupChange):
        event = replace(event, setup=slowed_setup(event.setup, speed))
    return replace(event, time=event.time / speed)


def _resampled(stream: Sequence[Accents], speed: float) -> Iterator[Accents]:
    """Accents are a steady stream of moments, so each new moment takes after the nearest old one."""
    moments: dict[int, tuple[Accents, int]] = {}  # by their number since time zero
    for accents in stream:
        last = round((accents.time - ACCENT_LAG) / ACCENT_STEP)
        first = last + 1 - len(accents.strengths)
        moments |= {first + index: (accents, index) for index in range(len(accents.strengths))}
    for group in sorted({math.floor(number / speed) // STRENGTHS_PER_ACCENTS for number in moments}):
        numbers = range(group * STRENGTHS_PER_ACCENTS, (group + 1) * STRENGTHS_PER_ACCENTS)
        sources = [moments[old] for new in numbers if (old := round(new * speed)) in moments]
        if len(sources) < len(numbers):
            continue
        time = numbers[-1] * ACCENT_STEP + ACCENT_LAG
        strengths = tuple(accents.strengths[index] for accents, index in sources)
        rises = tuple(rise for accents, index in sources for rise in _rises_at(accents, index))
        yield LoneAccents(time, strengths, rises) if rises else Accents(time, strengths)


def _rises_at(accents: Accents, index: int) -> tuple[int, ...]:
    if not isinstance(accents, LoneAccents):
        return ()
    return accents.rises[index * RISE_ROWS : (index + 1) * RISE_ROWS]
