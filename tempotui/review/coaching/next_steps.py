"""The next step for a take with no fault. It is drawn from the take, and the first that applies is given."""

import itertools
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from tempotui.drills.changes import Changes
from tempotui.drills.ladder import Ladder
from tempotui.drills.space import Space
from tempotui.music import words
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.written.landings import landings
from tempotui.music.written.line_and_comping import pitches_of
from tempotui.music.written.named_chords import named_chord
from tempotui.review.coaching.advice import FEWEST_BARS, LADDER_TEMPO_FACTOR, Advice, Figures, Topic
from tempotui.review.coaching.note_advice import its_note
from tempotui.review.coaching.solo_advice import WELL_MET_CHANGES_SHARE, new_start_drill
from tempotui.review.figures.drumming.fill_timing import TOMS
from tempotui.review.figures.pitches.note_choice import FittedPart
from tempotui.review.figures.pitches.solo_habits import line_notes
from tempotui.review.figures.soloing import Soloing

FEWEST_TIMES = 3  # that something must happen, to be spoken of
USUAL_SHARE = 0.6  # of the times that it could, from which it is what the player usually does
USUAL_START_SHARE = 0.3  # of the phrases
FEWEST_NOTES_ON_A_CHORD = 8
RARE_SHARE = 0.05  # up to which it is what they hardly do
LONG_PHRASE_BARS = 3
# These places in a beat show each way to divide it. The last of three triplets may be only a swung eighth.
TELLTALE_PLACES = {"triplets": (Fraction(1, 3),), "sixteenths": (Fraction(1, 4), Fraction(3, 4))}


def next_step(figures: Figures) -> Advice:
    return next(_steps(figures))


def _steps(figures: Figures) -> Iterator[Advice]:
    line = figures.note_choice.line
    soloing = figures.soloing
    if line and soloing and soloing.is_solo:
        yield from _weakest_change(soloing, figures)
        yield from _rare_third(line, figures)
        yield from _usual_start(soloing, figures)
        yield from _early_peak(line, figures)
        yield from _phrase_lengths(soloing, figures)
    if figures.kit:
        yield from _for_a_drummer(figures)
    if comping := figures.note_choice.comping:
        yield from _usual_voicing(comping, figures)
        yield from _unpushed_changes(comping, figures)
    yield from _usual_rhythm(figures)
    yield from _no_breaks(figures)
    yield from _rare_division(figures)
    yield from _busiest_bar(figures)


def _weakest_change(soloing: Soloing, figures: Figures) -> Iterator[Advice]:
    if soloing.met >= WELL_MET_CHANGES_SHARE * len(soloing.landings):
        return  # They are praised for their changes.
    played = Counter(landing.chord for landing in soloing.landings)
    missed = Counter(landing.chord for landing in soloing.landings if not landing.met)
    for name, times in missed.most_common():
        chord = named_chord(name)
        if chord and chord.third is not None and times >= max(FEWEST_TIMES, USUAL_SHARE * played[name]):
            text = f"You mostly come into {name} on a note that is not in the chord."
            text += f" Try landing on {its_note(chord, chord.third)}."
            numbers = {each.bar for each in soloing.landings if each.chord == name and not each.met}
            bars = [bar for bar in figures.sheet.bars if bar.number in numbers]
            yield Advice(Topic.NONE, text, Changes(), figures.bpm, bars, drill_bars=())


def _rare_third(line: FittedPart, figures: Figures) -> Iterator[Advice]:
    thirds = Counter(each.chord for each in line.judged if each.pitch % 12 == each.chord.third)
    for chord, count in Counter(each.chord for each in line.judged).most_common():
        is_rare = count >= FEWEST_NOTES_ON_A_CHORD and thirds[chord] <= RARE_SHARE * count
        if chord.third is not None and is_rare:
            text = f"Over {chord.name} you hardly touch {its_note(chord, chord.third)}."
            yield Advice(Topic.NONE, f"{text} Build a phrase round it.", Changes(), figures.bpm)


def _usual_start(soloing: Soloing, figures: Figures) -> Iterator[Advice]:
    phrases = sum(count for _, count in soloing.starts)
    for place, count in soloing.starts:
        if count >= max(FEWEST_TIMES, USUAL_START_SHARE * phrases):
            text = f"Your favourite place to start a phrase is {words.place_in_bar(place)}."
            drill = new_start_drill(place, figures.sheet.meter.beats)
            yield Advice(Topic.NONE, f"{text} Try coming in somewhere else.", drill, figures.bpm)


