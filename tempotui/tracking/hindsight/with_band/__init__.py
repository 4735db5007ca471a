"""What the record of a take's band says of where the player's beats were."""
