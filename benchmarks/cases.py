"""A year of hourly operating cases: the memory that an optimum takes, and the cost of each rating."""

import resource
import runpy
import subprocess
import sys
from functools import partial
from time import perf_counter

import numpy as np
import pandas as pd

import hexopt as hx
from benchmarks.common import ROOT, Limit, compiled, timed
from hexopt.study import problem_of

HOURS = np.arange(8760)
WATER = 293.15 - 10 * np.cos(2 * np.pi * HOURS / 8760) - 2 * np.cos(2 * np.pi * HOURS / 24)


def studies() -> tuple[hx.Study, hx.Study]:
    """For one day, and for every hour of a year."""
    day = runpy.run_path(str(ROOT / "studies" / "year_round_cooler.py"))["nominal"]
    return day, day.replace(cases=pd.DataFrame({"cold.t_in": WATER}))


def measure() -> list[Limit]:
    day, year = map(problem_of, studies())
    designs = year.space.decode(year.space.sample(14, 0))
    rows = designs[np.tile(np.arange(14), 8760)].with_columns({"cold.t_in": np.repeat(WATER, 14)})
    works = [partial(it.rate, rated, detailed=True) for it, rated in ((year, designs), (day, rows))]
    for work in works:
        compiled(work)
    in_cases, plain = (timed(work)[0] for work in works)
    alone = subprocess.run(
        [sys.executable, "-m", "benchmarks.cases"], capture_output=True, text=True, check=True, cwd=ROOT
    )
    gigabytes, seconds = map(float, alone.stdout.split())
    return [
        Limit("A rating in one of 8,760 cases, against one in a plain batch", in_cases / plain, "×"),
        Limit(f"Memory for an optimum over 8,760 cases, which takes {seconds:.0f} s", gigabytes, "GB"),
    ]


if __name__ == "__main__":
    began = perf_counter()
    assert studies()[1].optimize().status == "optimal"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(peak / 1e9, perf_counter() - began)
