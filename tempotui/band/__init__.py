"""What the band plays. `timing` decides when."""
