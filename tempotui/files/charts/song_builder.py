"""What every chart reader gathers, and the Form that is made of it."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.files.common.limits import MOST_CHART_BARS
from tempotui.music.harmony.chords import NO_CHORD, Chord, Key
from tempotui.music.harmony.form import Form
from tempotui.music.harmony.repeats import MarkedBar, played
from tempotui.music.meter import COMMON_TIME, Meter, nearest_meter
from tempotui.music.words import bars_named, plain


class Unread(NamedTuple):
    """A song in a file. It is read only when it is wanted, since there may be thousands."""

    title: str
    by: str
    read: Callable[[], Form]


@dataclass
class SongBuilder:
    title: str = ""
    key: Key | None = None
    meter: Meter | None = None
    style: str = ""
    capo: int = 0
    bars: list[MarkedBar] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def beats(self) -> int:
        return nearest_meter(self.meter or COMMON_TIME).beats

    @property
    def last_chord(self) -> Chord | None:
        return self.bars[-1].chords[-1] if self.bars else None

    def add(self, bar: MarkedBar) -> None:
        if len(self.bars) >= MOST_CHART_BARS:
            raise _too_long()
        self.bars.append(bar)

    def remark(self, text: str) -> None:
        self.remarks += [text] * (text not in self.remarks)

    def change_meter(self, meter: Meter) -> None:
        if self.bars and meter != (first := self.meter or COMMON_TIME):
            self.remark(f"It changes meter, but the band plays every bar in {nearest_meter(first)}.")
        elif not self.bars:
            self.meter = meter

    def form(self) -> Form:
        """With its repeats written out. It has no name yet."""
        if not self.bars:
            raise UserError("it has 0 bars, since no chords were found in it.")
        if len(order := list(itertools.islice(played(self.bars), MOST_CHART_BARS + 1))) > MOST_CHART_BARS:
            raise _too_long()
        if unplayed := sorted({*range(len(self.bars))} - {*order}):
            where = bars_named(index + 1 for index in unplayed)
            self.remark(f"One chorus does not reach {where}, as written. They are left out.")
        if self.meter and self.meter != nearest_meter(self.meter):
            self.remark(f"It is in {self.meter}, which the band plays as {nearest_meter(self.meter)}.")
        bars = tuple(self._on_beats(self.bars[index].chords) for index in order)
        sections = {n: plain(name) for n, index in enumerate(order) if (name := self.bars[index].section)}
        title = plain(self.title)
        return Form(
            "", title or f"{len(bars)} bars", bars, bars, self.key, title,
            meter=self.meter, style=plain(self.style), capo=self.capo,
            sections=sections, remarks=tuple(self.remarks),
        )  # fmt: skip

    def _on_beats(self, shares: Sequence[Chord]) -> tuple[Chord, ...]:
        """The band changes chord only on beats, so shares are evened out if that saves a chord."""

        def changes(chords: Sequence[Chord]) -> tuple[Chord, ...]:
            return tuple(chord for chord, _ in itertools.groupby(chords))

        heard = changes([shares[beat * len(shares) // self.beats] for beat in range(self.beats)])
        if len(changes(shares)) > self.beats:
            self.remark("Where a bar has more chords than beats, the band plays those that fall on a beat.")
        return tuple(shares) if heard == changes(shares) and len(heard) > 1 else changes(shares)


def held(chord: Chord | None) -> Chord:
    """What goes on in a bar that names no chord."""
    return chord or NO_CHORD


def _too_long() -> UserError:
    return UserError(f"it has over {MOST_CHART_BARS:,} bars, which is past tempotui's limit.")
