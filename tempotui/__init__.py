"""The metronome turned round: you play, and the band follows.

The command line is the public interface. The modules inside this package are not.
"""

__all__: list[str] = []
