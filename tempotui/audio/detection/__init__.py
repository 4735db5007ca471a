"""Measures a sound: its attacks, accents, chroma and level, and which channel it is on."""
