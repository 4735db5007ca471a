"""What the engine can be playing: a jam, a playback or a latency measurement."""
