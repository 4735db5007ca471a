"""A take as one web page, which plays with no network."""
