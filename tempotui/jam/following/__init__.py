"""Following the player: the estimators of their beat, and in `guide.py` the choice among them."""
