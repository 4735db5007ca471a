"""Finding a beat in the accents of a sound, rather than in its onsets."""
