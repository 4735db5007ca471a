"""Scoring the band on labelled performances, for `tempotui evaluate`."""
