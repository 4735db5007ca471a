"""Telling music from talk and noise, in what is heard as sound."""
