import gc
import os

gc.set_threshold(200_000)  # most of a worker's objects are libraries', which are never garbage

# The matrices here are tiny, and threads would only fight the other test workers for the cores.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(name, "1")
