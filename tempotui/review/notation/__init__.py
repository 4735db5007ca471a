"""A review as written music."""
