"""The optimisers against the closed forms of the entropy generation method."""

import numpy as np
import pytest

import hexopt as hx
from hexopt_models import HeatedDuct, Regenerator

SOLVERS = ["scipy", "pyomo", "pymoo"]
MU, CP, K, RHO, T, FLOW, HEAT = 1.85e-5, 1007, 0.026, 1.18, 300, 0.05, 200
DUCT = HeatedDuct(
    stream=hx.Stream(hx.ConstantFluid(cp=CP, density=RHO, viscosity=MU, conductivity=K), FLOW, T), heat_per_length=HEAT
)
FACTOR = (32 / (6 * 0.023 * 0.046 * np.pi**4)) ** (1 / 5.6)  # published as 2.023
BEST_RE = FACTOR * (CP * MU / K) ** (-0.4 / 5.6) * (FLOW**2 * HEAT**2 * RHO**2 / (K * T * MU**5)) ** (1 / 5.6)


def helium(density, t_in, pressure, flow=1):
    fluid = hx.ConstantFluid(cp=5193, density=density, viscosity=3.4e-5, conductivity=0.2708, gas_constant=0.4 * 5193)
    return hx.Stream(fluid, flow, t_in, pressure)


HELIUM = Regenerator(
    cold=helium(5.2, 420, 7.09e6),
    hot=helium(2.6, 887, 3.55e6),
    re_cold=2e4,
    st_cold=0.004,
    f_cold=0.036,
    g_cold=0.0092,
    s_cold=6344,
    re_hot=2.6e4,
    st_hot=0.0073,
    f_hot=0.079,
    g_hot=0.0084,
    s_hot=3476,
)
THETA = (np.sqrt(887 / 420) - np.sqrt(420 / 887)) ** 2
X, Y, RE = THETA / 0.004, 0.4 * 0.036, 2e4
PER_AREA, PER_VOLUME = np.sqrt(2 * 5.2 * 7.09e6), 8 * 5.2 * 7.09e6 / 3.4e-5
FREE = {"g_cold": (1e-3, 0.1), "s_cold": (100, 1e5)}


def best(model, vary, objective, constraints=(), solver="scipy"):
    result = hx.Study(model, vary, [objective], constraints).optimize(solver=solver)
    assert result.status == "optimal"
    return result.design


def close(expected):
    return pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("vary", [{"reynolds": (1e4, 1e6)}, {"diameter": (0.005, 0.5)}], ids=str)
def test_the_duct_optimum(vary, solver):
    design = best(DUCT, vary, "entropy", solver=solver)
    assert pytest.approx(2.023, abs=5e-4) == FACTOR
    assert [design["reynolds"], design["best_reynolds"]] == close([BEST_RE] * 2)
    assert design["entropy.phi"] == pytest.approx(1 / 6, rel=6e-5)  # φ goes as Re^5.6


def test_the_duct_away_from_its_optimum():
    ratio = np.array([0.3, 1, 2.5])
    table = DUCT.rate({"reynolds": ratio * BEST_RE})
    np.testing.assert_allclose(
        table.entropy_generation / table.entropy_generation[1], (6 * ratio**-0.8 + ratio**4.8) / 7
    )
    nusselt, f = 0.023 * table.reynolds**0.8 * (CP * MU / K) ** 0.4, 0.046 * table.reynolds**-0.2
    np.testing.assert_allclose(table.entropy_heat, HEAT**2 / (np.pi * K * T**2 * nusselt))
    np.testing.assert_allclose(table.entropy_friction, 32 * FLOW**3 * f / (np.pi**2 * RHO**2 * T * table.diameter**5))


def test_the_duct_of_least_area_for_an_allowed_entropy():
    # With the duty fixed, Ṡ_heat ∝ D^1.8/A and Ṡ_friction ∝ A/D^5.8, so φ = 1.8/5.8 at any area.
    vary = {"diameter": (0.01, 0.3), "length": (0.1, 100)}
    design = best(DUCT.replace(duty=500), vary, hx.minimize("area"), ["entropy_generation <= 0.1 W/K"])
    assert design["entropy_friction"] / design["entropy_heat"] == pytest.approx(1.8 / 5.8, rel=1e-4)


def test_the_duct_says_when_it_is_out_of_range():
    assert "Re is below" in DUCT.rate({"reynolds": 1500}).warnings[0]
    with pytest.raises(hx.InputError, match="diameter or reynolds"):
        DUCT.rate()


