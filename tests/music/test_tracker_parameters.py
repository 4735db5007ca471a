import pytest

from tempotui.errors import UserError
from tempotui.files.genres.genre_reader import parse_tunings
from tempotui.music.choices.tracker_parameters import PARAMETERS, tuning_of, written


def test_a_tuning_is_laid_over_the_papers_values():
    tunings = parse_tunings({"oscillator": {"memory": 1}, "locking-kalman": {"smoothing": False}})
    assert tuning_of(tunings, "oscillator") == {"memory": 1, "window": 0.36, "correction": 0.43}
    assert tuning_of(tunings, "locking-kalman")["smoothing"] == 0


def test_every_default_is_allowed():
    defaults = {tracker: tuning_of({}, tracker) for tracker in PARAMETERS}
    assert parse_tunings({name: written(name, tuning) for name, tuning in defaults.items()}) == defaults


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        (3, "trackers must be a table"),
        ({"memory": 0.5}, "trackers.memory is not a tracker"),
        (
            {"oscilator": {}},
            "oscilator is not a tracker with parameters. Did you mean 'oscillator'.\nChoose from: n-best",
        ),
        (
            {"oscillator": {"k": 0.5}},
            "k is not a parameter of oscillator.\nChoose from: memory, window, correction",
        ),
        ({"oscillator": {"memory": 1.5}}, "memory must be a number from 0 to 1"),
        ({"oscillator": {"memory": True}}, "memory must be a number"),
        ({"oscillator": {"memory": float("nan")}}, "memory must be a number"),
        ({"locking-kalman": {"smoothing": 0.5}}, "smoothing must be one of false, true"),
        ({"n-best": {"selection": 1}}, "selection must be one of greedy, sampled, hybrid"),
        ({"n-best": {"order": 4}}, "order must be one of 2, 3"),
    ],
)
def test_a_faulty_tuning_is_explained(tables, complaint):
    with pytest.raises(UserError, match=complaint):
        parse_tunings(tables)
