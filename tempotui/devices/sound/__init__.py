"""The sound card and the microphone."""
