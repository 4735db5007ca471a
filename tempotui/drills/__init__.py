"""The drills, a file each. `table.py` lists them, and `music/choices/drill.py` says what one can do."""
