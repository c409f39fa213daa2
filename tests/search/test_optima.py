import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import hexopt as hx
from hexopt import math as m
from support.search_toys import Plane

SOLVERS = ["scipy", "pyomo", "pymoo"]
SQUARE = dict.fromkeys("xy", (-2, 2))


def rosenbrock(q):
    return 1 + (1 - q.x) ** 2 + 100 * (q.y - q.x**2) ** 2


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("size", [1e-12, 1.0, 1e12])
def test_the_scale_of_an_objective_does_not_matter(solver, size):
    best = hx.Study(Plane(), SQUARE, [lambda q: size * rosenbrock(q)]).optimize(solver=solver)
    assert best.status == "optimal"
    assert best.inputs == pytest.approx({"x": 1, "y": 1}, abs=1e-4)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_deepest_of_many_valleys(solver):
    def rastrigin(q):
        return sum(1 + (v - 0.3) ** 2 - m.cos(2 * m.pi * (v - 0.3)) for v in (q.x, q.y))

    best = hx.Study(Plane(), dict.fromkeys("xy", (-4, 4)), [rastrigin]).optimize(solver=solver)
    assert best.status == "optimal"
    assert best.inputs == pytest.approx({"x": 0.3, "y": 0.3}, abs=1e-5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("limit", ["radius <= 1", "radius == 1", "x*x + y*y <= 1", lambda q: q.radius <= 1])
def test_an_optimum_on_a_constraint(solver, limit):
    best = hx.Study(Plane(), SQUARE, [lambda q: 3 * q.x + 4 * q.y], [limit]).optimize(solver=solver)
    assert best.status == "optimal"
    assert best.inputs == pytest.approx({"x": -0.6, "y": -0.8}, abs=1e-5)
    assert best.constraints["binds"].all()


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_feasible_region_too_small_to_hit_by_chance(solver):
    limits = ["(x - 1)*(x - 1) + (y - 1)*(y - 1) <= 1e-6"]
    best = hx.Study(Plane(), SQUARE, [hx.minimize("x")], limits).optimize(solver=solver)
    assert best.status == "optimal"
    assert best.design["x"] == pytest.approx(0.999, abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_optimum_in_a_corner_of_the_equations(solver):
    study = hx.Study(Plane(), SQUARE, [lambda q: 1 + m.abs(q.x - 0.5) + m.maximum(q.y - 1, 3 * (1 - q.y))])
    best = study.optimize(solver=solver)
    assert best.status == "optimal"
    assert best.inputs == pytest.approx({"x": 0.5, "y": 1}, abs=4e-5)  # one step of the differences


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_that_stops_short_is_not_optimal(solver):
    best = hx.Study(Plane(), SQUARE, [rosenbrock]).optimize(solver=solver, max_iterations=1)
    assert best.status == "failed"
    assert "iteration limit" in best.message


def test_a_missing_solver_names_those_that_are_there():
    with pytest.raises(hx.SolverError, match="'nosuch' is not installed.*scipy.*pounce"):
        hx.Study(Plane(), SQUARE, [rosenbrock]).optimize(solver="nosuch")


def test_an_optimum_on_a_bound_is_flagged():
    best = hx.Study(Plane(), {"x": (2, 3), "y": (0, 20)}, [rosenbrock]).optimize()
    assert best.inputs == pytest.approx({"x": 2, "y": 4}, abs=1e-5)
    assert [warning.split(",")[0] for warning in best.warnings] == ["x is on its lower bound"]


class Counted(Plane):
    n = hx.Input("", "a count", default=1, integer=True)
    kind = hx.Choice({"al_7075": 0.3, "al_6061": -0.45}, "a named shift", default="al_7075")

    def equations(self):
        miss = (self.n - 7.4 * self.y - 20) ** 2 / 50 + (self.y - self.kind - 1) ** 2 + (self.x - self.n / 10) ** 2
        return {"score": 1 + miss + 0.1 * self.x}


@pytest.mark.parametrize("solver", SOLVERS)
def test_discrete_variables_match_trying_every_combination(solver):
    sizes = [0.1, 0.25, 0.4, 0.7, 0.75, 1.2, 1.45, 2.0]
    vary = {"n": (1, 60), "y": sizes, "kind": ["al_7075", "al_6061"], "x": (0, 10)}
    best = hx.Study(Counted(), vary, [hx.minimize("score")]).optimize(solver=solver)
    every = pd.DataFrame(itertools.product(range(1, 61), sizes, vary["kind"]), columns=["n", "y", "kind"])
    every = Counted().rate(every.assign(x=every["n"] / 10 - 0.05))
    expected = every.loc[every["score"].idxmin()]
    assert best.status == "optimal"
    assert [best.design[name] for name in ("n", "y", "kind")] == [expected[name] for name in ("n", "y", "kind")]
    assert best.design["score"] == pytest.approx(expected["score"], rel=1e-8)
    assert "branching on n" in best.message


def test_no_whole_number_fits():
    best = hx.Study(Counted(), {"n": (1, 500), "x": (0, 1)}, [hx.minimize("score")], ["3.2 <= n <= 3.7"]).optimize()
    assert best.status == "infeasible"
    assert best.design["n"] in (3, 4)


class Moody(Plane):
    def equations(self):
        if np.any(self.x > 1):
            raise RuntimeError("too far")
        return {"score": 1 + (self.x - 0.5) ** 2 + m.sqrt(self.y + 1) ** 2 + (self.y - 1) ** 2}


def test_a_plugin_that_raises_or_gives_nan_loses_only_those_designs():
    study = hx.Study(Moody(), SQUARE, [hx.minimize("score")])
    table = study.sweep(points=9).table
    assert list(table["feasible"]) == list((table["x"] <= 1) & (table["y"] >= -1))
    assert (
        table["reason"][table["x"] > 1]
        .str.match(r"a plugin raised RuntimeError: too far \(in test_optima.py, line")
        .all()
    )
    assert set(table["reason"][table["x"] <= 1]) == {"", "the model gives NaN for score"}
    best = study.optimize()
    assert best.inputs == pytest.approx({"x": 0.5, "y": 0.5}, abs=1e-5)
    assert any("designs: a plugin raised RuntimeError" in warning for warning in best.warnings)


def test_the_plain_pyomo_model():
    model = hx.Study(Plane(), SQUARE, [rosenbrock]).to_pyomo()
    assert isinstance(model, pyo.ConcreteModel)
    model.mine = pyo.Constraint(expr=model.quantity["x"] <= 0.5)
    pyo.SolverFactory("pounce").solve(model)
    assert pyo.value(model.quantity["y"]) == pytest.approx(0.25, abs=1e-5)


def test_an_objective_the_study_does_not_list():
    study = hx.Study(Plane(), SQUARE, [rosenbrock])
    assert study.optimize(hx.maximize("radius")).design["radius"] == pytest.approx(8**0.5)
    with pytest.raises(hx.HexoptError, match="did you mean 'rosenbrock'"):
        study.optimize("rosenbrok")


class Fickle(Plane):
    """Has a limit that the search's kernel sees in another place."""

    def equations(self):
        hx.require(self.x, ">=", 0.9 if m.is_traced(self.x) else 1.0, "x is too small")
        return super().equations()


def test_an_answer_that_is_infeasible_when_rated_again_is_not_optimal():
    best = hx.Study(Fickle(), SQUARE, [hx.minimize("radius")]).optimize()
    assert best.status == "failed" and "infeasible when rated again: x is too small" in best.message
    front = hx.Study(Fickle(), SQUARE, [hx.minimize("radius"), hx.maximize("x")]).pareto(points=40)
    missed = np.count_nonzero(front.table["x"] < 1)
    assert missed and f"{missed} of the designs are infeasible when rated again" in " ".join(front.warnings)
