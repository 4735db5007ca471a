"""Licks: short phrases to learn, and how well one was played back."""
