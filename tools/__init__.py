"""Scripts that make the files that the product ships. Run them from the root, with `python -m tools.NAME`."""
