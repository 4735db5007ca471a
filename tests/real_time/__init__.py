"""The tests that run the real command against the real clock. They need the machine to themselves."""
