"""Where the drummer fills."""

from typing import NamedTuple

from tempotui.band.leader import PHRASE_BARS, TURNAROUND_BARS, Leader
from tempotui.band.patterns import BarPlan
from tempotui.music.choices.style import Variation

USUAL_BEATS = 2
AT_PHRASE_END = {
    Variation.SOFT: 0.0,
    Variation.MEDIUM: 0.25,
    Variation.LOUD: 0.7,
}  # the chance, at each level


class Fill(NamedTuple):
    beats: int  # at the end of the bar
    crash: bool = True  # whether one follows


def fill_for(leader: Leader, plan: BarPlan, asked: bool, is_solo: bool) -> Fill:
    """The fill that ends this bar. Every other chorus marks its turnaround, and then ends with less."""
    usual = min(USUAL_BEATS, plan.beats - 1)
    left = leader.bars_left if leader.has_turnaround else None
    if is_solo and leader.four:
        bar = leader.four[1]
        return Fill(plan.beats if bar % 2 else usual, crash=bar == PHRASE_BARS - 1)
    marks_turnaround = plan.chorus % 2 == 0 and plan.level is not Variation.SOFT
    into_turnaround = left == TURNAROUND_BARS and marks_turnaround and not leader.in_intro
    if asked or into_turnaround or leader.is_ending or leader.is_last_stop:
        return Fill(usual)
    if left == 0 and plan.level is Variation.LOUD:
        return Fill(plan.beats - 1)
    if left == 0:
        return Fill(1 if marks_turnaround or plan.level is Variation.SOFT else usual)
    ends_phrase = leader.place and plan.chorus and plan.bar % PHRASE_BARS == PHRASE_BARS - 1
    fills = (
        ends_phrase and not plan.special and plan.chance("phrase fill").random() < AT_PHRASE_END[plan.level]
    )
    return Fill(1 if fills else 0, crash=plan.level is Variation.LOUD)
