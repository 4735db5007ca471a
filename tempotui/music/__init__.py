"""Frozen musical values. Times are in seconds, positions in beats since beat one of bar one."""
