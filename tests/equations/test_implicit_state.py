"""`solve` takes its guess and its residuals in any of their forms, on arrays, in a kernel and on Pyomo."""

import numpy as np
import pytest

import hexopt as hx
from hexopt import math as m
from support.kernels import by_both

FORMS = {  # each gives the y for which y³ = x
    "a number": lambda x: hx.solve(1.0, x, residuals=lambda y, x: y**3 - x),
    "a number and a list": lambda x: hx.solve(1.0, x, residuals=lambda y, x: [y[0] ** 3 - x]),
    "a number for each design": lambda x: hx.solve(x, x, residuals=lambda y, x: y[0] ** 3 - x),
    "two lists": lambda x: hx.solve([1.0, x], x, residuals=lambda s, x: [s[0] ** 2 - s[1], s[0] * s[1] - x])[0],
    "a stack": lambda x: hx.solve(m.stack([1.0]), x, residuals=lambda y, x: m.stack([y[0] ** 3 - x]))[0],
    "an array of one": lambda x: hx.solve(np.array([1.0]), x, residuals=lambda y, x: y**3 - x)[0],
    "a step": lambda x: hx.solve(1.0, x, step=lambda y, x: [(2 * y[0] + x / y[0] ** 2) / 3]),
}


def model_of(form):
    class Cube(hx.Model):
        x = hx.Input("", "a volume", default=8.0, above=0)

        def equations(self):
            return {"y": form(self.x)}

    return Cube()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_on_every_path(form):
    model = model_of(FORMS[form])
    assert model.rate()["y"][0] == pytest.approx(2)
    for count in (1, 2, 5, 1500):
        x = np.linspace(1, 27, count)
        np.testing.assert_allclose(model.rate({"x": x})["y"], np.cbrt(x), rtol=1e-8)
    study = hx.Study(model, {"x": (1, 64)}, [hx.minimize("x")], ["y >= 3"])
    for solver in ("scipy", "pyomo"):
        best = study.optimize(solver=solver)
        assert best.design["x"] == pytest.approx(27, rel=1e-5) and not best.warnings


CREEPING = {  # each goes a small share of the way to the y for which y³ = x
    "alone": lambda x, share: hx.solve(1.5, x, step=lambda y, x: y - share * (y - x / y**2)),
    "beside a quick unknown": lambda x, share: hx.solve(
        [1.5, 1.0], x, step=lambda s, x: [s[0] - share * (s[0] - x / s[0] ** 2), (s[1] + x / s[1]) / 2]
    )[0],
    "a long state": lambda x, share: hx.solve([1.5] * 20, x, step=lambda y, x: y - share * (y - x / y**2))[0],
}


@pytest.mark.parametrize("share", [1e-4, 1e-7])
@pytest.mark.parametrize("form", CREEPING)
def test_a_step_that_creeps_is_not_taken_for_the_solution(form, share):
    x = np.linspace(1, 8, 15)
    for found in by_both(model_of(lambda x: CREEPING[form](x, share)), {"x": x})[:2]:
        np.testing.assert_allclose(found.column("y"), np.cbrt(x), atol=2e-4)


def test_too_few_residuals_are_named():
    with pytest.raises(hx.InputError, match="has 2 unknowns, so return as many values, not 1"):
        model_of(lambda x: hx.solve([1.0, 1.0], x, residuals=lambda s, x: [s[0] - x])[0]).rate()


class Unlike(hx.Model):
    """The square root of a, as a temperature and as a thickness in metres."""

    a = hx.Input("", "a number", default=4.0)
    scaled = hx.Choice([True, False], "whether the scales are given", default=True)

    def equations(self):
        def residuals(x, a):
            return [(x[0] / 100) ** 2 - a, 1e-8 * ((1e8 * x[1]) ** 2 - a)]

        each = {"scale": [100, 1e-8], "bounds": ([0, 0], [1e4, 1e-6])} if self.scaled else {}
        large, small = hx.solve([100.0, 1e-8], self.a, residuals=residuals, **each)
        return {"large": large / 100, "small": small * 1e8}


@pytest.mark.parametrize("count", [3, 1200])
@pytest.mark.parametrize("scaled", [True, False])
def test_unknowns_of_very_different_sizes(scaled, count):
    a = np.linspace(2, 49, count)
    table = Unlike(scaled=scaled).rate({"a": a})
    np.testing.assert_allclose(table[["large", "small"]], np.sqrt(np.c_[a, a]), rtol=1e-7)


def test_pyomo_takes_a_scale_and_bounds_for_each_unknown():
    study = hx.Study(Unlike(), {"a": (1, 50)}, [hx.minimize("a")], ["small >= 3"])
    best = study.optimize(solver="pyomo")
    assert best.design["a"] == pytest.approx(9, rel=1e-5) and not best.warnings
