"""Train the networks that analyse sound: python -m tools.train_sound CORPUS FONT...

They hear renderings of the corpus's MIDI, and half of its recordings of a guitar, never a held-out performer.
It needs the `train` extra, fluidsynth, 12 GB of memory and about two hours.
"""

import tools.train  # noqa: F401 - it sets JAX up
