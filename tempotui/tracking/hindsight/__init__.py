"""Reading a whole performance after its end, for the review."""
