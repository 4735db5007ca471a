"""Routines, the running of one, and the plan for today."""
