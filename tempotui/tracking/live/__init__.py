"""The default tracker: a particle filter that finds the beat, the bar line and the rhythm as notes come.

Start with `particle_filter.py`, which lists the stages of one onset and the module of each.
"""