@pytest.mark.parametrize("solver", SOLVERS)
class TestOneSide:
    def test_at_fixed_mass_velocity(self, solver):
        design = best(HELIUM, {"s_cold": FREE["s_cold"]}, "entropy", solver=solver)
        assert [design["s_cold"], design["cold.ns"]] == close([np.sqrt(X / Y) / 0.0092, 2 * 0.0092 * np.sqrt(X * Y)])

    def test_at_fixed_area(self, solver):
        design, a = best(HELIUM, FREE, "entropy", ["cold.area == 80 m^2"], solver), 80 * PER_AREA
        least = 4 * 3**-0.75 * X**0.75 * Y**0.25 / np.sqrt(a)
        assert [design["g_cold"], design["cold.ns"]] == close([(X / (3 * Y * a**2)) ** 0.25, least])

    def test_at_fixed_volume(self, solver):
        design, v = best(HELIUM, FREE, "entropy", ["cold.volume == 0.2 m^3"], solver), 0.2 * PER_VOLUME
        least = 3 * 2 ** (-2 / 3) * X ** (2 / 3) * (Y * RE / v) ** (1 / 3)
        assert [design["g_cold"], design["cold.ns"]] == close([(X * RE**2 / (2 * Y * v**2)) ** (1 / 6), least])

    def test_at_fixed_area_and_volume(self, solver):
        held = ["cold.area == 80 m^2", "cold.volume == 0.2 m^3"]
        design = best(HELIUM, FREE | {"re_cold": (1e3, 1e6)}, "entropy", held, solver)
        assert design["re_cold"] == close(0.2 * PER_VOLUME * (80 * PER_AREA) ** -1.5 * (X / (3 * Y)) ** 0.25)
        assert design["cold.phi"] == pytest.approx(1 / 3, rel=4e-5)  # φ goes as g⁴

    def test_least_area(self, solver):
        design = best(HELIUM, FREE, hx.minimize("cold.area"), ["cold.ns <= 0.031"], solver)
        assert design["cold.area"] * PER_AREA == close(16 * 3**-1.5 * X**1.5 * Y**0.5 / 0.031**2)

    def test_least_volume(self, solver):
        design = best(HELIUM, FREE, hx.minimize("cold.volume"), ["cold.ns <= 0.031"], solver)
        assert design["cold.volume"] * PER_VOLUME == close(27 * X**2 * Y * RE / (4 * 0.031**3))


@pytest.mark.parametrize(
    ("side", "ns", "st", "published"),
    [
        ("cold", 0.031, 0.004, (0.0092, 6344, 8.6e-3, 13.64, 80.21, 0.0194)),
        ("hot", 0.031, 0.0073, (0.0084, 3476, 24.49e-3, 21.29, 96.32, 0.0194)),
        ("cold", 0.034, 0.004, (0.0101, 5784, 7.8e-3, 11.3, 66.68, 0.021)),
        ("hot", 0.028, 0.0095, (0.0086, 2957, 23.8e-3, 17.6, 79.53, 0.0175)),
    ],
)
def test_the_helium_table(side, ns, st, published):
    model = HELIUM.replace({f"st_{side}": st})
    vary = {f"g_{side}": (1e-3, 0.1), f"s_{side}": (100, 1e5)}
    design = best(model, vary, hx.minimize(f"{side}.area"), [f"{side}.ns <= {ns}"])
    found = [design[name] for name in (*vary, *(f"{side}.{q}" for q in ("hydraulic_diameter", "length", "area")))]
    found.append(design[f"{side}.dp"] / design[f"{side}.pressure"])
    assert found == pytest.approx(published, rel=0.015)  # the source rounds θ = 0.585 to 0.59, and A goes as θ^1.5


def test_the_helium_pair():
    row = HELIUM.rate().iloc[0]
    assert (row.ntu, row.effectiveness, row.warnings) == (
        pytest.approx(12.68, abs=0.01),
        pytest.approx(0.927, abs=5e-4),
        "",
    )
    eps = row.effectiveness
    assert row.ns_exact == pytest.approx(np.log1p(THETA * eps * (1 - eps)) - 0.8 * np.log(1 - 0.01936), rel=1e-3)


@pytest.mark.parametrize("solver", ["scipy", "pyomo"])
def test_ns_is_split_so_that_the_lengths_match(solver):
    model = HELIUM.replace(surface_cold="smooth tube", surface_hot=lambda re, pr: (0.4 * re**-0.4, 0.6 * re**-0.2))
    vary = FREE | {"g_hot": (1e-3, 0.1), "s_hot": (100, 1e5), "re_hot": (3e3, 1e5)}
    held = ["entropy <= 0.062", "cold.length == hot.length", "area_ratio == 1.2"]
    result = hx.Study(model, vary, [hx.minimize("area"), "entropy"], held).optimize(solver=solver)
    design = result.design
    assert result.status == "optimal"
    assert design["cold.length"] == close(design["hot.length"])
    assert design["cold.ns"] + design["hot.ns"] == close(0.062)
    assert design["hot.ntu"] == close(design["s_hot"] * 0.4 * design["re_hot"] ** -0.4)


@pytest.mark.parametrize("least", ["cold", "hot"])
def test_an_unbalanced_pair_weights_its_sides(least):
    other, w = {"cold": "hot", "hot": "cold"}[least], 0.95
    even, row = HELIUM.rate().iloc[0], HELIUM.rate({f"{least}.flow": w}).iloc[0]
    assert 1 / row.ntu == close(1 / row[f"{least}.ntu"] + w / row[f"{other}.ntu"])
    assert [row[f"{least}.phi"], row[f"{other}.phi"]] == close([w * even[f"{least}.phi"], even[f"{other}.phi"] / w])
    tau = row[f"{least}.t_in"] / row[f"{other}.t_in"]
    imbalance = w * np.log(1 / tau) + np.log(1 - w * (1 - tau))
    assert row.entropy_generation / row.c_max == close(imbalance + row["hot.ns"] + row["cold.ns"])


@pytest.mark.parametrize(
    ("change", "warning"),
    [({"s_cold": 500}, "effectiveness"), ({"g_hot": 0.03}, "hot.dp"), ({"hot.flow": 2}, "balance")],
)
def test_the_regenerator_warns_outside_the_method(change, warning):
    assert warning in HELIUM.rate(change).warnings[0]


def test_a_function_is_pointed_to_its_place():
    with pytest.raises(hx.InputError, match="surface_hot=lambda"):
        HELIUM.replace(st_hot=lambda re: 0.01)


def test_a_ducts_one_stream_is_named_once():
    boiling = HeatedDuct(hx.Stream("Water", 0.001, 370, 1e5), heat_per_length=1e4, diameter=0.01)
    assert boiling.rate()["reason"][0].startswith("the stream would boil")
