"""Scoring trackers on labelled performances, and fitting them."""
