"""Checkpoints: an interrupted run resumes to the same result, and a changed one is refused."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import fields

import numpy as np
import psutil
import pytest

import hexopt as hx
from hexopt.execution import checkpoint
from hexopt.execution.journal import Journal
from hexopt.rating import scheduling
from hexopt.rating.batch import Batch
from support.long_runs import RUNS, assert_same, check_bowl, finish, logged, plate_study, stalled, start, write_script


@contextmanager
def counting(stop_at=None):
    """Counts the pieces that are really rated, and presses Ctrl-C at one of them."""
    rated, rate_here = [], scheduling.rate_here

    def counted(job, designs):
        if len(rated) == stop_at:
            raise KeyboardInterrupt
        rated.append(designs.size)
        return rate_here(job, designs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduling, "rate_here", counted)
        yield rated


def interrupt(folder, run, stop_at=None):
    with pytest.raises(KeyboardInterrupt), counting(stop_at), hx.Execution(checkpoint=folder):
        run()
        raise KeyboardInterrupt


@pytest.mark.parametrize("kind", RUNS)
def test_every_kind_of_run_resumes_to_the_same_result(kind, tmp_path):
    study = plate_study()
    study.model.rate()
    with counting() as whole:
        unbroken = RUNS[kind](study)
    again = plate_study(), plate_study()
    interrupt(tmp_path / "kept", lambda: RUNS[kind](again[0]), half := len(whole) // 2)
    with counting() as rest, hx.Execution(checkpoint=tmp_path / "kept", resume=True):
        resumed = RUNS[kind](again[1])
    assert_same(unbroken, resumed)
    assert half > 0 and rest == whole[half:]
    assert not list(tmp_path.iterdir())


def test_a_run_killed_with_sigkill_resumes_to_the_same_table(tmp_path):
    write_script(tmp_path)
    finish(start(tmp_path, "--out", "unbroken", log="whole"))
    run = start(tmp_path, stall=300)
    _, program = stalled(tmp_path, run)
    assert "another run is using" in finish(start(tmp_path, "--resume", log="rival"), 2)
    run.kill()
    psutil.Process(program).kill()
    finish(run, -signal.SIGKILL)

    tariff = (tmp_path / "tariff.py").read_text()
    (tmp_path / "tariff.py").write_text(tariff.replace("3.0", "3.25"))
    assert "RATE was 3.0 and is now 3.25" in finish(start(tmp_path, "--resume", "--workers", "2", log="changed"), 2)
    (tmp_path / "tariff.py").write_text("# A comment changes nothing.\n" + tariff)

    finish(start(tmp_path, "--resume", "--workers", "2", log="rest"))
    folder = tmp_path / "results" / "bowl"
    for name in ("sweep.csv", "sweep-2.csv", "result.json"):
        assert (folder / name).read_bytes() == (tmp_path / "unbroken" / name).read_bytes()
    check_bowl(hx.load(folder).table)
    assert {path.name for path in folder.iterdir()} == {"sweep.csv", "sweep-2.csv", "result.json", "report.html"}
    # What is rated again is the study's first look at the model, and one design of each sweep as a check.
    first_look = len(logged(tmp_path / "changed"))
    assert len(logged(tmp_path / "rest")) == len(logged(tmp_path / "whole")) - 299 + first_look + 2


SOURCE = """
import itertools, logging, tempfile, threading
import numpy as np, pandas as pd, scipy.stats
from pymoo.algorithms.moo.nsga2 import NSGA2
import hexopt as hx

SCRATCH = tempfile.TemporaryDirectory()
LOG, GUARD, CALLS, FACTOR = logging.getLogger("pipe"), threading.Lock(), [], 2.0
GRADES = {"alpha", "beta", "gamma"}

def loss(flow):
    return FACTOR * flow**2

