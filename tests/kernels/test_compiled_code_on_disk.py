"""Compiled code is kept on disk, where nothing that befalls it changes a result. Each run is a process of its own."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

SCRIPT = """
import hashlib, sys
import numpy as np
{before}
from hexopt.kernels import machine, native
from hexopt import ConstantFluid, Stream
from hexopt_models import TwoStream

compilations, compile_ = [], native.compiled
native.compiled = lambda operations: compilations.append(1) or compile_(operations)
machine.WORTH_COMPILING = {worth}
model = TwoStream(Stream(ConstantFluid(cp={cp}), 1.3, 400.0), Stream(ConstantFluid(cp=4180.0), 1.7, 290.0), ua=1.0)
duty = model.rate({{"ua": np.linspace(10, 1e4, {count})}})["duty"].to_numpy()
print(hashlib.sha256(duty.tobytes()).hexdigest(), duty[-1], len(compilations), "llvmlite.binding" in sys.modules)
"""


def run(cache, cp=2100.0, count=2000, worth=-1, before=""):
    script = SCRIPT.format(cp=cp, count=count, worth=worth, before=before)
    environment = os.environ | {"HEXOPT_CACHE": str(cache)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    bits, duty, compilations, loaded = done.stdout.split()
    return {"bits": bits, "duty": float(duty), "compilations": int(compilations), "loaded": loaded == "True"}


def test_results_are_the_same_from_a_cold_a_warm_a_shared_and_a_damaged_cache(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(run, [tmp_path] * 2)
    warm, renumbered = run(tmp_path), run(tmp_path, cp=2345.0)
    assert warm["compilations"] == renumbered["compilations"] == 0 and renumbered["duty"] > warm["duty"]
    for i, path in enumerate(sorted(tmp_path.iterdir(), key=lambda path: -path.stat().st_size)):
        content = path.read_bytes()
        middle = len(content) // 2
        path.write_bytes(content[:middle] if i % 2 else content[:middle] + b"AAAABBBB" + content[middle + 8 :])
    mended = run(tmp_path)
    assert mended["compilations"] == 2
    (tmp_path / "a file").touch()
    unkept = run(tmp_path / "a file" / "cache", worth=1e9)
    assert unkept["compilations"] == 1
    assert len({it["bits"] for it in (first, second, warm, mended, unkept)}) == 1


def test_a_few_designs_wait_for_no_compiler_and_a_machine_without_one_uses_numpy(tmp_path):
    few, without = run(tmp_path, count=5), run(tmp_path, before="sys.modules['llvmlite'] = None")
    assert not few["loaded"] and not few["compilations"] and not without["compilations"]
    assert without["duty"] == few["duty"]
