from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import hexopt as hx
from benchmarks import bvp
from hexopt_models import TripleTube
from hexopt_models.thermal.cells import Cells
from support.main_study import exchanger

STREAMS = ("inner", "middle", "outer")
OUTLETS = [f"{name}.t_out" for name in STREAMS]
DROPS = [f"{name}.dp" for name in STREAMS]


def test_reference_designs():
    reference = pd.read_csv(Path(__file__).parents[1] / "data" / "triple_tube.csv")
    designs = reference.drop(columns=[*OUTLETS, *DROPS, "duty", "pumping_power", "total_cost"])
    table = hx.Study(exchanger(correlations="classic"), objectives=["total-cost"]).sweep(designs).table
    np.testing.assert_allclose(table[OUTLETS], reference[OUTLETS], rtol=0, atol=0.03)
    np.testing.assert_allclose(table["duty"], reference["duty"], rtol=1e-3)
    np.testing.assert_allclose(table[[*DROPS, "pumping_power"]], reference[[*DROPS, "pumping_power"]], rtol=5e-3)
    np.testing.assert_allclose(table["total-cost"], reference["total_cost"], rtol=5e-3)


def test_default_correlations_against_solve_bvp():
    designs = pd.DataFrame(bvp.random_designs(40, seed=3))
    water = bvp.fitted_water(degree=10)
    expected = pd.DataFrame(bvp.rate(row, water, tol=1e-4, nodes=81, passes=4) for row in designs.to_dict("records"))
    for cells, kelvin in (16, 0.03), (64, 0.005):
        table = exchanger(cells=cells).rate(designs)
        np.testing.assert_allclose(table[OUTLETS], expected[OUTLETS], rtol=0, atol=kelvin)
        np.testing.assert_allclose(table[DROPS], expected[DROPS], rtol=5e-3)


def exact_outlets(ua, capacities, inlets, counterflow):
    """The linear equations by a matrix exponential, with digits enough for shooting at any NTU."""
    with mpmath.workdps(60 + int(sum(ua) / min(capacities))):
        (u1, u2), (c1, c2, c3) = map(mpmath.mpf, ua), map(mpmath.mpf, capacities)
        c2 = -c2 if counterflow else c2
        slopes = [[-u1 / c1, u1 / c1, 0], [u1 / c2, -(u1 + u2) / c2, u2 / c2], [0, u2 / c3, -u2 / c3]]
        across, start = mpmath.expm(mpmath.matrix(slopes)), mpmath.matrix(inlets)
        if counterflow:
            start[1] = (inlets[1] - across[1, 0] * start[0] - across[1, 2] * start[2]) / across[1, 1]
        end = across * start
        return [float(end[0]), float(start[1] if counterflow else end[1]), float(end[2])]


@pytest.mark.parametrize("arrangement", ["counterflow", "parallel"])
@pytest.mark.parametrize("flows", [(0.4, 1.0, 0.6), (2.0, 0.3, 0.05), (0.01, 0.03, 0.02)])  # two of them balanced
@pytest.mark.parametrize("length", [0.01, 30.0, 1000.0])
def test_constant_coefficients_give_the_exact_solution(arrangement, flows, length):
    fluid = hx.ConstantFluid(cp=4000, density=1000, viscosity=1e-3, conductivity=0.6)
    inlets = (290.0, 350.0, 310.0)
    streams = {name: hx.Stream(fluid, flow, t) for name, flow, t in zip(STREAMS, flows, inlets, strict=True)}
    model = TripleTube(**streams, d1=0.02, d2=0.04, d3=0.06, length=length, arrangement=arrangement)
    ua = model.profile().loc[0, ["wall1.ua", "wall2.ua"]] * length
    expected = exact_outlets(list(ua), [4000 * flow for flow in flows], inlets, arrangement == "counterflow")
    np.testing.assert_allclose(model.rate()[OUTLETS].iloc[0], expected, rtol=0, atol=1e-8)


def test_the_quick_solver_zeroes_the_residuals_that_pyomo_is_given():
    draw = np.random.default_rng(0)
    ua, sides = list(10 ** draw.uniform(-3, 3, (2, 6, 50))), list(draw.uniform(0.5, 2, (2, 6, 50)))
    for counterflow in (True, False):
        cells = Cells.of(ua, sides, draw.uniform(0.5, 4, (6, 50)), counterflow)
        solved = cells.temperatures([290.0, 300.0], 350.0)
        assert np.abs(cells.residuals(*solved)).max() < 1e-9


def test_conductance_adds_films_fouling_and_wall():
    model = exchanger(**{"inner.fouling": 2e-4, "middle.fouling": 1e-4, "material": "copper"})
    at = model.profile().iloc[5]
    resistance = (1 / at["inner.h"] + 2e-4) / 0.050 + np.log(52 / 50) / (2 * 380) + (1 / at["middle.h"] + 1e-4) / 0.052
    assert at["wall1.ua"] == pytest.approx(np.pi / resistance)
    metal = np.pi / 4 * (52**2 - 50**2 + 104**2 - 100**2 + 164**2 - 160**2) * 1e-6 * 30
    assert model.rate().loc[0, "mass"] == pytest.approx(metal * 8940)


@pytest.fixture(scope="module", params=["gnielinski", "classic"])
def wild(request):
    draw, count = np.random.default_rng(7), 4000
    d1 = 10 ** draw.uniform(-2.2, -1, count)
    d2 = d1 + 0.002 + 10 ** draw.uniform(-3, -1.2, count)
    designs = {"d1": d1, "d2": d2, "d3": d2 + 0.004 + 10 ** draw.uniform(-3, -1.2, count)}
    designs |= {
        "length": 10 ** draw.uniform(-1, 3.3, count),
        "arrangement": draw.choice(["counterflow", "parallel"], count),
    }
    for name in STREAMS:
        designs |= {f"{name}.flow": 10 ** draw.uniform(-2.5, 1, count), f"{name}.t_in": draw.uniform(274, 390, count)}
    return exchanger(correlations=request.param).rate(designs)