class Pipe(hx.Model):
    hot = hx.Part(hx.Stream, "the stream")
    x = hx.Input("m", "length", above=0)
    y = hx.Input("m", "bore", above=0)
    outputs = hx.outputs("duty", "mass")
    batch = 8

    def equations(self):
        with GUARD:
            CALLS.append(SCRATCH.name), LOG.debug("rating")
        heat = self.hot.capacity(self.hot.t_in - 5) * self.x
        return {"duty": heat - loss(self.hot.flow) - len(GRADES), "mass": self.x + self.y}

def cost(price):
    return lambda q: price * q["mass"]

milk = hx.TableFluid({"T [degC]": [0, 40, 80], "cp [J/(kg K)]": [3900, 3920, 3950]}, name="milk")
model = Pipe(hot=hx.Stream(milk, "1 kg/s", "60 degC"), x="1 m", y="2 m")
rules = ["mass <= 5 kg", lambda q: q["duty"] >= 10]
study = hx.Study(model, {"x": (1, 3)}, [cost(7.0), hx.maximize("duty")], rules, title="Pipe")

def run():
    study.sweep(pd.DataFrame({"x": np.linspace(1, 2, 20)}))
    study.sensitivity("uncertainty", {"y": scipy.stats.uniform(1, 2)}, at={}, samples=16, seed=4)
"""


def script(source=SOURCE):
    namespace = {"__name__": "users_script"}
    exec(source, namespace)
    namespace["SCRATCH"].cleanup()
    return namespace["run"]


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    interrupt(folder := tmp_path_factory.mktemp("kept"), script())
    return folder


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seed=4", "seed=5", "seed was 4 and is now 5. Undo that, or delete .*run-2.journal"),
        ("samples=16", "samples=32", "samples was 16 and is now 32"),
        ("uniform(1, 2)", "uniform(1, 3)", "y in inputs is different"),
        ("(1, 2, 20)", "(1, 2.5, 20)", "over is different"),
        ("study.sweep(", "study.optimize(), (", "the method was 'sweep' and is now 'optimize'. Undo"),
        ('"60 degC"', '"61 degC"', "hot.t_in was 333.15 and is now 334.15"),
        ("(1, 3)}", "(1, 4)}", r"the range of x was \[1.0, 3.0\] and is now \[1.0, 4.0\]"),
        ("<= 5 kg", "<= 6 kg", "constraint 1 was 'mass <= 5 kg' and is now 'mass <= 6 kg'"),
        (">= 10]", ">= 11]", "the function of constraint 2 is different"),
        ("3950]", "3951]", "of hot.fluid is different"),
        ("cost(7.0)", "cost(8.0)", "price in the function of objective-1 was 7.0 and is now 8.0"),
        ('price * q["mass"]', 'price + q["mass"]', "the function of objective-1 is different"),
        ("self.x + self.y", "self.x * self.y", "the code of Pipe.equations is different"),
        ("flow**2", "flow**3", "the code of loss is different"),
        ("[], 2.0", "[], 2.5", "FACTOR was 2.0 and is now 2.5"),
        ('title="Pipe"', 'title="Pipe", strict=True', "strict was False and is now True"),
    ],
)
def test_a_changed_study_is_refused_with_what_changed(kept, old, new, message):
    assert old in SOURCE
    before = {path: path.read_bytes() for path in kept.iterdir()}
    refusal = pytest.raises(hx.HexoptError, match=f"cannot resume 'Pipe'.*{message}")
    with refusal, hx.Execution(checkpoint=kept, resume=True):
        script(SOURCE.replace(old, new))()
    assert {path: path.read_bytes() for path in kept.iterdir()} == before


def test_what_has_no_bearing_on_the_result_is_no_change(tmp_path):
    """Another process has other hashes, addresses, scratch folders and random states; and its counters stand still."""
    ending = """
with hx.Execution(checkpoint="kept", resume=True):
    run()
    study.pareto(points=3, algorithm=NSGA2(pop_size=8), max_generations=2)
    print(len(CALLS))
    raise SystemExit(3)
