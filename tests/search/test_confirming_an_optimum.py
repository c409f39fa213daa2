"""A local Pyomo solver first gets the equations as they are near SLSQP's answer, and all of them if it moves on."""

import numpy as np
import pyomo.environ as pyo
import pytest

import hexopt as hx
from hexopt import math as m
from hexopt.backends import pyomo_solver
from hexopt.backends.goals import Outcome
from hexopt.backends.pyomo_model import PyomoModel
from hexopt.study import problem_of
from support.search_toys import Plane


def two_slopes(q):
    """The bowl that holds left of x = 0 is lowest at x = 1, and the one that holds right of it at x = 0.5."""
    return m.where(q.x < 0, 0.5 * (q.x - 1) ** 2 + 0.75, (q.x - 0.5) ** 2 + 1) + (q.y - 1) ** 2


STUDY = hx.Study(Plane(), dict.fromkeys("xy", (-2, 2)), [two_slopes], ["y <= 0.75", "x >= -1.9"])


def test_near_a_design_the_far_branches_and_limits_are_left_out():
    place = np.array([0.25, 0.6875])  # x = −1, y = 0.75
    near, whole = (PyomoModel(problem_of(STUDY), place, near=near).model for near in (True, False))
    assert [key for key, _ in near.limit] == ["y <= 0.75"] and len(whole.limit) == 2
    (near_value,), (whole_value,) = near.quantity.values(), whole.quantity.values()
    assert pyo.value(near_value) == pyo.value(whole_value) == pytest.approx(2.8125)
    near.x["x"] = whole.x["x"] = 0.75  # x = 1
    assert (pyo.value(near_value), pyo.value(whole_value)) == pytest.approx((0.8125, 1.3125))


def test_a_solver_that_moves_on_from_where_slsqp_ended_gets_the_whole_model(monkeypatch):
    def too_soon(_, tasks):
        return [Outcome(np.array([0.25, 0.25]), True) for _ in tasks]

    monkeypatch.setattr(pyomo_solver.Slsqp, "solve", too_soon)
    best = STUDY.optimize(solver="pyomo")
    assert best.status == "optimal"
    assert best.inputs == pytest.approx({"x": 0.5, "y": 0.75}, abs=1e-5)
