"""The default tracker: a particle filter that finds the beat, the bar line and the rhythm as notes come."""
