"""The jam screen."""
