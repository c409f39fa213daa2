"""A solver that gives up, the price of strictness, and the limit to blame when nothing is feasible."""

import math

import numpy as np
import pytest

import hexopt as hx
from hexopt import math as m
from hexopt.backends.goals import Outcome
from hexopt.backends.pyomo_solver import PyomoSolver
from hexopt.backends.slsqp import Slsqp
from hexopt.problem.roots import roots
from hexopt_models import DoublePipe, PlateFin
from hexopt_objectives import TotalCost
from support.search_toys import Plane


def test_scipy_finishes_what_pyomo_gives_up_at_the_jump_in_reynolds_number():
    syrup = hx.ConstantFluid(cp=3000, density=1250, viscosity="12 mPa s", conductivity=0.4)
    water = hx.ConstantFluid(cp=4180, density=990, viscosity=6e-4, conductivity=0.63)
    sizes = {"d1": 0.03, "wall1": 0.002, "d2": 0.06, "wall2": 0.002, "length": 20}
    model = DoublePipe(
        hot=hx.Stream(water, 1, 360), cold=hx.Stream(syrup, 0.5, 295), correlations="classic", tube_side="cold", **sizes
    )
    study = hx.Study(model, {"d1": (0.01, 0.08), "d2": (0.03, 0.15)}, [TotalCost()], ["duty == 40 kW"], "length")
    best = study.optimize(solver="pyomo")
    assert best.status == "optimal"
    assert best.design["d1"] == pytest.approx(4 * 0.5 / (math.pi * 0.012 * 2300), rel=2e-3)
    assert (
        best.design["total-cost"] <= study.sweep({"d1": (0.0229, 0.0231), "d2": (0.06, 0.07)}).table["total-cost"].min()
    )
    assert any("so scipy finished" in warning for warning in best.warnings)
    assert best.setup["solver"] == "Pyomo (pounce), finished by scipy"


@pytest.mark.parametrize("seed", range(4))
def test_a_search_without_gradients_does_not_end_on_the_edge_of_a_limits_tolerance(seed):
    """The jump at y = 0.5 stops the gradient solver, and x would gain from missing its limit by all that is allowed."""

    def cost(q):
        return q.x + m.where(q.y < 0.5, 2 - q.y, 0.1 + q.y)

    best = hx.Study(Plane(), dict.fromkeys("xy", (0, 1)), [cost], ["x >= 0.25"]).optimize(seed=seed)
    assert best.status == "optimal" and best.design["cost"] == pytest.approx(0.85, rel=1e-6)
    assert best.design["x"] >= 0.25


def test_a_descent_that_stalls_is_restarted_before_pyomo_gets_it(monkeypatch):
    """From a poor start a Pyomo solver can wander for a minute, where it confirms a good one at once."""
    solve, stalled, starts = Slsqp.solve, [], []

    def stalling_once(self, tasks):
        if stalled:
            return solve(self, tasks)
        stalled.extend(tasks)
        return [Outcome(task.start, False, message="no headway") for task in tasks]

    monkeypatch.setattr(Slsqp, "solve", stalling_once)
    run = PyomoSolver._run
    monkeypatch.setattr(PyomoSolver, "_run", lambda *args: starts.append(args[3]) or run(*args))
    study = hx.Study(Flagged(), {"x": (0, 5), "y": (0, 10)}, [hx.minimize("cost")])
    assert study.optimize(solver="pyomo").status == "optimal"
    assert len(stalled) > 1 and np.array(starts) == pytest.approx(np.array([[0.8, 0.1]]), abs=1e-4)


def test_a_limit_among_the_solvers_options_is_final():
    study = hx.Study(Plane(), dict.fromkeys("xy", (-2, 2)), [lambda q: (1 - q.x) ** 2 + 100 * (q.y - q.x**2) ** 2 + 1])
    assert study.optimize(solver="pyomo", options={"max_iter": 1}).status == "failed"


class Flagged(Plane):
    def equations(self):
        hx.caution(self.x, "<=", 2.5, "x is above 2.5")
        hx.caution(self.y, "<=", 9, "y is above 9")
        return {"cost": 10 + (self.x - 4) ** 2 + (self.y - 1) ** 2, "wave": m.sin(self.y)}


