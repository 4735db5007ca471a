"""Files for other programs: notation, MIDI, tables, charts and JSON."""
