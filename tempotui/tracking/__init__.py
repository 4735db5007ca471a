"""Onsets in, a Timeline out."""
