"""What must be set before the tests import anything."""

import gc
import os

# The tests have a process for each core already, so numpy's threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Each process that a test starts would otherwise compile the whole product anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# At Python's usual rate, looking for garbage takes a tenth of the tests' time.
gc.set_threshold(50_000)
