"""The models from which the built-in drums and instruments are made."""
