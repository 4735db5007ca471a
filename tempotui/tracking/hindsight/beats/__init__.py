"""A second opinion on where the beats were: from a network, the band's record, or the notes' stresses."""
