"""Genre files."""
