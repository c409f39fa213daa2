import gc
import math
import os

import pytest

gc.set_threshold(200_000)  # most of a worker's objects are libraries', which are never garbage

# The matrices here are tiny, and threads would only fight the other test workers for the cores.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(name, "1")


def pytest_collection_finish():
    gc.freeze()  # the libraries are all loaded by now, and the collector need never look through them


@pytest.fixture(autouse=True, scope="session")
def compile_nothing_for_later():
    """A kernel's own interpreter only pays over many runs. It gives the same bits, which tests/kernels checks."""
    from hexopt.kernels import machine

    machine.WORTH_COMPILING = machine.WORTH_KEEPING = math.inf
