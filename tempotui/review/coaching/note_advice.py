"""What the coach says of the notes against the chords, for the line and for the comping."""

from collections.abc import Iterator, Sequence

from tempotui.drills.changes import Changes
from tempotui.music import words
from tempotui.music.notes import CHORD_NOTES
from tempotui.music.written.named_chords import NamedChord
from tempotui.music.written.note_fits import Fit, FittedNote
from tempotui.music.written.sheet import Bar
from tempotui.review.coaching.advice import (
    LADDER_TEMPO_FACTOR,
    Advice,
    Figures,
    Topic,
    bars_into,
    distinct_bars,
    highest_scoring_bars,
)
from tempotui.review.figures.pitches.missed_changes import missed_by_comping, missed_by_line
from tempotui.review.figures.pitches.note_choice import FittedPart
from tempotui.review.figures.pitches.wrong_notes import (
    FEWEST_NOTES,
    Semitone,
    clashes_throughout,
    clashing_passages,
    habitual_clash,
    outside,
)

# These weights rank one kind of fault against the others.
SEMITONE_WEIGHT = 100  # Nothing else is worth practising in the wrong key.
CLASHING_WEIGHT = 6
PASSAGE_WEIGHT = 3
MISSED_CHANGE_WEIGHT = 1.6
HABITUAL_CLASH_WEIGHT = 1.5

MOST_MISSED_CHANGES = 3  # that are named for each part
OTHER_CHORDS_SHARE = 0.5  # of the comping's notes, which are off the chord though they may be in its scale
PRAISED_IN_CHORD_SHARE = 0.9  # of the comping's notes

_ORDINALS = {
    "1": "root",
    "2": "second",
    "3": "third",
    "4": "fourth",
    "5": "fifth",
    "6": "sixth",
    "7": "seventh",
}


def semitone_faults(figures: Figures) -> list[Advice]:
    """These go by the pitches alone where the bars are in doubt, and so they hold for any reading."""
    errors = {part.name: part.semitone for part in figures.note_choice.parts}
    ways = set(errors.values())
    if ways and None not in ways:
        agreed = ways.pop() if len(ways) == 1 else None
        return [_semitone_out("You are", agreed or Semitone.EITHER, figures)]
    return [_semitone_out(f"Your {name} is", error, figures) for name, error in errors.items() if error]


def note_faults(figures: Figures) -> Iterator[Advice]:
    """A part that is wrong all through is told only that, since its every change is missed too."""
    choice = figures.note_choice
    yield from semitone_faults(figures)
    for part in choice.parts:
        if part.semitone:
            continue
        if clashes_throughout(part.judged, choice.is_heard):
            yield _clashing(part, figures)
        elif part is choice.comping and _off_chord_share(part) > OTHER_CHORDS_SHARE:
            yield _other_chords(part, figures)
        else:
            yield from _local_clashes(part, figures)
            yield from _missed_changes(part, figures)


def note_strengths(figures: Figures) -> Iterator[tuple[Topic, str]]:
    comping = figures.note_choice.comping
    if comping and len(comping.judged) >= FEWEST_NOTES and len({each.chord for each in comping.judged}) > 1:
        in_chord = sum(each.fit is Fit.CHORD for each in comping.judged)
        if in_chord >= PRAISED_IN_CHORD_SHARE * len(comping.judged):
            yield Topic.NOTES, "Your comping spells out the chords."


def its_note(chord: NamedChord, pitch: int) -> str:
    """A note of a chord in words, such as "its third, G#"."""
    ordinal = _ORDINALS.get(chord.role_of(pitch).lstrip("#b"))
    return f"its {ordinal}, {chord.spell(pitch)}" if ordinal else f"its {chord.spell(pitch)}"


def _semitone_out(subject: str, error: Semitone, figures: Figures) -> Advice:
    text = f"{subject} a semitone {error}. Check your key, and your tuning."
    return Advice(Topic.NOTES, text, Changes(), figures.bpm, weight=SEMITONE_WEIGHT)


