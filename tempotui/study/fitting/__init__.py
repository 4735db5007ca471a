"""Fitting genres and trackers to performances, for `tempotui learn`."""
