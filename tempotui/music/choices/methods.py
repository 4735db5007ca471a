"""The ways in which a whole take can be read back, by name."""

from enum import Enum, auto
from typing import NamedTuple

DEFAULT_INFERENCE = "particle"


class Method(Enum):
    """Cemgil and Kappen's searches for the best score."""

    GIBBS = auto()
    ANNEALING = auto()
    IMPROVEMENT = auto()


class Search(NamedTuple):
    method: Method
    slices: int  # intervals that are chosen together


SEARCHES = {
    method.name.lower() + suffix: Search(method, slices)
    for method in Method
    for slices, suffix in ((1, ""), (2, "-2"))
}

INFERENCES = {
    DEFAULT_INFERENCE: "The default tracker, with hindsight",
    "gibbs": "Gibbs sampling, one interval at a time",
    "gibbs-2": "Gibbs sampling, two at a time",
    "annealing": "Simulated annealing, one interval at a time",
    "annealing-2": "Simulated annealing, two at a time",
    "improvement": "Iterative improvement, one interval at a time",
    "improvement-2": "Iterative improvement, two at a time",
}


DEFAULT_TRACKER = "particle"


DEFAULT_PARTICLES = 20


MOST_PARTICLES = 20_000
TRACKERS = {
    "particle": "Weighs many readings of the rhythm at once",
    "n-best": "Keeps the likeliest readings of the note times alone (van Kasteren)",
    "monte-carlo": "Draws readings of the note times at random (Cemgil and Kappen)",
    "oscillator": "One pulse that nearby notes pull along (Pardo)",
    "locking-kalman": "Follows the strongest note near each beat (Shiu and Kuo)",
    "tempo-kalman": "Takes the tempo from the gaps between notes (Woskob)",
}


PLAIN_FILTERS = ("n-best", "monte-carlo")  # the particle filter's published forms


DEFAULT_DETECTOR = "flux"
DETECTORS = {
    "flux": "Listens for partials that were not there a moment ago",
    "cepstral": "Listens for a change in the colour of the sound",
}