"""
    edited = "# A note.\n" + SOURCE.replace('"Pipe")', '"New title")').replace('x="1 m"', 'x="1000 mm"')
    edited = edited.replace("def loss(flow):", 'def loss(flow):\n    """Friction."""\n')
    calls = []
    for seed, source in enumerate([SOURCE, edited]):
        environment = {**os.environ, "PYTHONHASHSEED": str(seed)}
        done = subprocess.run(
            [sys.executable, "-c", source + ending], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 3, done.stderr
        calls.append(int(done.stdout))
    assert calls[1] < calls[0]


@pytest.mark.parametrize("noisy", [False, True])
def test_a_change_outside_python_is_caught_by_rating_a_piece_again(tmp_path, noisy):
    (data := tmp_path / "factor").write_text("1")

    class Reader(hx.Model):
        x = hx.Input("m", "length")

        def equations(self):
            return {"mass": self.x * float(data.read_text()) + noisy * np.random.default_rng().random()}

    def run():
        return hx.Study(Reader(x=1), {"x": (1, 2)}).sweep()

    interrupt(tmp_path / "kept", run)
    data.write_text("1" if noisy else "1.001")
    with hx.Execution(checkpoint=tmp_path / "kept", resume=True):
        if noisy:
            assert run().status == "done"
        else:
            with pytest.raises(hx.HexoptError, match="the same design now gets another mass"):
                run()


@pytest.mark.parametrize("damage", ["cut", "flipped", "zeros after", "cut in the first record"])
def test_a_damaged_journal_costs_only_time(tmp_path, damage):
    study, run = plate_study(), RUNS["sweep"]
    interrupt(tmp_path, lambda: run(study))
    content = (path := tmp_path / "run-1.journal").read_bytes()
    damaged = {
        "cut": content[:-7],
        "flipped": content[:-300] + bytes([content[-300] ^ 1]) + content[-299:],
        "zeros after": content + bytes(100),
        "cut in the first record": content[:50],
    }
    path.write_bytes(damaged[damage])
    with hx.Execution(checkpoint=tmp_path, resume=True):
        assert_same(run(study), run(plate_study()))
        assert path.read_bytes().startswith(content)


def test_the_journal_keeps_every_field_of_a_batch():
    packed = {"size", "rated", "feasible", "values", "texts", "rules", "excess", "limits", "faults", "solved"}
    assert {field.name for field in fields(Batch)} == packed


def test_a_checkpoint_is_not_overwritten_unasked(kept):
    with pytest.raises(hx.HexoptError, match="holds an unfinished run; carry on with --resume"):
        hx.Execution(checkpoint=kept).__enter__()


def test_clearing_a_checkpoint_leaves_other_files_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with hx.Execution(checkpoint=tmp_path, resume=True), hx.Execution(workers=1):
        plate_study().sweep()
        assert (tmp_path / "run-1.journal").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_a_quick_mistake_leaves_nothing_behind(tmp_path):
    with pytest.raises(hx.InputError), hx.Execution(checkpoint=tmp_path / "out" / "kept"):
        plate_study().sweep()
        plate_study().sweep(points=-1)
    assert not list(tmp_path.iterdir())


def test_a_mistake_late_in_a_long_script_can_be_mended_and_resumed(tmp_path):
    study = plate_study()
    with pytest.raises(hx.InputError), hx.Execution(checkpoint=tmp_path):
        study.sweep()
        scheduling.resources.get().checkpoint._began -= checkpoint._WORTH_KEEPING
        study.sweep(points=-1)
    with counting() as rated, hx.Execution(checkpoint=tmp_path, resume=True):
        study.sweep()
        study.sweep(points=2)
    assert rated == [4]


def test_a_full_disk_ends_the_checkpoint_but_not_the_run(tmp_path, monkeypatch):
    append = Journal.append

    def fill_up(journal, key, content):
        if journal._end:
            raise OSError(28, "No space left on device")
        append(journal, key, content)

    monkeypatch.setattr(Journal, "append", fill_up)
    with pytest.warns(hx.HexoptWarning, match="No space left") as caught, hx.Execution(checkpoint=tmp_path):
        assert len(plate_study().sweep().table) == 31 * 31
    assert len(caught) == 1
