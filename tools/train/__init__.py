"""Write genres/ear.weights: python -m tools.train CORPUS [CORPUS...]

The ear is trained through the particle filter itself, to put the belief on the true beat. Held-out
performers are never seen. It needs the `train` extra.
"""

import os

# Read when JAX starts. The arrays are so small that its threads and fused sums only slow it, by half.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false --xla_cpu_experimental_ynn_fusion_type=dot"
)
