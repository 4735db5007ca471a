"""What is played in a jam: the kind of music, its chart and its count-in."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from tempotui.music.choices.genre import Genre
from tempotui.music.choices.key_cycles import keys_of
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import CHORUS_BARS, STANDARD, Chart, Form
from tempotui.music.meter import Meter
from tempotui.music.timeline import Timeline

PHRASE_BARS = 8  # They stand in for the chorus of music that has no chart and is not a blues.


@dataclass(frozen=True)
class Song:
    """The part of a Setup that the tracker, the band and the review all read."""

    genre: Genre
    meter: Meter
    key: Key | None = None  # of the first chorus. With one, bass and keys join the drums.
    form: Form = STANDARD
    # These are the first and the last of the chart, if only those go round. The top of the chorus is 1.
    bars: tuple[int, int] | None = None
    tempo: float | None = None  # beats a minute; None to listen and join in
    start: float | None = None  # with a tempo: the time of beat one, after the count-in
    choruses: int | None = None  # after which the band plays its ending
    keys: str | None = None  # the cycle that gives each chorus its key, by name or as a list
    shuffle: int = 0  # which order a random cycle has

    @cached_property
    def whole_chart(self) -> Chart | None:
        """The form in the song's key. There is none without a key, or while it is yet to be learnt."""
        if not self.key or self.is_learnt_by_ear:
            return None
        chart = self.form.chart(self.key).in_bars_of(self.meter.beats)
        if not self.keys:
            return chart
        return replace(chart, later_keys=keys_of(self.keys, self.key, self.shuffle)[1:])

    @cached_property
    def chart(self) -> Chart | None:
        """What the band plays: the whole chart, or the bars of it that go round."""
        whole = self.whole_chart
        if not (whole and self.bars):
            return whole
        first, last = self.bars
        return whole.part(range(first - 1, last))

    @property
    def bars_in_words(self) -> str | None:
        """The bars that go round, as `--bars` takes them. Those outside the chorus have only a name."""
        whole = self.whole_chart
        if not (whole and self.bars):
            return None
        first, last = self.bars
        if 1 <= first <= len(whole.bars):
            return f"{first}-{last}"
        return whole.section_at(first - 1).name

    def with_bars(self, numbers: range) -> "Song":
        """The song with only the bars that have these numbers in its whole chart going round."""
        return replace(self, bars=(numbers.start + 1, numbers.stop))

    def chorus_bars(self, genre_heard: str) -> int:
        """The length of a chorus. With no chart, it goes by the genre that the playing was taken for."""
        if self.chart:
            return len(self.chart.bars)
        return CHORUS_BARS if genre_heard == "blues" else PHRASE_BARS

    @property
    def has_short_bars(self) -> bool:
        chart = self.chart
        beats = self.meter.beats
        return chart is not None and any(chart.beats_in(bar, beats) < beats for bar in chart.numbers)

    @property
    def has_melody(self) -> bool:
        return self.chart is not None and self.chart.has_melody

    @property
    def is_learnt_by_ear(self) -> bool:
        """Whether the band is to learn the chart from the player."""
        return not self.form.bars

    @property
    def has_chords(self) -> bool:
        """Whether bass and keys join the drums, at once or when they have learnt the chart."""
        return self.key is not None or self.is_learnt_by_ear

    @property
    def likely_tempo(self) -> float:
        """The chosen tempo, or the chart's, or else the middle of the genre's range, in beats a minute."""
        return self.tempo or self.form.tempo or math.sqrt(math.prod(self.genre.tempo))

    @property
    def counted_in(self) -> Timeline | None:
        """The beat that the count-in gives, if there is one."""
        if self.tempo is None or self.start is None:
            return None
        return Timeline.certain(self.start, 0.0, 60 / self.tempo)
