"""Hits to samples, and samples to notes."""
