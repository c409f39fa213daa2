"""run, list, show, new and report."""

import math
import os
import subprocess
import sys
from collections import OrderedDict
from importlib.metadata import EntryPoint
from pathlib import Path

import pandas as pd
import pytest

import hexopt as hx
from hexopt.cli import reference, sources
from hexopt.kernels import machine
from hexopt.plugins import registry
from hexopt.rating import kernel_store

SCRIPT = """\
import hexopt as hx
from hexopt_models import TwoStream

hot = hx.Stream(hx.ConstantFluid(cp=4000), flow="1 kg/s", t_in="100 degC")
cold = hx.Stream(hx.ConstantFluid(cp=4000), flow="1 kg/s", t_in="20 degC")
model = TwoStream(hot=hot, cold=cold, u=1000, area=1)
study = hx.Study(model, {"area": ("1 m2", "40 m2")}, [hx.minimize("area")], ["duty >= 240 kW"])
"""
# Balanced counterflow: ε = 240/320 needs NTU = ε/(1 − ε) = 3, which is 12 m².


def files(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def in_a_process(*arguments, **environment):
    command = [sys.executable, "-m", "hexopt", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


def test_run_prints_the_answer_and_leaves_a_report_with_every_result(hexopt, write):
    runs = 'if __name__ == "__main__":\n    study.optimize()\n    study.sweep(points=3)\n    study.optimize(seed=2)\n'
    ran = hexopt("run", write("my_study.py", SCRIPT + runs))
    assert ran.status == 0
    assert "the least area is 12 m²" in ran.out
    folder = Path("results/my-study")
    assert {path.name for path in folder.glob("*.csv")} == {"optimum.csv", "optimum-2.csv", "sweep.csv"}
    assert pd.read_csv(folder / "optimum.csv")["area [m^2]"][0] == pytest.approx(12, rel=1e-5)
    page = (folder / "report.html").read_bytes()
    (folder / "report.html").unlink()
    assert hexopt("report", folder).status == 0
    assert len((folder / "report.html").read_bytes()) == pytest.approx(len(page), rel=1e-3)


def test_a_run_compiles_its_kernels_for_the_next_one(hexopt, write, monkeypatch, tmp_path):
    monkeypatch.setenv("HEXOPT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(machine, "WORTH_KEEPING", 0.0)
    monkeypatch.setattr(machine, "_common", machine._common.__wrapped__)
    told = []
    for _ in range(2):  # each as in a new process
        monkeypatch.setattr(machine, "_in_use", {})
        monkeypatch.setattr(kernel_store, "_entries", OrderedDict())
        told.append("Compiling the model" in hexopt("run", write("s.py", SCRIPT)).err)
    assert told == [True, False]


def test_a_script_that_runs_nothing_gets_its_optimum_and_its_front(hexopt, write):
    script = write("s.py", SCRIPT.replace('minimize("area")', 'minimize("area"), hx.maximize("duty")'))
    assert hexopt("run", script, "--out", "a/b").status == 0
    assert {path.name for path in Path("a/b").glob("*.csv")} == {"optimum.csv", "pareto.csv"}


def test_a_new_run_takes_a_new_folder(hexopt, heater):
    study = heater()
    hexopt("run", study)
    before = {path: path.read_bytes() for path in Path("results/heater").rglob("*.*")}
    assert "results/heater-2" in hexopt("run", study).out
    hexopt("run", study, "--out", "results/heater").refused("already holds a result")
    assert before == {path: path.read_bytes() for path in Path("results/heater").rglob("*.*")}


@pytest.mark.parametrize("out", ["notes.txt", "notes.txt/inside", ".", "x" * 300])
def test_an_unusable_folder_is_refused_before_the_run(hexopt, write, out):
    write("notes.txt", "mine")
    hexopt("run", write("s.py", 'open("ran", "w")\n'), "--out", out).refused("folder")
    assert files() == ["notes.txt", "s.py"]


def test_an_infeasible_study_exits_non_zero_with_the_nearest_design_and_its_miss(hexopt, write):
    ran = hexopt("run", write("s.py", SCRIPT.replace("240 kW", "10 MW")))
    most = 320e3 * 10 / 11
    assert ran.status == 1
    assert f"misses duty >= 10 MW by {(1e7 - most) / 1e6:.4g} MW" in ran.out
    assert "nearest design" in ran.out
    assert Path("results/s/report.html").exists()


def test_a_warning_is_printed_once(hexopt, write):
    script = SCRIPT.replace('[hx.minimize("area")], ["duty >= 240 kW"]', '["entropy"]')
    ran = hexopt("run", write("s.py", script))
    lines = [line for line in (ran.out + ran.err).splitlines() if "arning" in line]
    assert lines
    assert len(set(lines)) == len(lines)
    assert "HexoptWarning" not in ran.err


def test_an_interrupted_run_says_how_to_resume(hexopt, write):
    script = write("s.py", SCRIPT + 'study.sweep()\nif not __import__("os").path.exists("go"): raise KeyboardInterrupt')
    hexopt("run", script, "--resume").refused("no interrupted run of s")
    stopped = hexopt("run", script)
    assert stopped.status == 130
    assert "hexopt run s.py --out results/s --resume" in stopped.err
    write("go", "")
    assert hexopt("run", script, "--resume").status == 0
    assert files("results") == ["s"]
    assert len(hx.load("results/s").table) == 51


def test_a_script_imports_its_neighbours_and_may_change_folder_or_exit(hexopt, write):
    write("work/helper_of_a_study.py", SCRIPT)
    script = "import os, sys\nfrom helper_of_a_study import study\nos.chdir('work')\nstudy.sweep()\nsys.exit(0)"
    here, main = Path.cwd(), sys.modules["__main__"]
    assert hexopt("run", write("work/s.py", script, "utf-16")).status == 0
    assert (here / "results/s/sweep.csv").exists()
    assert sys.modules["__main__"] is main


@pytest.mark.parametrize("runs", ["study.optimize()\nopen('ran', 'w')", "if __name__ == '__main__': open('ran', 'w')"])
def test_rate_runs_no_optimisation_and_keeps_the_scripts_printing_out_of_the_table(hexopt, write, runs):
    rated = hexopt("rate", write("s.py", f"print('hello')\n{SCRIPT}{runs}"))
    assert rated.table["duty [W]"].tolist() == pytest.approx([320e3 * 0.25 / 1.25])
    assert files() == ["s.py"]


def test_rate_finds_a_study_that_is_made_inside_main_and_a_model_alone(hexopt, write):
    inside = "".join(f"    {line}\n" for line in [*SCRIPT.splitlines(), "study.optimize()"])
    assert len(hexopt("rate", write("a.py", f"def main():\n{inside}if __name__ == '__main__': main()")).table) == 1
    assert len(hexopt("rate", write("b.py", SCRIPT.partition("study =")[0])).table) == 1


def test_list_and_show(hexopt):
    listed = hexopt("list").out
    assert all(name in listed for name in [*sources.bundled(), "two-stream", "total-cost"])
    shown = hexopt("show", "TripleTube").out
    assert all(text in shown for text in ("wall1", "1 mm", "<stream>.t_out", "fouling", "study.pareto(seed=1)"))
    assert "DA/kWh  4.179" in hexopt("show", "total_cost").out
    hexopt("show", "tripel-tube").refused("did you mean 'triple-tube'")


def test_a_broken_plugin_does_not_take_the_others_down(hexopt, write, heater, monkeypatch):
    write("broken_exchanger.py", "raise SystemExit('no licence')")
    monkeypatch.syspath_prepend(Path.cwd())
    real = registry.entry_points
    broken = EntryPoint("broken", "broken_exchanger:Model", "hexopt.models")
    monkeypatch.setattr(registry, "entry_points", lambda group: [broken, *real(group=group)])
    listed = hexopt("list")
    assert listed.status == 0
    assert "no licence" in listed.out
    assert "A triple concentric tube" in listed.out
    assert hexopt("rate", heater()).status == 0
    hexopt("rate", heater('"two-stream"', '"broken"')).refused("'broken' is broken", "no licence")


def test_new_copies_a_study_and_never_over_a_file(hexopt):
    assert hexopt("new", "mine").status == 0
    assert Path("mine.py").read_bytes() == sources.bundled()["triple-tube"].read_bytes()
    Path("mine.py").write_text("edited")
    hexopt("new", "mine").refused("mine.py already exists")
    assert Path("mine.py").read_text() == "edited"
    hexopt("new", "work/cooler", "--from", "methanol-cooler")
    assert "methanol" in Path("work/cooler.py").read_text("utf-8")
    hexopt("new", "x", "--from", "methanol-coler").refused("did you mean 'methanol-cooler'")
    hexopt("new", "hexopt").refused("would hide")


def test_the_toml_starter_is_the_main_study(hexopt):
    hexopt("new", "mine.toml")
    assert hexopt("rate", "mine").out == hexopt("rate", "triple-tube").out
    namespace = {}
    exec(sources.bundled()["triple-tube"].read_text("utf-8"), namespace)
    script, file = namespace["study"].sweep(points=2), hx.load_study("mine.toml").sweep(points=2)
    assert script.setup == file.setup


def test_a_bundled_name_does_not_quietly_hide_the_users_file(hexopt, write):
    write("triple-tube.py", SCRIPT)
    assert "for your own, give triple-tube.py" in hexopt("rate", "triple-tube").err


def test_the_reference_is_current():
    page = Path(__file__).parents[2] / "docs" / "reference.md"
    assert page.read_text("utf-8") == reference.markdown(), f"out of date; run: {reference.COMMAND}"


def test_help_imports_nothing_heavy():
    code = "import sys, hexopt.cli; hexopt.cli.main(['--help']); print(*sys.modules, file=sys.stderr)"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert all(command in ran.stdout for command in ("run", "rate", "list", "show", "new", "report"))
    assert not {"numpy", "pandas", "pint", "scipy"} & set(ran.stderr.split())


def test_a_real_process_writes_utf8_csv_whatever_the_terminal(hexopt, heater, write):
    ran = in_a_process("rate", heater(), write("d.csv", "nom;area [m²]\nété ε;0,1\n"), PYTHONIOENCODING="ascii")
    assert ran.returncode == 0
    assert ran.stdout.splitlines()[1].startswith("été ε,0.1,".encode())


def test_a_real_process_exits_with_one_line_for_a_mistake(hexopt, heater):
    ran = in_a_process("run", heater('"100 °C"', "100"), PYTHONIOENCODING="ascii")
    assert (ran.returncode, ran.stdout, ran.stderr.count(b"\n")) == (2, b"", 1)
    assert files() == ["heater.toml"]


def test_workers_run_an_unguarded_script_with_its_own_model(hexopt, write):
    script = """\
import hexopt as hx
print("read", flush=True)
class Wall(hx.Model):
    x = hx.Input("m", "thickness")
    batch = 1
    def equations(self):
        return {"loss": hx.math.exp(self.x)}
hx.Study(Wall(), {"x": (0, 1)}).sweep()
"""
    ran = in_a_process("run", write("s.py", script), "--workers", 2)
    assert ran.returncode == 0, ran.stderr
    assert ran.stdout.count(b"read") == 1
    assert hx.load("results/s").table["loss"].iloc[-1] == pytest.approx(math.e)


def test_a_file_that_a_script_leaves_open_is_written_out(hexopt, write):
    script = write("careless.py", SCRIPT + 'log = open("log.txt", "w")\ndef note(): log.write("kept")\nnote()\n')
    assert in_a_process("run", script).returncode == 0
    assert Path("log.txt").read_text() == "kept"


def test_a_run_goes_on_and_saves_when_nothing_reads_what_it_prints(hexopt, heater):
    command = [sys.executable, "-m", "hexopt", "run", str(heater())]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.close()
    assert process.returncode == 0 and "report.html" in files("results/heater")
