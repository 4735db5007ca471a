"""What the jam makes of the chords that the player plays."""
