"""Train the onset, sync and beat networks: python -m tools.train CORPUS [CORPUS...]

It writes a new file of weights, and leaves the installed one alone unless it is given --install. Held-out
performers are never seen. It needs the `train` extra, two cores and about an hour.
"""

import os

# The allocator otherwise hands JAX's buffers back to the system at every update. Only workers read these.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", "2000000000")
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", "4000000000")
os.environ.setdefault("MALLOC_ARENA_MAX", "1")
# Read when JAX starts. The arrays are so small that its threads and fused sums only slow it, by half.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false --xla_cpu_experimental_ynn_fusion_type=dot"
)
