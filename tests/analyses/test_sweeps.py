import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import hexopt as hx
from hexopt import math as m
from support import main_study
from support.search_toys import Plane


class Hill(Plane):
    """Peaks at 1 where x = 0.3, and cannot be built past x = 0.9."""

    def equations(self):
        hx.require(self.x, "<", 0.9, "too far")
        return {"height": m.exp(-(((self.x - 0.3) / 0.1) ** 2)) + 0 * m.sqrt(0.9 - self.x)}


def test_a_grid_holds_every_combination():
    table = hx.Study(Plane(), {"x": (0, 1), "y": [5.0, 3.0]}).sweep(points=3).table
    assert table[["x", "y"]].to_numpy().tolist() == [[x, y] for x in (0, 0.5, 1) for y in (3, 5)]
    np.testing.assert_allclose(table["radius"], np.hypot(table["x"], table["y"]))


def test_solve_for_takes_the_first_crossing_and_marks_what_is_out_of_reach():
    study = hx.Study(Hill(), {"x": (0, 1)}, constraints=["height == y"], solve_for="x")
    table = study.sweep({"y": [0.1, 0.999, 1.5]}).table
    np.testing.assert_allclose(table["x"][:2], 0.3 - 0.1 * np.sqrt(-np.log([0.1, 0.999])), atol=1e-7)
    assert list(table["feasible"]) == [True, True, False]
    assert table["reason"][2] == "no x from 0 to 1 gives height == y: the nearest is 1"


def test_solve_for_needs_no_bounds():
    study = hx.Study(main_study.exchanger(), constraints=["duty == 20 kW"], solve_for="length")
    design = study.sweep().table.iloc[0]
    assert main_study.exchanger(length=design["length"]).rate().loc[0, "duty"] == pytest.approx(20e3, rel=1e-6)


def test_a_strict_study_forbids_what_is_otherwise_flagged():
    study = hx.Study(main_study.exchanger(), {"d1": ["10 mm", "50 mm"]})
    assert list(study.sweep().table["warnings"] != "") == [True, False]
    assert list(study.sweep().table["feasible"]) == [True, True]
    assert list(study.replace(strict=True).sweep().table["feasible"]) == [False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"x": (2, 1)}}, "bounds of x.*reversed"),
        ({"vary": {"x": (1, 2, 3)}}, "catalogue as a list"),
        ({"vary": {"x": 1.0}}, "cannot vary"),
        ({"vary": {"xx": (1, 2)}}, "did you mean 'x'"),
        ({"vary": {"x": (1, 2)}, "solve_for": "x"}, "needs an equality"),
        ({"vary": {"x": [1, 2]}, "solve_for": "x", "constraints": ["radius == 1"]}, "any value in a range"),
        ({"objectives": [hx.minimize("radios")]}, "did you mean 'radius'"),
        ({"objectives": [hx.minimize("x"), hx.maximize("x")]}, "two objectives are named"),
    ],
)
def test_a_study_that_makes_no_sense_is_refused(arguments, message):
    with pytest.raises(hx.HexoptError, match=message):
        hx.Study(Plane(), **arguments)


def test_a_vast_sweep_is_refused_with_the_limit():
    with pytest.raises(hx.HexoptError, match="1,000,000,000,000 designs, and the limit is 20,000,000"):
        hx.Study(Plane(), dict.fromkeys("xyz", (0, 1))).sweep(points=10_000)


def test_each_section_is_drawn_from_its_own_designs_streams_and_choices():
    class Nozzle(hx.Model):
        stream = hx.Part(hx.Stream, "what flows through it")
        shape = hx.Choice(["circle", "rectangle"], "its shape", default="circle")

        def equations(self):
            return {"area": self.stream.flow / self.stream.inlet.density}

        def section(self):
            width = float(self.stream.flow / self.stream.inlet.density)
            return [hx.Shape(self.shape, "wall", 2 * width, 1.0), hx.Shape(self.shape, "stream", width, 1.0)]

    vary = {"stream.flow": (1, 2), "stream.t_in": [300.0, 360.0, 420.0], "shape": ["circle", "rectangle"]}
    sweep = hx.Study(Nozzle(hx.Stream("Water", 1, 300, 2e5)), vary).sweep(points=3)
    table, bores = sweep.table, sweep.extras["sections"][1::2]
    assert bores["design"].tolist() == list(range(18)) and bores["kind"].tolist() == table["shape"].tolist()
    density = PropsSI("D", "T", table["stream.t_in"].to_numpy(), "P", 2e5, "Water")
    np.testing.assert_allclose(bores["width"], table["stream.flow"] / density, rtol=1e-3)
