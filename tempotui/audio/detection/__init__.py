"""Samples in, the player's notes out."""
