"""Simulated players, rooms and devices, which the tests, the benchmarks and the training share."""
