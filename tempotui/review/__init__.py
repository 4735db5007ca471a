"""A take and its reading in; rhythm, timing figures and notation out."""
