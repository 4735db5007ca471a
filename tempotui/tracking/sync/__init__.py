"""The filter that measures how the player stands to the band's own beat."""