def _clashing(part: FittedPart, figures: Figures) -> Advice:
    wrong = outside(part.judged)
    if 2 * len(wrong) > len(part.judged):
        text = f"Most of your {part.name} clashes with the chords."
    else:
        one_in = round(len(part.judged) / len(wrong))
        text = f"About one note in {one_in} of your {part.name} clashes with the chords."
    text += " Slow down, and start from each chord's own notes."
    return Advice(
        Topic.NOTES, text, Changes(), _slower(figures), _worst_bars(wrong, figures), CLASHING_WEIGHT
    )


def _other_chords(comping: FittedPart, figures: Figures) -> Advice:
    text = (
        "Much of your comping is on other chords than the chart's. Go through it slowly, a chord at a time."
    )
    weight = _off_chord_share(comping) / OTHER_CHORDS_SHARE
    bars = _worst_bars([each for each in comping.judged if each.fit is not Fit.CHORD], figures)
    return Advice(Topic.NOTES, text, Changes(), _slower(figures), bars, weight)


def _off_chord_share(comping: FittedPart) -> float:
    """Only full chords count, and one that anticipates or leads to the next is not off."""
    in_chords = [each for each in comping.judged if len(each.attack.tones) >= CHORD_NOTES]
    off = [each for each in in_chords if each.fit in (Fit.SCALE, Fit.OUTSIDE)]
    return len(off) / len(in_chords) if len(in_chords) >= FEWEST_NOTES else 0.0


def _local_clashes(part: FittedPart, figures: Figures) -> Iterator[Advice]:
    """A microphone may mishear one note in the same way each time, so from sound no single note is named."""
    is_heard = figures.note_choice.is_heard
    if not is_heard and (clash := habitual_clash(part.judged)):
        first = clash.notes[0]
        text = f"Over {first.chord.name} your {part.name} keeps coming to {first.name}, which clashes."
        text += f" Try {its_note(first.chord, clash.better)}."
        bars = distinct_bars(each.bar for each in clash.notes)
        yield Advice(
            Topic.CHANGES if clash.is_held_over else Topic.NOTES,
            text,
            Changes(),
            _slower(figures),
            bars,
            HABITUAL_CLASH_WEIGHT,
            drill_bars=bars_into(bars[0], figures.sheet),
        )
    elif wrong := clashing_passages(part.judged, is_heard):
        bars = distinct_bars(each.bar for each in wrong)
        text = f"Your {part.name} clashes with the chords in {words.bars_named(bar.number for bar in bars)}."
        text += " Go over them slowly."
        worst = _worst_bars(wrong, figures)
        yield Advice(
            Topic.NOTES,
            text,
            Changes(),
            _slower(figures),
            bars,
            PASSAGE_WEIGHT,
            names_bars=True,
            drill_bars=(*bars_into(worst[0], figures.sheet), *worst[1:]),
        )


def _missed_changes(part: FittedPart, figures: Figures) -> Iterator[Advice]:
    choice = figures.note_choice
    find = missed_by_line if part is choice.line else missed_by_comping
    for change in find(part.judged, choice.scales)[:MOST_MISSED_CHANGES]:
        bars = words.bars_named(bar.number for bar in change.bars)
        name = change.chord.name
        target = its_note(change.chord, change.target)
        if change.is_in_several_keys:
            text = f"Your {part.name} misses the same change in key after key, in {bars}."
            text += f" Meet {name} with {target}, and the others likewise."
        else:
            text = f"Your {part.name} misses the change to {name} chorus after chorus, in {bars}."
            text += f" Meet it with {target}."
        yield Advice(
            Topic.CHANGES,
            text,
            Changes(),
            figures.bpm,
            change.bars,
            MISSED_CHANGE_WEIGHT,
            names_bars=True,
            drill_bars=bars_into(change.bars[0], figures.sheet),
        )


def _worst_bars(wrong: Sequence[FittedNote], figures: Figures) -> list[Bar]:
    """The bars that have these notes, in the line that has most of them."""
    numbers = [each.bar.number for each in wrong]
    line = highest_scoring_bars(figures.sheet, lambda bar: numbers.count(bar.number))
    return [bar for bar in line if bar.number in numbers]


def _slower(figures: Figures) -> float:
    return LADDER_TEMPO_FACTOR * figures.bpm
