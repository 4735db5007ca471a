"""What every format needs: folders, limits, decoding, validation and safe saving."""
