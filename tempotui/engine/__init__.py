"""The process that runs a jam against the real clock and devices, and its link to the screen."""
