"""Making a lick of a phrase that was played."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from tempotui.errors import UserError
from tempotui.music.harmony.chords import NO_CHORD, Chord, Key, key_on
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.licks.lick import EIGHTH, GRADES, WIDEST_BEND, Lick, LickNote
from tempotui.music.written.line_and_comping import line_and_comping, pitches_of, top_note
from tempotui.music.written.named_chords import named_chord
from tempotui.music.written.sheet import Attack, Bar, Sheet

FEWEST_NOTES = 2
MOST_NOTES_BY_GRADE = (5, 8, 12, 16)  # With more, it has the top grade.
SWUNG_OFF_BEAT = Fraction(2, 3)


def lick_of_bars(sheet: Sheet, chosen: Sequence[Bar], key: Key | None, genre: str) -> Lick:
    """The line in some bars of a sheet, as the review wrote it. It has no name or title yet.

    Empty bars at either end are left out, and so are strays, comping and all but the top of a chord.
    """
    part = replace(sheet, bars=tuple(chosen))
    line = line_and_comping(part).line or part
    by_position = {each.position: each for each in line.attacks if pitches_of(each) and not each.stray}
    attacks = [by_position[position] for position in sorted(by_position)]
    if len(attacks) < FEWEST_NOTES:
        raise UserError(
            f"A lick needs {FEWEST_NOTES} notes or more, with pitches.\nChoose its bars with s and ↑ ↓."
        )
    beats = sheet.meter.beats
    bars = [bar for bar in chosen if attacks[0].position - beats < bar.start <= attacks[-1].position]
    notes = tuple(_notes(sheet, attacks, bars[0].start, bars[-1].start + beats))
    key = key or _likely_key(bars, notes)
    return Lick(
        name="",
        title="",
        genre=genre,
        grade=GRADES[bisect.bisect_left(MOST_NOTES_BY_GRADE, len(notes))],
        key=key,
        meter=sheet.meter,
        tempo=round(sheet.pulse.bpm(bars[0].start, bars[-1].start + beats)),
        swung=sheet.swung,
        bars=tuple(_chords(bar, key) for bar in bars),
        notes=notes,
    )


def _notes(sheet: Sheet, attacks: Sequence[Attack], start: int, end: int) -> Iterator[LickNote]:
    positions = [attack.position for attack in attacks]
    finely_divided = {position // 1 for position in positions if position % 1 not in (0, SWUNG_OFF_BEAT)}

    def written(position: Fraction) -> Fraction:
        """A sheet has a swung off-beat where it was played, and a lick writes it as an eighth."""
        beat, within = divmod(position, 1)
        is_swung = sheet.swung and within == SWUNG_OFF_BEAT and beat not in finely_divided
        return (beat + EIGHTH if is_swung else position) - start

    for attack, following in zip(attacks, [*positions[1:], Fraction(end)], strict=True):
        note = top_note(attack)
        own_end = next(tone.end for tone in attack.tones if tone.note == note)
        position = written(attack.position)
        beats = written(min(own_end, following)) - position
        bend = sheet.bends.get(note, 0)
        yield LickNote(position, beats, pitches_of(attack)[-1], bend if 0 < bend <= WIDEST_BEND else 0)


def _likely_key(bars: Sequence[Bar], notes: Sequence[LickNote]) -> Key:
    """That of its first chord, or with no chords that of its last note."""
    chords = (named_chord(name) for bar in bars for name in _chord_names(bar))
    if first := next(filter(None, chords), None):
        return key_on(first.root.pitch_class, minor=first.note("b3") is not None)
    return key_on(notes[-1].target, minor=False)


def _chord_names(bar: Bar) -> tuple[str | None, ...]:
    """The chart's chord on each beat, or else the one that the playing suggests."""
    return bar.chords if any(bar.chords) else bar.suggested


def _chords(bar: Bar, key: Key) -> tuple[Chord, ...]:
    """A bar's chords, in as few equal shares as they allow."""
    on_beats = [parse_chord(name or "", key) or NO_CHORD for name in _chord_names(bar)] or [NO_CHORD]
    share = math.gcd(*(len(list(held)) for _, held in itertools.groupby(on_beats)))
    return tuple(on_beats[::share])
