"""What a user waits for: the command line, long sweeps, Sobol indices and workers."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import hexopt as hx
from benchmarks.common import ROOT, Limit, Table, main_study, timed

SWEEP = """
import resource, sys, time
from benchmarks.common import main_study
study = main_study().replace(solve_for=None, constraints=[])
over = {"d1": ("20 mm", "60 mm"), "d2": ("70 mm", "140 mm"), "length": ("2 m", "80 m")}
study.sweep(over, points=3)
began = time.perf_counter()
study.sweep(over, points={"d1": 100, "d2": 100, "length": int(sys.argv[1]) // 10_000})
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, peak)
"""


def command(*arguments: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [Path(sys.executable).with_name("hexopt"), *arguments], cwd=folder, check=True, capture_output=True
        )


def sweep_alone(count: int) -> list[float]:
    """Seconds and peak bytes, in a process of its own."""
    done = subprocess.run([sys.executable, "-c", SWEEP, str(count)], cwd=ROOT, check=True, capture_output=True)
    return [float(word) for word in done.stdout.split()]


def measure() -> Iterator[Limit | Table]:
    yield Limit("`hexopt --help`", timed(lambda: command("--help"))[0], "s")

    sweep_alone(200_000)  # which leaves its kernel in the cache
    (small, _), (large, peak) = sweep_alone(100_000), sweep_alone(1_000_000)
    yield Limit("A sweep of 10⁶ triple tubes: peak memory", peak / 1e9, "GB")
    yield Limit(f"The same: its time, {large:.0f} s, over that of 10⁵", large / small, "×")

    study = main_study().replace(solve_for=None, constraints=[])
    inputs = ["d1", "d2", "d3", "length", "wall1", "wall2", "inner.flow", "middle.flow", "outer.flow", "middle.t_in"]
    seconds, _ = timed(lambda: study.sensitivity("sobol", inputs, at={}, samples=4096), 3)
    yield Limit("Sobol indices: ten inputs of the triple tube, 4,096 base samples", seconds, "s")

    def on_two_workers() -> None:
        with hx.Execution(workers=2):
            study.sweep(over, points=100)

    over = {"d1": ("20 mm", "60 mm"), "d2": ("70 mm", "140 mm"), "length": ("2 m", "80 m")}
    serial = min(large, timed(lambda: study.sweep(over, points=100), 1)[0])
    yield Limit("Two workers on that sweep of 10⁶, start-up included", serial / timed(on_two_workers, 2)[0], "×")

    with ThreadPoolExecutor(2) as pool:
        together = max(seconds for seconds, _ in pool.map(sweep_alone, [300_000] * 2))
    alone = sweep_alone(300_000)[0]
    title = "What a second core can give at most: separate processes that each sweep 300,000 designs"
    yield Table(
        title,
        ["one alone", "two at once", "gain"],
        [[f"{alone:.1f} s", f"{together:.1f} s", f"{2 * alone / together:.2f}×"]],
    )
