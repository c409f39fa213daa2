import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.optimize import minimize

import hexopt as hx
from support.search_toys import Ball, Plane, Zdt

BOTH = [hx.minimize("first"), hx.minimize("second")]


def zdt(shape="convex", **settings):
    return hx.Study(Zdt(shape=shape), dict.fromkeys("abcd", (0, 1)), BOTH, **settings)


def true_front(shape):
    x = np.linspace(0, 1, 200_001) ** 2
    y = {"convex": 1 - np.sqrt(x), "concave": 1 - x**2, "broken": 1 - np.sqrt(x) - x * np.sin(10 * np.pi * x)}[shape]
    return moocore.filter_dominated(np.column_stack([x, y]))


def share_of_hypervolume(found, true):
    low, extent = true.min(axis=0), np.ptp(true, axis=0)
    ours, best = (moocore.hypervolume((f - low) / extent, ref=[1.1] * f.shape[1]) for f in (np.asarray(found), true))
    return ours / best


@pytest.mark.parametrize(("shape", "seed"), [*(("convex", seed) for seed in range(5)), ("concave", 0), ("broken", 0)])
def test_fronts_known_in_closed_form(shape, seed):
    front, true = zdt(shape).pareto(seed=seed), true_front(shape)
    found = front.table[["first", "second"]].to_numpy()
    assert front.status == "optimal"
    assert share_of_hypervolume(found, true) >= 0.995
    np.testing.assert_allclose(found[[0, -1]], true[[0, -1]], atol=1e-3)
    assert front.table[["b", "c", "d"]].max(axis=None) < 1e-6
    assert front.history["hypervolume"].iloc[-2] > front.history["hypervolume"].iloc[0]


@pytest.mark.parametrize(("names", "seed"), [("abc", 0), ("abcd", 0), ("abcde", 0), ("abcde", 1), ("abcde", 2)])
@pytest.mark.slow
def test_many_objectives_cover_the_sphere(names, seed):
    study = hx.Study(Ball(), dict.fromkeys(names, (0, 1)), [hx.maximize(name) for name in names], ["radius <= 1"])
    table = study.pareto(points=100, seed=seed).table
    found = table[list(names)].to_numpy()
    assert len(table) == 100
    np.testing.assert_allclose(table["radius"], 1, atol=1e-6)
    np.testing.assert_allclose(found.max(axis=0), 1, atol=1e-6)
    anywhere = np.abs(np.random.default_rng(0).normal(size=(2000, len(names))))
    anywhere /= np.linalg.norm(anywhere, axis=1, keepdims=True)
    widest_hole = np.linalg.norm(anywhere[:, None] - found, axis=2).min(axis=1).max()
    between = np.linalg.norm(found[:, None] - found, axis=2) + 9 * np.eye(100)
    assert widest_hole < 1.5 * between.min()


@pytest.mark.parametrize("algorithm", [SMSEMOA(pop_size=30), SPEA2(pop_size=30)])
def test_the_users_own_algorithm(algorithm):
    front = zdt().pareto(algorithm=algorithm, points=30)
    assert type(algorithm).__name__ in front.setup["solver"]
    assert share_of_hypervolume(front.table[["first", "second"]], true_front("convex")) > 0.97


def test_an_equality_needs_no_solve_for():
    study = hx.Study(Plane(), dict.fromkeys("xy", (0, 2)), [hx.maximize("x"), hx.maximize("y")], ["radius == 1"])
    table = study.pareto(points=40).table
    assert len(table) == 40
    np.testing.assert_allclose(np.hypot(table["x"], table["y"]), 1, rtol=1e-6)


def test_objectives_that_agree_give_one_design():
    front = hx.Study(Plane(), dict.fromkeys("xy", (1, 2)), [hx.minimize("x"), hx.minimize("radius")]).pareto()
    assert front.table[["x", "y"]].to_numpy() == pytest.approx(np.ones((1, 2)))
    assert "do not conflict" in front.message


def test_a_front_of_catalogue_values_is_the_one_found_by_trying_them_all():
    study = hx.Study(Zdt(), {"a": list(np.linspace(0, 1, 12)), "b": [0.0, 0.5], "shape": ["convex", "broken"]}, BOTH)
    every = study.sweep().table[["first", "second"]].to_numpy()
    found = study.pareto().table[["first", "second"]].to_numpy()
    np.testing.assert_allclose(found, np.unique(moocore.filter_dominated(every), axis=0))


def test_a_front_takes_each_choice_where_it_is_best():
    vary = {"a": (0, 1), "b": [0.0, 0.1, 0.5], "c": (0, 1), "shape": ["concave", "convex", "broken"]}
    table = hx.Study(Zdt(), vary, BOTH).pareto().table
    true = moocore.filter_dominated(np.concatenate([true_front("convex"), true_front("broken")]))
    assert share_of_hypervolume(table[["first", "second"]], true) >= 0.995
    assert {"convex", "broken"} <= set(table["shape"])
    assert (table["b"] == 0).all()


def test_the_plain_pymoo_problem():
    problem = zdt(constraints=["first >= 0.25"]).to_pymoo()
    result = minimize(problem, SMSEMOA(pop_size=20), ("n_gen", 15), seed=1)
    table = problem.table(result.X)
    np.testing.assert_allclose(table[["first", "second"]], result.F)
    assert table["first"].min() >= 0.25


def test_one_objective_makes_no_front():
    with pytest.raises(hx.HexoptError, match="at least two objectives"):
        hx.Study(Plane(), {"x": (0, 1)}, [hx.minimize("x")]).pareto()