def test_random_designs_are_all_rated(wild):
    assert (wild["ntu"] > 1000).sum() > 20
    assert wild["middle.reynolds"].min() < 100 < 1e5 < wild["middle.reynolds"].max()
    assert wild["reason"][~wild["feasible"]].str.contains("would boil").all()  # at what is left of its 2 bar
    assert np.isfinite(wild[wild["feasible"]].select_dtypes("number")).all(axis=None)


def test_random_designs_keep_both_laws(wild):
    wild = wild[wild["feasible"]]
    gains = wild[[f"{name}.heat" for name in STREAMS]]
    assert (gains.sum(axis=1).abs() <= 1e-6 * wild["duty"]).all()
    assert (wild[["entropy_heat", "entropy_friction"]] >= 0).all(axis=None)
    inlets = wild[[f"{name}.t_in" for name in STREAMS]]
    assert (wild[OUTLETS].min(axis=1) >= inlets.min(axis=1)).all()
    warming = wild[DROPS].clip(0, 2e5).max(axis=1) / (1000 * 4180)  # by friction: ΔP/(ρ cp) at most
    assert (wild[OUTLETS].max(axis=1) <= inlets.max(axis=1) + 1.05 * warming).all()
    assert wild["effectiveness"].between(0, 1 + 1e-9).all()


def test_heat_and_entropy_are_those_of_coolprop(wild):
    some = wild[wild["middle.p_out"] > 0.2e5][:200]
    entropy = some["middle.entropy_heat"] + some["middle.entropy_friction"]
    for found, key in ((some["middle.heat"], "H"), (entropy, "S")):
        before = PropsSI(key, "T", some["middle.t_in"].to_numpy(), "P", 2e5, "Water")
        after = PropsSI(key, "T", some["middle.t_out"].to_numpy(), "P", some["middle.p_out"].to_numpy(), "Water")
        rounding = 4.2 if key == "H" else 4.2 / 300  # a millikelvin: how closely a fit follows the pressure's effect
        np.testing.assert_allclose(found / some["middle.flow"], after - before, rtol=2e-4, atol=rounding)


def test_a_design_does_not_depend_on_its_neighbours(wild):
    inputs = ["d1", "d2", "d3", "length", "arrangement", "correlations"]
    inputs += [f"{name}.{key}" for name in STREAMS for key in ("flow", "t_in")]
    alone = pd.concat(exchanger().rate(wild.loc[[row], inputs]) for row in range(5))
    np.testing.assert_allclose(alone[OUTLETS], wild[OUTLETS][:5], rtol=1e-12)


def test_a_design_that_cannot_be_built_says_why():
    table = exchanger().rate({"d1": [0.05, 0.099, 0.05], "d2": [0.1, 0.1, 0.157]})
    assert list(table["feasible"]) == [True, False, False]
    assert "d2 must exceed d1" in table["reason"][1]
    assert "d3 must exceed d2" in table["reason"][2]
    assert table.loc[1:, "duty"].isna().all()
    with pytest.raises(hx.HexoptError, match="does not fit"):
        exchanger(d1=0.2).profile()


def test_streams_may_be_given_by_position():
    streams = [hx.Stream("Water", flow, 300) for flow in (1, 2, 3)]
    assert TripleTube(*streams).middle.flow == 2
    with pytest.raises(hx.HexoptError, match="but inner, middle, outer by name"):
        TripleTube(*streams, "parallel")


def test_equal_inlets_exchange_nothing():
    design = exchanger(**{"middle.t_in": "15 degC"}).rate().iloc[0]
    assert design["feasible"]
    assert design["duty"] == design["entropy_heat"] == 0


def test_a_viscous_oil_and_a_gas_are_rated():
    oil, air = hx.Stream("INCOMP::T66", 0.5, "10 degC", "3 bar"), hx.Stream("Air", 0.05, "20 degC", "3 bar")
    model = exchanger(inner=oil, outer=air, middle=hx.Stream("INCOMP::T66", 1.0, "250 degC", "3 bar"))
    draw = np.random.default_rng(1)
    flows = {f"{name}.flow": 10 ** draw.uniform(-2, 0.5, 300) for name in ("inner", "middle")}
    for correlations in ("gnielinski", "classic"):
        table = model.rate(flows | {"length": 10 ** draw.uniform(0, 2.5, 300), "correlations": correlations})
        assert table["feasible"].all()
        assert (table.filter(like=".heat").sum(axis=1).abs() <= 1e-6 * table["duty"]).all()


def test_published_sweep_is_cheapest_at_50_mm():
    study = hx.Study(exchanger(d1="20 mm", correlations="classic"), {"d2": ("40 mm", "130 mm")}, ["total-cost"])
    table = study.sweep(points=10).table
    best = table.loc[table["total-cost"].idxmin()]
    assert best["d2"] == pytest.approx(0.050)
    assert best["total-cost"] == pytest.approx(213_389, rel=5e-3)
    assert best["duty"] == pytest.approx(174.0e3, rel=1e-3)


def test_profile_runs_from_inlets_to_outlets():
    model = exchanger()
    profile, design = model.profile(), model.rate().iloc[0]
    assert list(profile["x"].iloc[[0, -1]]) == pytest.approx([0, 30])
    assert list(profile["middle.t"].iloc[[0, -1]]) == pytest.approx([design["middle.t_out"], 353.15])
    assert list(profile["outer.t"].iloc[[0, -1]]) == pytest.approx([288.15, design["outer.t_out"]])
