"""Published methods, kept for comparison. They are loaded only when one is asked for by name."""
