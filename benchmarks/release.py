"""The main study, beside the first release from git. The two take turns, in processes of their own."""

import compileall
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from benchmarks.common import ROOT, Limit, Ratio

RELEASE = "79e54b4"
ROUNDS = 3

WORK = """
import json, sys, time
from benchmarks.common import main_study
from benchmarks.triple_tube import designs_of_the_main_study

study, designs = main_study(), designs_of_the_main_study(10_000)
work = {
    "batch": lambda: study.model.rate(designs)["middle.t_out"].mean(),
    "scipy": lambda: study.optimize("total-cost").table["total-cost"].min(),
    "pyomo": lambda: study.optimize("total-cost", solver="pyomo").table["total-cost"].min(),
    "front": lambda: study.pareto(seed=1).table["entropy"].min(),
}[sys.argv[1]]
times = []
while len(times) < 3 or sum(times) < 4:
    began = time.perf_counter()
    answer = work()
    times.append(time.perf_counter() - began)
print(json.dumps([times[0], min(times), answer]))
"""
LIBRARIES = "import moocore, openpyxl, pandas, pymoo.algorithms.moo.nsga2, pyomo.environ, scipy.optimize"
NAMES = {
    "batch": "Triple tube, real water, 10⁴ designs",
    "scipy": "Main study: an optimum by scipy",
    "pyomo": "Main study: an optimum by Pyomo",
    "front": "Main study: the front",
}


def python(tree: Path, cache: Path, *arguments: str) -> tuple[float, str]:
    """The seconds that it takes on this tree's code, and what it prints."""
    path = os.pathsep.join(str(tree / folder) for folder in ("", "models", "objectives"))
    environment, began = os.environ | {"PYTHONPATH": path, "HEXOPT_CACHE": str(cache)}, perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True
        )
    return perf_counter() - began, done.stdout.decode()


def measure() -> Iterator[Ratio | Limit]:
    with tempfile.TemporaryDirectory() as name:
        folder, peer = Path(name), f"release {RELEASE}"
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / "release", filter="data")
        sides = (ROOT, folder / "ours"), (folder / "release", folder / "theirs")
        for package in (tree / it for tree, _ in sides for it in ("hexopt", "models", "objectives")):
            compileall.compile_dir(package, quiet=1)  # as an installation does
        for work, title in NAMES.items():
            runs = [[json.loads(python(*side, "-c", WORK, work)[1]) for side in sides] for _ in range(ROUNDS)]
            differ = f"answers differ by {100 * abs(runs[0][0][2] / runs[0][1][2] - 1):.3f} %"
            for place, when in ((1, ""), (0, ", the first in a process")):
                yield Ratio(title + when, peer, *(min(run[i][place] for run in runs) for i in (0, 1)), differ)

        command = "-m", "hexopt", "run", "triple-tube"
        warm = [[python(*side, *command)[0] for side in sides] for _ in range(2 * ROUNDS + 1)]
        cold = [[python(tree, cache / str(i), *command)[0] for tree, cache in sides] for i in range(ROUNDS)]
        for times, state in ((warm, "a warm"), (cold, "an empty")):
            yield Ratio(f"`hexopt run triple-tube`, with {state} cache", peer, *map(min, zip(*times, strict=True)), "")
        importing = min(python(*sides[0], "-c", LIBRARIES)[0] for _ in range(ROUNDS))
        yield Limit("Importing the libraries that `hexopt run triple-tube` uses", importing, "s")
