"""The methods on offer, by name: live trackers, ways to read a take back, and onset detectors."""

from enum import Enum, auto
from typing import NamedTuple

DEFAULT_TRACKER = "particle"
TRACKERS = {
    DEFAULT_TRACKER: "Weighs many readings of the rhythm at once",
    "n-best": "Keeps the likeliest readings of the note times alone (van Kasteren)",
    "monte-carlo": "Draws readings of the note times at random (Cemgil and Kappen)",
    "oscillator": "One pulse that nearby notes pull along (Pardo)",
    "locking-kalman": "Follows the strongest note near each beat (Shiu and Kuo)",
    "tempo-kalman": "Takes the tempo from the gaps between notes (Woskob)",
}
DEFAULT_PARTICLES = 20
MOST_PARTICLES = 20_000

DEFAULT_INFERENCE = "particle"
INFERENCES = {
    DEFAULT_INFERENCE: "The default tracker, with hindsight",
    "gibbs": "Gibbs sampling, one interval at a time",
    "gibbs-2": "Gibbs sampling, two at a time",
    "annealing": "Simulated annealing, one interval at a time",
    "annealing-2": "Simulated annealing, two at a time",
    "improvement": "Iterative improvement, one interval at a time",
    "improvement-2": "Iterative improvement, two at a time",
}

DEFAULT_DETECTOR = "flux"
DETECTORS = {
    DEFAULT_DETECTOR: "Listens for partials that were not there a moment ago",
    "cepstral": "Listens for a change in the colour of the sound",
}


class SearchMethod(Enum):
    """Cemgil and Kappen's searches for the best score."""

    GIBBS = auto()
    ANNEALING = auto()
    IMPROVEMENT = auto()


class Search(NamedTuple):
    method: SearchMethod
    slices: int  # intervals that are chosen together


SEARCHES = {  # by the name of the inference
    method.name.lower() + suffix: Search(method, slices)
    for method in SearchMethod
    for slices, suffix in ((1, ""), (2, "-2"))
}
