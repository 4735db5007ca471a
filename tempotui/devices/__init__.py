"""MIDI ports and sound cards. Drivers load late, so that a missing one is only a message."""
