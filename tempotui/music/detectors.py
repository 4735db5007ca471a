"""The ways of hearing onsets in sound, by name."""

DEFAULT_DETECTOR = "flux"
DETECTORS = {
    "flux": "Listens for partials that were not there a moment ago",
    "cepstral": "Listens for a change in the colour of the sound",
}
