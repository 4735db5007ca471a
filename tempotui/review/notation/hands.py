"""Shares a keyboard's notes between the hands, by a dividing pitch that moves as little as it can."""

from collections.abc import Sequence

from tempotui.maths import traced_back

MIDDLE_C = 60
SPLITS = range(48, 73)  # the lowest pitch of the right hand
REACH = 14  # semitones that one hand can span
CLEAR = 3  # semitones from the split within which a note is in its way
# Costs: of each semitone that the split moves, and that it is from middle C at each chord; and of too wide a
# span.
MOVING = 1.5
STRAYING = 0.012
STRETCHING = 4.0


def splits_for(chords: Sequence[Sequence[int]]) -> list[int]:
    """The split at each chord.

    It keeps to the gap between the hands, so a riff over middle C stays in one.
    """
    totals = [0.0] * len(SPLITS)
    choices = []
    costs: dict[tuple[int, ...], list[float]] = {}
    for chord in map(tuple, chords):
        sources = list(range(len(SPLITS)))
        for here, beside in (*((n, n - 1) for n in sources[1:]), *((n, n + 1) for n in sources[-2::-1])):
            if totals[beside] + MOVING < totals[here]:
                totals[here], sources[here] = totals[beside] + MOVING, sources[beside]
        if chord not in costs:
            costs[chord] = [_cost(chord, split) for split in SPLITS]
        totals = [total + cost for total, cost in zip(totals, costs[chord], strict=True)]
        choices.append(bytes(sources))
    return [SPLITS[index] for index in traced_back(totals.index(min(totals)), choices[1:])]


def _cost(chord: Sequence[int], split: int) -> float:
    hands = [pitch for pitch in chord if pitch < split], [pitch for pitch in chord if pitch >= split]
    in_the_way = sum(max(0.0, 1 - abs(pitch - split + 0.5) / CLEAR) for pitch in chord)
    too_wide = sum(max(hand) - min(hand) > REACH for hand in hands if hand)
    return in_the_way + STRETCHING * too_wide + STRAYING * abs(split - MIDDLE_C)
