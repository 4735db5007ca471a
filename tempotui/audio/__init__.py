"""Hits in, samples out."""
