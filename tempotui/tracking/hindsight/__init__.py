"""Reading a whole take after its end, for the review. Begin with `reading_judge.py`."""
