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


class UnreadSong(NamedTuple):
    """A song in a file. It is read only when it is wanted, since there may be thousands."""

    title: str
    by: str
    read: Callable[[], Form]


@dataclass
class SongBuilder:
    """A song as it is being read. The `remarks` tell the musician of anything that had to be guessed."""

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
        if text not in self.remarks:
            self.remarks.append(text)

    def change_meter(self, meter: Meter) -> None:
        """Set the meter. After the first bar, a change only brings a remark."""
        first = self.meter or COMMON_TIME
        if not self.bars:
            self.meter = meter
        elif meter != first:
            self.remark(f"It changes meter, but the band plays every bar in {nearest_meter(first)}.")

    def form(self) -> Form:
        """Make the Form, with its repeats written out. It has no name yet."""
        order = self._playing_order()
        if self.meter and self.meter != nearest_meter(self.meter):
            self.remark(f"It is in {self.meter}, which the band plays as {nearest_meter(self.meter)}.")
        as_played = [self.bars[index] for index in order]
        bars = tuple(self._on_beats(bar.chords) for bar in as_played)
        title = plain(self.title)
        return Form(
            name="",
            description=title or f"{len(bars)} bars",
            major=bars,
            minor=bars,
            key=self.key,
            title=title,
            meter=self.meter,
            style=plain(self.style),
            capo=self.capo,
            sections={index: plain(bar.section) for index, bar in enumerate(as_played) if bar.section},
            remarks=tuple(self.remarks),
        )

    def _playing_order(self) -> list[int]:
        """The indexes of the written bars, in the order in which one chorus plays them."""
        if not self.bars:
            raise UserError("it has 0 bars, since no chords were found in it.")
        order = list(itertools.islice(played(self.bars), MOST_CHART_BARS + 1))
        if len(order) > MOST_CHART_BARS:
            raise _too_long()
        if unplayed := set(range(len(self.bars))) - set(order):
            where = bars_named(index + 1 for index in sorted(unplayed))
            self.remark(f"One chorus does not reach {where}, as written. They are left out.")
        return order

    def _on_beats(self, shares: Sequence[Chord]) -> tuple[Chord, ...]:
        """A bar's chords, which share it equally, in a form that the band can play.

        The band changes chord only on beats, so uneven shares are evened out if that saves a chord.
        """
        written = _changes(shares)
        on_beats = _changes([shares[beat * len(shares) // self.beats] for beat in range(self.beats)])
        if len(written) > self.beats:
            self.remark("Where a bar has more chords than beats, the band plays those that fall on a beat.")
        return tuple(shares) if on_beats == written and len(written) > 1 else written


def held(chord: Chord | None) -> Chord:
    """The chord that goes on where none is named, given the one before, if there was one."""
    return chord or NO_CHORD


def _changes(chords: Sequence[Chord]) -> tuple[Chord, ...]:
    return tuple(chord for chord, _ in itertools.groupby(chords))


def _too_long() -> UserError:
    return UserError(f"it has over {MOST_CHART_BARS:,} bars, which is past tempotui's limit.")
