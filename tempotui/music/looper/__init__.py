"""The looper, which plays what the musician played back along the band's beat."""
