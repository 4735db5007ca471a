"""What the band goes by, as a table."""

import pytest

from tempotui.jam.following.guide import AccentsOpinion, Dissent, Guide, Opinions, choose_guide
from tempotui.music.choices.genre import Texture
from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import Following
from tempotui.music.timeline import Timeline

AUDIBLE = Following(is_audible=True)
INAUDIBLE = Following()
CLOSE = Following(Follow.CLOSE, is_close=True, is_audible=True)
SURE_AND_APART = AccentsOpinion(agrees_with_tracker=False, tracker_confidence=0.9)
USUAL = {"following": AUDIBLE, "was_given_beat": True, "tracker_confidence": 0.9, "sync_confidence": 0.9}
UNSURE_OF_LINE = {
    "following": INAUDIBLE,
    "texture": Texture.LINE,
    "tracker_confidence": 0.8,
    "sync_confidence": 0.2,
}
FREE = {"is_steered": False, "is_steady": False, "is_player_resting": False}


@pytest.mark.parametrize(
    ("opinions", "guide"),
    [
        ({}, Guide.SYNC_FILTER),
        ({"sync_confidence": None}, Guide.TRACKER_ALONE),
        ({"tracker_insists": True}, Guide.TRACKER_INSISTS),
        ({"tracker_confidence": 1.0, "sync_confidence": 0.0}, Guide.SYNC_FILTER),
        ({"following": INAUDIBLE, "sync_confidence": 0.7}, Guide.SYNC_FILTER),
        ({"following": INAUDIBLE, "sync_confidence": 0.5}, Guide.TRACKER_IS_SURER),
        ({"following": INAUDIBLE, "texture": Texture.CHORDS}, Guide.TRACKER_IS_SURER),
        ({"following": INAUDIBLE, "texture": Texture.CHORDS, "was_given_beat": False}, Guide.SYNC_FILTER),
        ({"following": INAUDIBLE, "texture": Texture.DRUMS}, Guide.SYNC_FILTER),
        (UNSURE_OF_LINE, Guide.SYNC_FILTER),
        (UNSURE_OF_LINE | {"was_given_beat": False}, Guide.TRACKER_IS_SURER),
        (UNSURE_OF_LINE | {"tracker_confidence": 0.95}, Guide.TRACKER_IS_SURER),
        ({"is_lead_plain": True, "tracker_insists": True}, Guide.PLAIN_LEAD),
        ({"is_player_elsewhere": True, "is_lead_plain": True}, Guide.PLAYER_ELSEWHERE),
        ({"following": CLOSE}, Guide.TRACKER_IS_SURER),
        ({"following": CLOSE, "tracker_confidence": 0.6}, Guide.SYNC_FILTER),
        ({"accents": SURE_AND_APART}, Guide.TRACKER_OVER_ACCENTS),
        ({"accents": SURE_AND_APART, "was_given_beat": False}, Guide.COMB_FILTER),
        ({"accents": SURE_AND_APART._replace(agrees_with_tracker=True)}, Guide.COMB_FILTER),
        ({"accents": SURE_AND_APART._replace(tracker_confidence=0.6)}, Guide.COMB_FILTER),
        ({"accents": AccentsOpinion(True, 0.9), "tracker_insists": True}, Guide.COMB_FILTER),
    ],
)
def test_the_estimator_that_is_believed(opinions, guide):
    assert choose_guide(Opinions(**USUAL | opinions), **FREE) is guide


@pytest.mark.parametrize(
    "opinions",
    [
        {},
        {"is_player_elsewhere": True},
        {"is_lead_plain": True},
        {"tracker_insists": True},
        {"accents": SURE_AND_APART},
    ],
)
@pytest.mark.parametrize(
    ("facts", "guide"),
    [
        (["is_steered", "is_steady", "is_player_resting"], Guide.GIVEN_BEAT),
        (["is_steady", "is_player_resting"], Guide.OWN_TEMPO),
        (["is_player_resting"], Guide.COASTING),
    ],
)
def test_no_estimator_moves_a_band_that_has_other_orders(opinions, facts, guide):
    assert choose_guide(Opinions(**USUAL | opinions), **FREE | dict.fromkeys(facts, True)) is guide


def beats_until_it_insists(late, period, confidence, following):
    band = Timeline(10.0, 16, 0.5)
    belief = Timeline(10.0 + late, 16, period, confidence=confidence)
    dissent = Dissent()
    for beats in range(1, 40):
        dissent = dissent.after(band, belief, following)
        if dissent.insists:
            return beats
    return None


@pytest.mark.parametrize(
    ("late", "period", "confidence", "following", "beats"),
    [
        (0.05, 0.5, 1.0, INAUDIBLE, None),
        (0.2, 0.5, 0.9, INAUDIBLE, 4),
        (0.2, 0.5, 0.7, INAUDIBLE, None),
        (0.2, 0.5, 0.9, AUDIBLE, 16),
        (0.0, 0.75, 0.9, AUDIBLE, 4),
        (0.0, 0.75, 0.6, AUDIBLE, None),
    ],
)
def test_how_long_the_tracker_must_dissent(late, period, confidence, following, beats):
    assert beats_until_it_insists(late, period, confidence, following) == beats


def test_beats_of_phrasing_do_not_count_towards_another_tempo():
    band = Timeline(10.0, 16, 0.5)
    dissent = Dissent()
    insisted = []
    for period in [0.5] * 8 + [0.42] * 4:
        dissent = dissent.after(band, Timeline(10.2, 16, period, confidence=0.9), AUDIBLE)
        insisted.append(dissent.insists)
    assert insisted == [False] * 11 + [True]
