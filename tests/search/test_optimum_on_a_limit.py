"""Optima that sit on one of the model's own limits, and constraints on an objective's constants."""

import pyomo.environ as pyo
import pytest

import hexopt as hx
from hexopt.study import problem_of
from hexopt_models import ChevronPlate, ShellAndTube, TwoStream
from hexopt_objectives import TotalCost


def test_scipy_does_not_wander_along_the_limit_of_one_baffle():
    hot, cold = hx.Stream("Water", 12, 360), hx.Stream("Water", 20, 295)
    model = ShellAndTube(hot, cold, tube_diameter="20 mm", wall="2 mm", length=4)
    vary = {"shell_diameter": (0.25, 1.2), "baffle_spacing": (0.1, 0.8)}
    study = hx.Study(model, vary, ["material-entropy"], ["duty == 1.6 MW"], solve_for="length")
    best = study.optimize()
    assert best.status == "optimal" and problem_of(study).tried < 10_000  # a solve that cycles takes 8,000 alone
    assert best.design["length"] == pytest.approx(2 * best.design["baffle_spacing"], rel=2e-3)


def cooler():
    water = hx.ConstantFluid(cp=4000, density=1000)
    return TwoStream(hx.Stream(water, 1, 350), hx.Stream(water, 2, 290), u=500, area=5)


@pytest.mark.parametrize("solver", ["scipy", "pyomo"])
@pytest.mark.parametrize("cases", [None, [hx.Case("cool", {"cold.t_in": 280}), hx.Case("warm", {"cold.t_in": 300})]])
@pytest.mark.parametrize("limit", ["area >= 100 m^2 * total-cost.vat", lambda q: q.area >= 100 * q["total-cost.vat"]])
def test_a_constraint_can_use_an_objectives_constant(solver, cases, limit):
    study = hx.Study(cooler(), {"area": (1, 50)}, [TotalCost(vat=0.19)], [limit], cases=cases)
    assert study.optimize(solver=solver).design["area"] == pytest.approx(19, rel=1e-5)
    table = study.sweep({"area": [10], "total-cost.vat": [0.05, 0.15]}).table
    assert table["feasible"].tolist() == [True, False]


def test_a_constraint_takes_a_flow_by_volume():
    study = hx.Study(cooler(), {"cold.flow": (0.5, 9)}, [hx.maximize("duty")], ["cold.flow <= 10.8 m3/h"])
    assert study.optimize().design["cold.flow"] == pytest.approx(3, rel=1e-6)


def test_pyomo_is_handed_a_shared_term_that_comes_down_to_a_multiple_of_one_variable():
    class Rise(hx.Model):
        t = hx.Input("", "a rise", default=0.5)

        def equations(self):
            share = (300 + self.t - 300) / 300
            return {"miss": (hx.math.exp(share) - 1.001) ** 2 + (hx.math.sin(share) - 0.001) ** 2}

    algebra = hx.Study(Rise(), {"t": (0, 1)}, [hx.minimize("miss")]).to_pyomo()
    pyo.SolverFactory("pounce").solve(algebra, options={"tol": 1e-14})
    assert pyo.value(algebra.quantity["t"]) == pytest.approx(0.3, rel=1e-2)


class Bill(hx.Objective):
    unit = "EUR"
    per_area = hx.Input("¤/m^2", "price of the surface", default=900.0)
    budget = hx.Input("¤", "the most to spend", default=3000.0)

    def value(self, q):
        return self.per_area * q.area


@pytest.mark.parametrize(
    "limit",
    [
        "area * bill.per_area <= bill.budget",
        "area * bill.per_area <= 3000 €",
        "area <= bill.budget / bill.per_area",
        "bill.budget / area >= 0.09 EUR/cm2",
    ],
)
def test_a_constraint_can_work_with_a_price_for_each_unit(limit):
    study = hx.Study(cooler(), {"area": (1, 40)}, [hx.maximize("duty"), Bill()], [limit])
    assert study.optimize().design["area"] == pytest.approx(3000 / 900, rel=1e-6)
    with pytest.raises(hx.InputError, match="different dimensions"):
        study.replace(constraints=["area * bill.per_area <= 3000 m2"])


@pytest.mark.parametrize("solve_for", ["cold.flow", "length"])
def test_solving_for_one_equality_does_not_open_another(solve_for):
    glycol, propane = hx.Stream("INCOMP::MEG-30%", 8.7, 273.15, 3e5), hx.Stream("Propane", 0.5, 263.15, quality=0.25)
    pack = ChevronPlate(glycol, propane, width=0.4, length=1, plates=60)
    vary, equalities = {"length": (0.4, 1.5), "cold.flow": (0.2, 1)}, ["hot.t_out == -5 degC", "cold.superheat == 5 K"]
    best = hx.Study(pack, vary, [hx.minimize("area")], equalities, solve_for).optimize()
    assert best.status == "optimal"
    assert best.design[["hot.t_out", "cold.superheat"]].tolist() == pytest.approx([268.15, 5], rel=1e-6)
