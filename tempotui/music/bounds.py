"""Keeping a number within bounds."""


def within(value: float, limit: float) -> float:
    """The nearest number from -limit to limit."""
    return limit if value > limit else -limit if value < -limit else value
