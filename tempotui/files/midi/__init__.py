"""Standard MIDI files: performances, drum loops and rhythms."""
