"""The panel that shows what to play, and its picture of each instrument."""
