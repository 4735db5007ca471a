"""Three published trackers that each follow a single idea of the beat."""
