"""A second opinion on where the beats were: from a network, from the band's record, or from the accents."""
