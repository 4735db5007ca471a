"""How the band goes by the chords that the player plays."""
