"""Why the band is on this beat. Once in each beat, `choose_guide` decides what it goes by.

Three estimators have an opinion of the player's beat:

- The tracker reads each onset as a place in a rhythm. It finds the beat, so the band comes in on its word,
  and the bar line is always its own. But it does not allow for a player who hears the band.
- The sync filter measures how far the player is from the band's beat, and whether they are leading. It keeps
  a beat better than the tracker does, but it can be sure of a wrong one that fits, such as three eighths
  for two.
- The comb filter finds the beat in the accents of a whole band's sound, where single onsets say little.

Two things are plain enough to overrule the sync filter at once: a lead (`plain_lead.py`), and a player who is
somewhere else in the bar, after a hesitation (`hesitation_watch.py`) or a lead that was missed.

A fourth estimator, in `lone_player.py`, may speak up in the first seconds of one player's sound. It gives the
band a beat just as a control does, and tracking starts afresh from there.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from tempotui.music.choices.genre import Texture
from tempotui.music.choices.setup import Following
from tempotui.music.timeline import Timeline

# The tracker must be so much surer than the sync filter, for the band to go by it instead.
MARGIN_WHEN_INAUDIBLE = 0.3
MARGIN_WHEN_CLOSE = -0.2
# The sync filter has learnt only from steady players, and is too sure of a learner. So with chords, a
# tracker that is this sure needs no margin.
SURE_OF_CHORDS = 0.75
# It can take a soloist's phrasing for another tempo, so it must be this sure to overrule their count-in.
SURE_OF_LINE = 0.9

# The tracker also has its way once it has been sure of another beat for long enough.
DISSENT_CONFIDENCE = 0.8
DISSENT_BEATS = 4
DISSENT_BEATS_WHEN_SUPPORTING = 16  # for a player who leans on the band, and is near its tempo
AGREES_WITHIN_LOG_PERIOD = 0.06
AGREES_WITHIN_SECONDS = 0.07
OTHER_TEMPO_LOG_PERIOD = 0.1

# A tracker that was counted in and is this sure outranks the accents, which may favour a steady off-beat.
CONFIDENCE_OVER_ACCENTS = 0.75


class Guide(Enum):
    """What the band goes by, and why."""

    GIVEN_BEAT = auto()  # It is on its way to a beat that it has been given.
    OWN_TEMPO = auto()  # It was asked to be steady, by an option, the hold key or a drill.
    COASTING = auto()  # The player is resting, so it goes on as it was.
    COMB_FILTER = auto()  # A whole band is heard.
    TRACKER_OVER_ACCENTS = auto()  # A whole band is heard, but its accents have left the count-in's beat.
    TRACKER_ALONE = auto()  # The tracker is a paper's or a drill's, and has no sync filter beside it.
    PLAYER_ELSEWHERE = auto()  # They have hesitated or slipped, so it waits or leaps to their place.
    PLAIN_LEAD = auto()  # They are leading with chords, drums or a note on every beat.
    TRACKER_INSISTS = auto()  # It has been sure of another beat than the band's for some time.
    TRACKER_IS_SURER = auto()
    SYNC_FILTER = auto()  # This is the usual case.


class AccentsOpinion(NamedTuple):
    """How the comb filter's beat stands to the tracker's."""

    agrees_with_tracker: bool
    tracker_confidence: float  # its mean over the latest accents


@dataclass(frozen=True)
class Opinions:
    """What the estimators think."""

    following: Following
    was_given_beat: bool  # whether tracking began from a count-in or a control
    tracker_confidence: float
    tracker_insists: bool = False
    is_player_elsewhere: bool = False
    is_lead_plain: bool = False
    texture: Texture | None = None  # None if it is not known
    sync_confidence: float | None = None  # None if this beat has not been measured
    accents: AccentsOpinion | None = None  # None unless a whole band is heard


def choose_guide(opinions: Opinions, *, is_steered: bool, is_steady: bool, is_player_resting: bool) -> Guide:
    """Choose what the band's next beat goes by."""
    if is_steered:
        return Guide.GIVEN_BEAT
    if is_steady:
        return Guide.OWN_TEMPO
    if is_player_resting:
        return Guide.COASTING
    return best_estimator(opinions)


def best_estimator(opinions: Opinions) -> Guide:
    """Choose the estimator to believe. The screen shows its confidence, even if the band does not move."""
    if accents := opinions.accents:
        is_tracker_sure = opinions.was_given_beat and accents.tracker_confidence > CONFIDENCE_OVER_ACCENTS
        if is_tracker_sure and not accents.agrees_with_tracker:
            return Guide.TRACKER_OVER_ACCENTS
        return Guide.COMB_FILTER
    if opinions.sync_confidence is None:
        return Guide.TRACKER_ALONE
    if opinions.is_player_elsewhere:
        return Guide.PLAYER_ELSEWHERE
    if opinions.is_lead_plain:
        return Guide.PLAIN_LEAD
    if opinions.tracker_insists:
        return Guide.TRACKER_INSISTS
    if opinions.tracker_confidence > _confidence_needed(opinions, opinions.sync_confidence):
        return Guide.TRACKER_IS_SURER
    return Guide.SYNC_FILTER


def _confidence_needed(opinions: Opinions, sync_confidence: float) -> float:
    """The tracker's confidence above which it is believed in place of the sync filter."""
    if opinions.following.is_close:
        return sync_confidence + MARGIN_WHEN_CLOSE
    if opinions.following.is_audible:
        return math.inf  # The band is then often behind on purpose.
    needed = sync_confidence + MARGIN_WHEN_INAUDIBLE
    if opinions.was_given_beat and opinions.texture is Texture.CHORDS:
        return min(needed, SURE_OF_CHORDS)
    if opinions.was_given_beat and opinions.texture is Texture.LINE:
        return max(needed, SURE_OF_LINE)
    return needed


class Dissent(NamedTuple):
    """How the tracker stands to the band, beat after beat."""

    agrees: bool = True
    beats: int = 0  # in a row, for which it has been sure of another beat
    urgent_beats: int = 0  # the latest of those that give the band no reason to be patient
    insists: bool = False  # whether those are enough

    def after(self, band: Timeline, belief: Timeline, following: Following) -> "Dissent":
        """Compare the tracker's `belief` with one more beat of the `band`."""
        log_period_apart = abs(math.log(belief.period / band.period))
        seconds_apart = abs(belief.time_of(round(belief.position_at(band.time))) - band.time)
        if log_period_apart < AGREES_WITHIN_LOG_PERIOD and seconds_apart < AGREES_WITHIN_SECONDS:
            return Dissent()
        if belief.confidence < DISSENT_CONFIDENCE:
            return Dissent(agrees=False)
        beats = self.beats + 1
        is_patient = following.supports_player and log_period_apart <= OTHER_TEMPO_LOG_PERIOD
        urgent_beats = 0 if is_patient else self.urgent_beats + 1
        is_enough = urgent_beats >= DISSENT_BEATS or beats >= DISSENT_BEATS_WHEN_SUPPORTING
        return Dissent(False, beats, urgent_beats, insists=self.insists or is_enough)
