"""Chord charts."""
