"""Train the tracker's two networks: python -m tools.train CORPUS [CORPUS...]

It writes a new file of weights, and leaves the installed one alone unless it is given --install. Held-out
performers are never seen. It needs the `train` extra, two cores and about half an hour.
"""

import os

# Read when JAX starts. The arrays are so small that its threads and fused sums only slow it, by half.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false --xla_cpu_experimental_ynn_fusion_type=dot"
)
