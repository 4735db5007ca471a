"""What the band plays. `timing` decides when. The rest of the program knows only `band.py`."""
