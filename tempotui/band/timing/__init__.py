"""When the band's beats fall: how it follows the player, and its limits."""
