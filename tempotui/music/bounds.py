"""Keeping a number within bounds."""


def within(value: float, limit: float) -> float:
    """The nearest number from -limit to limit."""
    return max(-limit, min(limit, value))
