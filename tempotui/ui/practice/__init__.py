"""What the jam screen shows and does between takes: the coach, routines, and the plan for today."""
