"""A user's model gains a kernel with no change, and what a kernel cannot take runs on NumPy with the same result."""

import contextlib
import math

import numpy as np
import pytest

import hexopt as hx
from hexopt import math as m
from hexopt_models import effectiveness
from support.kernels import assert_alike, by_both

X = np.linspace(-1, 3, 9)


def model_of(function):
    class Own(hx.Model):
        x = hx.Input("", "a number", default=1.0)

        def equations(self):
            return {"y": function(self.x)}

    return Own()


def in_place(x):
    y = x * 2
    same = y
    y += 1
    return same


def checked(x):
    if np.any(x < 0):
        raise hx.DesignError("x is negative")
    return np.sqrt(x)


def forgiving(x):
    with contextlib.suppress(Exception):
        return np.array([math.sin(each) for each in x])
    return 0 * x


def masked(x):
    y = np.ones_like(x)
    y[x > 1] = 5
    return y


def halving(x):
    return hx.repeat(lambda values: ([values[0] / 2], values[0] > 0.2), [x], where=x > 0.1, most=3)[0]


TRACED = {
    "NumPy's functions": lambda x: np.exp(-x) * np.hypot(x, 2) + np.where(x > 0, np.log(x), 0),
    "rows of its own": lambda x: (np.arange(4.0)[:, None] * x).sum(axis=0) + np.diff(m.stack([x, x * x]), axis=0)[0],
    "a change in place": in_place,
    "a branch for Pyomo": lambda x: 0 * x if m.is_symbolic(x) else x,
    "a loop": halving,
    "Newton's method": lambda x: hx.solve([1.0, 1.0], x, residuals=lambda s, x: [s[1] - 2, s[0] ** 3 + s[0] - x])[0],
    "a fixed point": lambda x: hx.solve(0.0, x, step=lambda s, x: m.cos(s) + x / 10),
    "a step that runs away": lambda x: hx.solve(0.0, x, step=lambda s, x: 40 * m.tanh(x - s)),
    "a root": lambda x: hx.root(1.0, x, residual=lambda s, x: 1 - s * s / (x + 2)),
}
PARTLY = {"a check of its inputs": checked, "the ε-NTU functions": lambda x: effectiveness(x, 0.5)}
UNTRACED = {
    "a look at other designs": lambda x: x - np.mean(x),
    "the designs reversed": lambda x: x[::-1],
    "its first design": lambda x: x * x[0],
    "a count of the designs": lambda x: x * len(x),
    "an axis after the designs'": lambda x: (x[:, None] * np.arange(3.0)).sum(axis=1),
    "an error that it catches": forgiving,
    "a mask": masked,
    "interpolation": lambda x: np.interp(x, [0, 1, 2], [5, 3, 4]),
    "a branch": lambda x: x if x.max() > 2 else -x,
}


@pytest.mark.parametrize("name", [*TRACED, *PARTLY, *UNTRACED])
def test_a_kernel_changes_no_result(name):
    found, expected, left_to_numpy = by_both(model_of((TRACED | PARTLY | UNTRACED)[name]), {"x": X})
    assert left_to_numpy == (0 if name in TRACED else 2 if name in PARTLY else len(X))
    assert expected.rated.sum() >= 7
    assert_alike(found, expected, 1e-7)


def test_a_loop_takes_each_design_its_own_number_of_steps():
    expected = [-1, -0.5, 0, 0.5 / 8, 1 / 8, 1.5 / 8, 2 / 8, 2.5 / 8, 3 / 8]
    assert model_of(halving).rate({"x": X})["y"].tolist() == expected
    assert model_of(halving).rate({"x": [0.15, 0.3] * 30})["y"].tolist() == [0.075] * 60


def test_a_model_that_draws_random_numbers_draws_them_for_each_design():
    draw = np.random.default_rng(0)
    table = model_of(lambda x: x + draw.normal(size=np.shape(x))).rate({"x": np.zeros(2000)})
    assert table["y"].std() == pytest.approx(1, abs=0.2)


def test_a_global_that_the_user_changes_counts_in_the_next_call():
    centre = [1.0]
    model = model_of(lambda x: (x - centre[0]) ** 2)
    study = hx.Study(model, {"x": (-5, 5)}, [hx.minimize("y")])
    for centre[0] in (1.0, 2.0):
        assert study.optimize().design["x"] == pytest.approx(centre[0], abs=1e-4)
    for centre[0] in (3.0, 4.0):
        assert model.rate({"x": np.zeros(2000)})["y"][0] == centre[0] ** 2


def test_the_log_says_why_a_model_runs_on_numpy(caplog):
    with caplog.at_level("INFO", "hexopt"):
        model_of(UNTRACED["interpolation"]).rate({"x": np.zeros(2000)})
    assert "Own runs on NumPy: it calls numpy.interp" in caplog.text


def test_a_search_tries_newtons_method_only_on_designs_that_are_not_refused_anyway():
    on_numpy = set()

    def residuals(state, x):
        if not m.is_traced(x):
            on_numpy.update(np.ravel(x).tolist())
        return state - x

    def drifting(x):
        state = hx.solve([x] * 13, x, step=lambda state, x: state + 1e-3, residuals=residuals)
        hx.require(state[0], "<", 2.0, "too high")
        return state[0]

    problem = hx.Study(model_of(drifting), {"x": (0, 4)}, [hx.minimize("y")])._problem
    places = np.array([[0.25], [0.75]])
    problem.points(places)  # the first run also checks a user's kernel against NumPy
    on_numpy.clear()
    points = problem.points(places)
    assert points.feasible.tolist() == [True, False] and points.f[0, 0] == pytest.approx(1.0)
    assert on_numpy == {1.0}
