"""Generated and varied playing for the networks to learn from, of the kinds that recordings lack."""
