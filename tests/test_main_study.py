import moocore
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from support import main_study
from support.main_study import BOUNDS, OBJECTIVES, exchanger

VARIABLES = list(BOUNDS)


@pytest.fixture(scope="module")
def study():
    return main_study.study(OBJECTIVES)


@pytest.fixture(scope="module")
def grid(study):
    """Every buildable pair of diameters on a dense grid, each at its own length."""
    table = study.sweep(points=101).table
    return table[table["feasible"]]


@pytest.fixture(scope="module")
def optima(study):
    return {name: study.optimize(name, solver="scipy") for name in OBJECTIVES}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_scipy_and_pyomo_agree_and_no_grid_point_beats_them(study, grid, optima, objective):
    first, second = optima[objective], study.optimize(objective, solver="pyomo")
    assert first.status == second.status == "optimal"
    assert first.design[objective] == pytest.approx(second.design[objective], rel=1e-6)
    assert grid[objective].min() >= first.design[objective] * (1 - 1e-6)
    assert first.design["duty"] == pytest.approx(170e3, rel=1e-6)


@pytest.mark.parametrize("changes", [{}, {"correlations": "classic", "arrangement": "parallel"}])
def test_pyomo_quantities_equal_the_array_path(changes):
    design = {"d1": 0.06, "d2": 0.12, "length": 21.0}
    study = main_study.study(OBJECTIVES, **changes)
    algebra = study.to_pyomo(at=design)
    algebra.x.fix()
    algebra.limit.deactivate()
    for variable in algebra.state.values():  # so that the solver has to find the profile itself
        variable.set_value(0.8 * variable.value)
    pyo.assert_optimal_termination(pyo.SolverFactory("pounce").solve(algebra, options={"tol": 1e-10}))
    expected = study.replace(solve_for=None).sweep(pd.DataFrame([design])).table.iloc[0]
    assert {"duty", "middle.dp", "entropy_heat", *OBJECTIVES} <= set(algebra.quantity)
    for name in algebra.quantity:
        assert pyo.value(algebra.quantity[name]) == pytest.approx(expected[name], rel=1e-6), name


@pytest.fixture(scope="module")
def reference_front(grid, optima):
    ends = [optima[name].table for name in OBJECTIVES[:2]]
    return moocore.filter_dominated(pd.concat([grid, *ends])[OBJECTIVES[:2]].to_numpy())


@pytest.fixture(scope="module")
def two_objectives():
    return main_study.study()


@pytest.mark.parametrize("seed", range(1, 6))
def test_front_is_feasible_optimal_and_reaches_its_ends(two_objectives, reference_front, optima, seed):
    front = two_objectives.pareto(seed=seed)
    assert front.status == "optimal"
    assert front.table["feasible"].all()
    assert front.table["polished"].mean() > 0.95
    again = exchanger().rate(front.table[VARIABLES])
    np.testing.assert_allclose(again["duty"], 170e3, rtol=1e-6)
    assert (again["middle.dp"] <= 50e3).all()

    found = front.table[OBJECTIVES[:2]].to_numpy()
    assert moocore.is_nondominated(found).all()
    np.testing.assert_allclose(found.min(axis=0), [optima[name].design[name] for name in OBJECTIVES[:2]], rtol=1e-5)
    low, extent = reference_front.min(axis=0), np.ptp(reference_front, axis=0)
    ours, dense = (moocore.hypervolume((f - low) / extent, ref=[1.1, 1.1]) for f in (found, reference_front))
    assert ours >= 0.995 * dense
    steps = np.linalg.norm(np.diff(found / extent, axis=0), axis=1)
    assert np.quantile(steps, 0.95) < 1.1 * np.quantile(steps, 0.05)  # the front has one true gap
    to_nearest = np.linalg.norm((reference_front[:, None] - found) / extent, axis=2).min(axis=1)
    assert np.quantile(to_nearest, 0.9) < np.median(steps)


def test_the_same_seed_gives_the_same_front():
    first, second = (main_study.study().pareto(seed=4, points=20).table for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.mark.parametrize("run", ["scipy", "pyomo", "front"])
def test_an_impossible_duty_is_infeasible_with_the_nearest_design(run):
    study = main_study.study(duty="10 MW")
    result = study.pareto() if run == "front" else study.optimize("total-cost", solver=run)
    nearest, missed = result.table.iloc[0], result.extras["constraints"].query("miss > 0")
    assert result.status == "infeasible"
    assert not nearest["feasible"]
    assert 0.98 * 226.6e3 < nearest["duty"] < 226.6e3  # 3000 kg/h of water cooled from 80 to 15 °C
    assert list(missed["constraint"]) == ["duty == 10 MW"]
    assert missed["miss"].item() == pytest.approx(10e6 - nearest["duty"])
    assert "meets duty == 10 MW, even with the other limits lifted (the closest has 0.226 MW)" in result.message
