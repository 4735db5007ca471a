"""A second opinion on where the beats were: from a network, or from the notes' stresses."""
