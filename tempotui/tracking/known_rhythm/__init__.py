"""Following a rhythm that is known beforehand, for the rhythm drill."""
