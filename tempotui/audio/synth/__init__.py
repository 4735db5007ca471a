"""The built-in sound: hits in, samples out."""
