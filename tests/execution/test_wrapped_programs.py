"""A model that runs another program: on scipy, pymoo and workers, but not on Pyomo."""

import os
import subprocess

import pytest

import hexopt as hx

PROGRAM = 'BEGIN { if (x > 2.8) exit 3; printf "%.17g %.17g", 2 * x + y, x * y }'


class Careless(hx.Model):
    """It does not say that it takes one design at a time; it just raises on arrays."""

    x = hx.Input("m", "width", above=0)
    y = hx.Input("m", "height", above=0)
    outputs = hx.outputs("mass", "duty")

    def equations(self):
        command = ["awk", "-v", f"x={float(self.x)!r}", "-v", f"y={float(self.y)!r}", PROGRAM]
        done = subprocess.run(command, capture_output=True, check=True, env=os.environ | {"LC_ALL": "C"})
        return dict(zip(("mass", "duty"), map(float, done.stdout.split()), strict=True))


class Wrapper(Careless):
    batch = 1


def study_of(model):
    """The least 2x + y with xy = 2 is 4, at x = 1 and y = 2."""
    return hx.Study(model(x=1, y=1), {"x": (0.1, 3), "y": (0.1, 3)}, [hx.minimize("mass")], ["duty >= 2 W"])


@pytest.mark.parametrize(("model", "solver"), [(Wrapper, "scipy"), (Wrapper, "pymoo"), (Careless, "scipy")])
def test_scipy_and_pymoo_find_the_optimum_on_workers(model, solver):
    with hx.Execution(workers=2):
        best = study_of(model).optimize(solver=solver)
    assert (best.status, best.inputs) == ("optimal", pytest.approx({"x": 1, "y": 2}, rel=1e-4))
    assert any("exit status 3" in warning for warning in best.warnings)


@pytest.mark.parametrize("model", [Wrapper, Careless])
def test_even_a_small_sweep_is_shared_out(model):
    class Witness(model):
        def equations(self):
            return super().equations() | {"process": os.getpid()}

    with hx.Execution(workers=2):
        table = study_of(Witness).sweep({"x": (0.5, 3), "y": (1, 2)}, points=12).table
    ran = table[table["x"] <= 2.8]
    assert ran["mass"].tolist() == (2 * ran["x"] + ran["y"]).tolist()
    assert table["reason"].str.contains("exit status 3").sum() == len(table) - len(ran) == 12
    assert set(ran["process"]) - {os.getpid()}


@pytest.mark.parametrize(("model", "why"), [(Wrapper, "one design at a time"), (Careless, "numeric value")])
def test_pyomo_says_why_it_cannot(model, why):
    study = study_of(model)
    for attempt in (study.to_pyomo, lambda: study.optimize(solver="pyomo")):
        with pytest.raises(hx.SolverError, match=f"Pyomo cannot take {model.__name__}.*{why}.*'scipy' or 'pymoo'"):
            attempt()


def test_setting_up_a_study_runs_the_program_once_for_each_design_that_it_looks_at():
    seen = []

    class Counted(Wrapper):
        def equations(self):
            seen.append((self.x, self.y))
            return super().equations()

    study_of(Counted)
    ran = [design for design in seen if design[0] <= 2.8]
    assert len(ran) == len(set(ran)) > 10
