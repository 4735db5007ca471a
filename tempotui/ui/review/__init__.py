"""The review of a take, and the list of takes."""