@pytest.mark.parametrize(("x", "cost"), [((0, 5), "2.25 (18 %)"), ([1, 2, 3, 4, 5], "4 (29 %)")])
@pytest.mark.parametrize("solver", ["scipy", "pyomo"])
def test_the_flag_that_limits_a_strict_optimum_is_named_with_its_cost(x, cost, solver):
    best = hx.Study(Flagged(), {"x": x, "y": (0, 10)}, [hx.minimize("cost")], strict=True).optimize(solver=solver)
    assert best.warnings == [
        f"strict=True costs {cost} of cost. It rules out a design with x = 4, y = 1, in which x is above 2.5."
    ]


def test_a_flag_that_costs_nothing_is_not_named():
    assert not hx.Study(Flagged(), {"x": [1, 2], "y": (0, 10)}, [hx.minimize("cost")], strict=True).optimize().warnings


def test_a_flag_has_a_shadow_price():
    study = hx.Study(Flagged(), {"x": (0, 5), "y": (0, 10)}, [hx.minimize("cost")], strict=True)
    (flag,) = study.sensitivity("optimum", []).worth.itertuples()
    assert flag.slope == pytest.approx(2 * (2.5 - 4), rel=1e-4)
    assert "each 1 % past it would lower cost by 0.075" in flag.note


def test_oil_in_a_strict_plate_fin_is_told_of_its_prandtl_number():
    oil = hx.ConstantFluid(cp=2000, density=860, viscosity=0.01, conductivity=0.13)
    air = hx.ConstantFluid(cp=1007, density=1.15, viscosity=1.9e-5, conductivity=0.027)
    fins = {"gap": 0.005, "fin_density": 600, "fin_thickness": 1.5e-4, "strip_length": 0.004}
    core = PlateFin(
        hot=hx.Stream(oil, 20, 380), cold=hx.Stream(air, 2, 293), hot_length=0.4, cold_length=0.3, layers=50, **fins
    )
    vary = dict.fromkeys(["hot_length", "cold_length"], (0.1, 1))
    best = hx.Study(core, vary, [hx.minimize("mass")], ["duty >= 100 kW", "cold.dp <= 2 kPa"], strict=True).optimize()
    assert best.status == "infeasible"
    assert "in every one Pr of the hot stream is above 15" in best.message
    assert "cold.dp" not in best.message


@pytest.mark.parametrize("limit", ["wave >= 1.5", "wave == 1.5"])
def test_the_constraint_that_no_design_meets_comes_before_those_that_conflict(limit):
    objectives = [hx.minimize("cost"), hx.minimize("x")]
    study = hx.Study(Flagged(), {"x": (0, 5), "y": (0, 3)}, objectives, ["x >= 3", "x <= 2", limit])
    for result in study.optimize(), study.pareto():
        assert result.message.startswith(f"no design is feasible; none within the bounds meets {limit}, even")
        assert "(the closest has 1); the nearest misses" in result.message


def test_a_flag_that_conflicts_with_a_constraint_is_named_beside_it():
    best = hx.Study(Flagged(), {"x": (0, 5)}, [hx.minimize("cost")], ["x >= 3"], strict=True).optimize()
    assert "x is above 2.5" in best.message
    assert "x >= 3" in best.message
    assert "none within the bounds" not in best.message


class Walled(Plane):
    def equations(self):
        hx.caution(self.x, "<=", 2.5, "a wall is above {limit:.1f} °C, where it melts", limit=2.5)
        return super().equations()


def test_a_flag_with_a_number_in_its_first_words_is_named_without_it():
    study = hx.Study(Walled(), {"x": (0, 5)}, [hx.maximize("x")], strict=True)
    named = "a wall is above its limit, where it melts"
    assert study.optimize().constraints["constraint"].tolist() == [named]
    assert study.sensitivity("optimum", []).worth["constraint"].tolist() == [named]
    assert study.replace(constraints=["x >= 3"]).optimize().message.endswith(f"by forbidding that {named}")


def test_a_jump_is_not_closed_in_on_to_the_last_digit():
    tried = []

    def step(u, rows):
        tried.append(u)
        return np.where(u < 0.3, -0.2, 0.3), 0.0

    assert roots(step, np.array([np.nan])) < 0.3 and len(tried) < 40
    steep = roots(lambda u, rows: (np.tanh(1e7 * u) - 0.5, 0.0), np.array([np.nan]))
    assert steep == pytest.approx(np.arctanh(0.5) / 1e7, rel=1e-6)