def _early_peak(line: FittedPart, figures: Figures) -> Iterator[Advice]:
    """In sound, the highest note may be one that was heard an octave out."""
    bars = figures.sheet.bars
    notes = line_notes(line.sheet)
    if figures.note_choice.is_heard or len(bars) < FEWEST_BARS or not notes:
        return
    peak = max(reversed(notes), key=lambda each: each.pitch).bar
    if peak.trusted and 1 <= peak.number < bars[len(bars) // 2].number:
        text = f"You reach your highest note in bar {peak.number}, and never again."
        text += " Save it for the end, and build towards it."
        yield Advice(Topic.NONE, text, Space(), figures.bpm, [peak], names_bars=True, drill_bars=())


def _phrase_lengths(soloing: Soloing, figures: Figures) -> Iterator[Advice]:
    sheet = figures.sheet
    if len(soloing.phrases) < FEWEST_TIMES:
        return
    lengths = {phrase: sheet.beats_between(phrase.start, phrase.end) for phrase in soloing.phrases}
    long_phrases = [each for each in lengths if lengths[each] >= LONG_PHRASE_BARS * sheet.meter.beats]
    for phrase in sorted(long_phrases, key=lambda each: -lengths[each]):
        bars = [bar for bar in sheet.bars if phrase.start - sheet.meter.beats < bar.start < phrase.end]
        if not any(bar.doubtful or bar.number < 1 for bar in bars):
            text = f"Your phrase in {words.bars_named(bar.number for bar in bars)} is a long one."
            text += " Try saying as much in two bars, and then rest."
            yield Advice(Topic.NONE, text, Space(), figures.bpm, bars, names_bars=True, drill_bars=())
    if not long_phrases:
        yield _slowly("Your phrases are all short. Try carrying one idea through four whole bars.", figures)


def _for_a_drummer(figures: Figures) -> Iterator[Advice]:
    sheet = figures.sheet
    snare = figures.snare
    if snare and not (snare.ghosts or snare.others):
        yield _slowly("Your groove has the snare only on 2 and 4. Add a ghost note just before 3.", figures)
    notes = (tone.note for attack in sheet.attacks for tone in attack.tones)
    drums = Counter(nearest_drum(note.pitch or 0) for note in notes if note.is_drum)
    if len(sheet.bars) >= FEWEST_BARS and not any(drums[tom] for tom in TOMS):
        yield _slowly("You never go to the toms. Mark every fourth bar with a short fill on them.", figures)
    if len(figures.fills) >= FEWEST_TIMES:
        starts = Counter(fill.beats.start % sheet.meter.beats for fill in figures.fills)
        ((beat, count),) = starts.most_common(1)
        if count >= USUAL_SHARE * len(figures.fills):
            yield _slowly(f"Your fills tend to start on beat {beat + 1}. Start one a beat sooner.", figures)
    hats = drums[Drum.CLOSED_HAT] + drums[Drum.OPEN_HAT]
    rides = drums[Drum.RIDE] + drums[Drum.RIDE_BELL]
    if max(hats, rides) >= sheet.meter.beats * FEWEST_BARS and min(hats, rides) <= RARE_SHARE * max(
        hats, rides
    ):
        usual = "hi-hat" if hats > rides else "ride"
        other = "ride" if hats > rides else "hi-hat"
        yield _slowly(f"You keep time on the {usual}. Move to the {other} for eight bars, and back.", figures)


def _usual_voicing(comping: FittedPart, figures: Figures) -> Iterator[Advice]:
    """In sound, a quarter of a chord's notes are missed, so its voicing is not known."""
    if figures.note_choice.is_heard:
        return
    attacks = {each.attack.time: each for each in comping.judged if len(each.attack.tones) > 2}.values()
    for chord, count in Counter(each.chord for each in attacks).most_common(1):
        tops = Counter(pitches_of(each.attack)[-1] for each in attacks if each.chord is chord)
        ((top, times),) = tops.most_common(1)
        if times >= max(FEWEST_TIMES, USUAL_SHARE * count):
            text = f"You mostly voice {chord.name} with {chord.spell(top)} on top. Try another inversion."
            yield _slowly(text, figures)


def _unpushed_changes(comping: FittedPart, figures: Figures) -> Iterator[Advice]:
    changes = list(landings(comping.sheet))
    on_the_beat = [landing for landing in changes if landing.met and landing.attack.position % 1 == 0]
    if len(on_the_beat) >= max(FEWEST_TIMES, USUAL_SHARE * len(changes)):
        text = "You mostly strike a new chord on the beat."
        text += f" Try pushing into {on_the_beat[0].chord} an eighth early."
        yield _slowly(text, figures)


def _no_breaks(figures: Figures) -> Iterator[Advice]:
    sheet = figures.sheet
    gaps = (after.position - before.position for before, after in itertools.pairwise(sheet.attacks))
    if len(sheet.bars) >= FEWEST_BARS and max(gaps) < sheet.meter.beats:
        text = f"You play through all {len(sheet.bars)} bars without a break."
        text += " Drop out for two, and come back in right on time."
        yield Advice(Topic.NONE, text, Space(), figures.bpm)


def _usual_rhythm(figures: Figures) -> Iterator[Advice]:
    bars = [bar for bar in figures.sheet.bars if bar.trusted]
    rhythms = Counter(frozenset(a.position - bar.start for a in bar.attacks if not a.stray) for bar in bars)
    ((_, times),) = rhythms.most_common(1)
    if times >= max(LINE_BARS, USUAL_SHARE * len(figures.sheet.bars)):
        text = "You keep to one rhythm in most bars. Change it in every fourth, and keep the time as steady."
        yield _slowly(text, figures)


def _rare_division(figures: Figures) -> Iterator[Advice]:
    sheet = figures.sheet
    if sheet.meter.compound:
        return
    places = Counter(attack.position % 1 for attack in sheet.judged)
    for name, its_places in TELLTALE_PLACES.items():
        if sum(places[place] for place in its_places) <= RARE_SHARE * places.total():
            text = f"You hardly play {name}. Work a beat or two of them into every fourth bar."
            yield _slowly(text, figures)


def _busiest_bar(figures: Figures) -> Iterator[Advice]:
    """This is true of any take."""
    bars = [bar for bar in figures.sheet.bars if bar.trusted]
    busiest = max(bars, key=lambda bar: (bar.number >= 1, len(bar.attacks)))
    text = f"Bar {busiest.number} is as busy as you get at {figures.bpm:.0f} BPM."
    text += " Take it up a step at a time, and keep every note clear."
    yield Advice(Topic.NONE, text, Ladder(), figures.bpm, [busiest], names_bars=True)


def _slowly(text: str, figures: Figures) -> Advice:
    """Something new is learnt below the tempo, and then brought up to it."""
    return Advice(Topic.NONE, text, Ladder(), LADDER_TEMPO_FACTOR * figures.bpm)
