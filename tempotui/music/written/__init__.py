"""Music as it is written down: a rhythm to play, and the sheet of what was played."""
