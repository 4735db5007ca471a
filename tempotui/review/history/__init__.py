"""The musician's practice over the days, in which only like is compared with like."""
