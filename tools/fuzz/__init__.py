"""Feeding the readers whatever bytes a fuzzer can think of."""
