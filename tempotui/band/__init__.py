"""A Timeline in, timed hits out."""
