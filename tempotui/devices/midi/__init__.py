"""MIDI ports, and what is sent and read on them."""
