"""Takes, with their names and corrections."""
