"""The lists and forms that open over a screen."""
