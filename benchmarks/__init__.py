"""Speed, memory and accuracy. Run them from the root, with `python -m benchmarks.NAME`."""
