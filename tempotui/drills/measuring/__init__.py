"""Measuring a player against a band that keeps strict time."""
