"""Trains the source network: python -m tools.train_start CORPUS SOUNDS FONT...

SOUNDS holds claps/*, typing/*, and the speech that `python -m tools.train_start.speech` puts there.
docs/methods/measurements.md says how the shipped weights were made.
"""
