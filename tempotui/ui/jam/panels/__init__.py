"""The panels of the jam screen."""
