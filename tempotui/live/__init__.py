"""The jam, and the engine process that runs it against a real clock."""
