"""Onsets in, the player's beat out. The modules here are shared by the trackers in the folders."""
