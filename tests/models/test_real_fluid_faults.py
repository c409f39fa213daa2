"""Jobs in which a simple treatment of fluids gives a plausible wrong number. Each stands for its kind."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import solve_ivp

import hexopt as hx
from hexopt_models import DoublePipe, HeatedDuct, ShellAndTube, TripleTube, TwoStream

S = hx.Stream
LAMINAR = pd.read_csv(Path(__file__).parents[1] / "data" / "laminar.csv")


def bath(t):
    """A stream that holds the wall at its own temperature."""
    return S(hx.ConstantFluid(cp=1e9, density=1e6, viscosity=1e-3, conductivity=1e6), 1, t, 1e7)


def oil(grade, cp=(2000, 2000)):
    t = np.linspace(283.15, 393.15, 23)
    nu = np.exp(np.exp(np.log(np.log(grade + 0.7)) - 3.684 * np.log(t / 313.15))) - 0.7
    columns = {"cp": np.linspace(*cp, 23), "density": 860 + 0 * t, "conductivity": 0.13 + 0 * t}
    return hx.TableFluid({"T [K]": t, "viscosity [Pa s]": nu * 860e-6, **columns})


@pytest.mark.parametrize("row", list(LAMINAR.itertuples()), ids=lambda row: f"{row.grade}-{row.t_in}")
@pytest.mark.parametrize("kind", [DoublePipe, ShellAndTube])
def test_laminar_oil_against_a_solution_on_a_radial_grid(kind, row):
    side, count = "hot" if row.t_in > row.t_wall else "cold", 1 if kind is DoublePipe else 50
    streams = [S(oil(row.grade), count * row.flow, row.t_in, 5e5), bath(row.t_wall)][:: 1 if side == "hot" else -1]
    if kind is DoublePipe:
        model = DoublePipe(*streams, d1=row.diameter, wall1=0, d2=2 * row.diameter)
    else:
        model = ShellAndTube(*streams, tubes=count, tube_diameter=row.diameter, wall=0, passes=1, baffles=9)
    found = model.replace(tube_side=side, length=row.length).rate().iloc[0]
    assert found["duty"] / count == pytest.approx(row.duty, rel=0.08)
    assert found[f"{side}.dp"] == pytest.approx(row.dp_friction, rel=0.35)


def test_a_laminar_annulus_heated_on_both_walls():
    fluid = hx.ConstantFluid(cp=2000, density=860, viscosity=0.02, conductivity=0.13)
    model = TripleTube(
        bath(293.15), S(fluid, 0.02, "80 degC"), bath(293.15), d1=0.032, d2=0.04, d3=0.06, wall1=0, wall2=0
    )
    study = hx.Study(model, {"length": (0.5, 10)}, [], ["middle.t_out == 30 degC"], "length")
    assert study.sweep().table["length"][0] == pytest.approx(2.45, rel=0.1)


@pytest.mark.parametrize("solver", ["scipy", "pyomo"])
def test_a_wider_range_of_pressures_finds_no_worse_a_gas_cooler(solver):
    model = TwoStream(S("CO2", 1, "120 degC", "100 bar"), S("Water", 2, "20 degC", "3 bar"))
    wide, narrow = (
        hx.Study(model, {"ua": (500, 6000), "hot.pressure": (low, 130e5)}, [hx.maximize("duty")]).optimize(
            solver=solver
        )
        for low in (60e5, 120e5)
    )
    assert wide.status == "optimal"
    assert wide.design["duty"] == pytest.approx(narrow.design["duty"], rel=1e-4)
    h = PropsSI("H", "T", [393.15, wide.design["hot.t_out"]], "P", 130e5, "CO2")
    assert wide.design["duty"] == pytest.approx(h[0] - h[1], rel=1e-3)


def test_the_least_entropy_is_positive():
    model = TwoStream(S("Air", 2, "300 degC", "3 bar"), S("INCOMP::T66", 1, "20 degC", "3 bar"))
    best = hx.Study(model, {"hot.flow": (1.5, 2.5), "ua": (1e3, 1e5)}, ["entropy"], ["duty >= 400 kW"]).optimize()
    assert best.status == "optimal"
    assert best.design["entropy"] > 0 and best.design["pinch"] > 0


def test_effectiveness_goes_by_enthalpy():
    model = TwoStream(S("INCOMP::T66", 1, "200 degC", "3 bar"), S("Water", 5, "30 degC", "5 bar"), effectiveness=0.4)
    assert model.rate()["duty"][0] == pytest.approx(128.6e3, rel=1e-3)


def test_a_gas_cools_as_its_pressure_falls():
    model = TwoStream(S("Methane", 1, "15 degC", "70 bar"), S("Water", 5, "1 degC"), t_hot_out="7 degC", dp_hot="1 bar")
    row = model.rate().iloc[0]
    assert (row["duty"], row["hot.t_out"], row["hot.p_out"]) == pytest.approx((21.38e3, 280.15, 69e5), rel=1e-3)


def test_a_liquid_boils_at_its_outlets_pressure():
    model = DoublePipe(S("Water", 2, "115 degC", "5 bar"), S("Water", 0.6, "90 degC", "2 bar"), d1=0.02, d2=0.05)
    assert model.rate({"length": [20, 55]})["reason"].str.contains("cold stream would boil").tolist() == [False, True]


def test_a_gas_thins_speeds_up_and_chokes():
    model = DoublePipe(bath(293.15), S("Air", 0.05, "20 degC", "2 bar"), d1=0.02, d2=0.04, length=10)
    table = model.rate({"cold.flow": [0.05, 0.065, 0.2]})
    flux, rt = 0.05 / (np.pi * 1e-4), 287.05 * 293.15
    heads = 500 / (1.8 * np.log10(flux * 0.02 / 1.82e-5) - 1.5) ** 2 + 1.5
    isothermal = solve_ivp(
        lambda _, p: -heads * flux**2 * rt / (2 * p) / (1 - flux**2 * rt / p**2), (0, 1), [2e5], rtol=1e-8
    )
    assert table["cold.dp"][0] == pytest.approx(2e5 - isothermal.y[0, -1], rel=5e-3)
    assert table["cold.dp"][0] == pytest.approx(66e3, rel=0.03)
    assert table["reason"].str.contains("cold stream would choke").tolist() == [False, True, True]


def test_a_heated_gas_pays_for_its_acceleration_and_has_a_poorer_film():
    model = DoublePipe(bath(823.15), S("Air", 0.02, "20 degC", "3 bar"), d1=0.025, d2=0.045, length=1, wall1=0)
    row, bare = model.rate({"cold.dp_factor": [1, 0]}).to_dict("records")
    v_in, v_out = 1 / PropsSI("D", "T", [293.15, row["cold.t_out"]], "P", 3e5, "Air")
    assert bare["cold.dp"] == pytest.approx(row["cold.mass_velocity"] ** 2 * (v_out - v_in), rel=5e-3)
    assert 0.2 < bare["cold.dp"] / row["cold.dp"] < 0.4
    hot, mild = (model.replace({"hot.t_in": t}).profile()["cold.h"].iloc[0] for t in (823.15, 293.16))
    assert hot / mild == pytest.approx((293.15 / 823.15) ** 0.5, rel=2e-3)


def test_a_changing_cp_costs_a_strict_study_nothing():
    model = ShellAndTube(
        S(oil(5, cp=(1800, 2250)), 10, "118 degC", "6 bar"), S("Water", 14, "15 degC", "4 bar"), tube="3/4 in 16 BWG"
    ).replace(shell_diameter=0.5, baffle_spacing=0.25, passes=1)
    study = hx.Study(model, {"length": (1, 20)}, [hx.minimize("area")], ["hot.t_out <= 30 degC"])
    free, strict = (study.replace(strict=strict).optimize() for strict in (False, True))
    assert strict.status == "optimal"
    assert strict.design["area"] == pytest.approx(free.design["area"])


def cooled(stream, **size):
    return TwoStream(stream, S("Air", 50, "20 degC"), **size).rate().iloc[0]


@pytest.mark.parametrize(
    ("inlet", "words"),
    [(("143.6 degC", "4 bar"), "taken as a liquid.*quality=1"), (("130 degC",), "no pressure.*it is steam")],
)
def test_an_inlet_that_may_not_be_meant_gets_a_warning(inlet, words):
    with pytest.warns(hx.HexoptWarning, match=words):
        stream = S("Water", 2, *inlet)
    row = cooled(stream, ua=100)
    assert row["feasible"] and pd.Series(row["warnings"]).str.contains(words).all()


def test_an_ordinary_inlet_gets_none():
    with warnings.catch_warnings(action="error"):
        assert cooled(S("Water", 2, "130 degC", 101325.0), ua=100)["warnings"] == ""
        assert cooled(S("Air", 2, "130 degC"), ua=100)["warnings"] == ""


def test_a_rows_phase_is_its_own():
    model = TwoStream(S("Water", 1, "80 degC", "2 bar"), S("Air", 50, "20 degC"), duty=1e4)
    table = model.rate({"hot.t_in": [353.15, 473.15, 473.15], "hot.pressure": [2e5, 2e5, 40e5]})
    cp = PropsSI(
        "C",
        "T",
        (table["hot.t_in"] + table["hot.t_out"]).to_numpy() / 2,
        "P",
        table["hot.pressure"].to_numpy(),
        "Water",
    )
    np.testing.assert_allclose(table["hot.t_in"] - table["hot.t_out"], 1e4 / cp, rtol=1e-3)
    assert table["warnings"].str.contains("enters as a vapour").tolist() == [False, True, False]


def test_a_liquid_mixtures_viscosity_is_flagged_where_it_is_used_and_can_be_overruled():
    name = "Water[0.7274]&Methanol[0.2726]"
    hot, pipe = S("Water", 1, "50 degC", "3 bar"), {"d1": 0.03, "d2": 0.05, "length": 6}
    assert TwoStream(hot, S(name, 1, "20 degC", "3 bar"), ua=1e3).rate()["warnings"][0] == ""
    assert "mixing rule" in DoublePipe(hot, S(name, 1, "20 degC", "3 bar"), **pipe).rate()["warnings"][0]
    data = hx.TableFluid({"T [degC]": [0, 60], "k [W/m K]": [0.37, 0.39]})
    own = S(hx.RealFluid(name, viscosity="1.8 mPa s", transport=data), 1, "20 degC", "3 bar")
    row = DoublePipe(hot, own, **pipe).rate().iloc[0]
    assert row["warnings"] == ""
    assert row["cold.reynolds"] == pytest.approx(4 / (np.pi * 0.03 * 1.8e-3))


def test_a_property_that_is_not_used_limits_nothing():
    streams = S("Neon", 0.01, 300, 5e5), S("Neon", 0.01, 100, 2e5)
    assert TwoStream(*streams, ua=50).rate()["feasible"][0]
    with pytest.raises(hx.InputError, match="needs the viscosity of Neon.*RealFluid"):
        DoublePipe(*streams, d1=0.02, d2=0.04, length=3).rate()


def test_a_glycol_that_would_boil_is_flagged():
    model = TwoStream(S("Water", 5, "110 degC", "3 bar"), S("INCOMP::MEG-10%", 1, "20 degC", "0.2 bar"))
    table = model.rate({"t_cold_out": ["55 degC", "96 degC"]})
    assert table["warnings"][0] == ""
    assert "would boil" in table["warnings"][1] and "below 60." in table["warnings"][1]


def test_a_flue_gas_would_condense():
    flue = S("Nitrogen[0.72]&CO2[0.09]&Water[0.16]&Oxygen[0.03]", 1, "180 degC")
    table = TwoStream(flue, S("Water", 3, "20 degC", "3 bar")).rate({"t_hot_out": ["70 degC", "40 degC"]})
    assert table["feasible"][0]
    assert "would condense: it must stay above 55.5 °C" in table["reason"][1]


def test_the_gas_of_the_incompressible_list_is_a_gas():
    rows = [
        HeatedDuct(S(name, 0.1, 300, 5e5), heat_per_length=100, diameter=0.03).rate().iloc[0]
        for name in ("Air", "INCOMP::Air")
    ]
    assert rows[1]["stream.dp"] == pytest.approx(rows[0]["stream.dp"], rel=0.02)
    assert rows[1]["stream.t_out"] == pytest.approx(rows[0]["stream.t_out"], abs=0.05)


class Careless(hx.Model):
    """Gives whatever it is told to, and checks nothing."""

    hot, cold = hx.Part(hx.Stream, "hot"), hx.Part(hx.Stream, "cold")
    change = hx.Input("delta_K", "of each stream", default=10.0)
    speed = hx.Input("m/s", "of the cold one", default=1.0)
    material = hx.Choice(hx.MATERIALS, "metal", default="copper")

    def equations(self):
        outlets = {"hot.t_out": self.hot.t_in - self.change, "cold.t_out": self.cold.t_in + self.change}
        return outlets | {"cold.velocity": self.speed, "cold.dp": 1e3}


def test_a_plugin_is_held_to_the_same_laws():
    model = Careless(S("Air", 1, 320), S("Air", 1, 300))
    table = model.rate({"change": [10, 30, -5, 10], "speed": [1, 1, 1, 300]})
    assert table["reason"].str.extract("(second law|choke)")[0].fillna("").tolist() == [
        "",
        "second law",
        "second law",
        "choke",
    ]
    assert table["cold.p_out"][0] == 100325
    assert "melting point of aluminium" in model.rate({"hot.t_in": 1000, "material": "aluminium"})["warnings"][0]
    with pytest.raises(hx.InputError, match="Careless has no condensing"):
        model.replace(hot=S("Water", 1, pressure=1e5, quality=1)).rate()


@pytest.mark.parametrize(("fluid", "flow", "t", "pressure"), [("CO2", 0.05, 390, 100e5), ("Water", 0.02, 400, 2e5)])
def test_a_stream_that_enters_faster_than_sound_is_choked_however_slowly_it_leaves(fluid, flow, t, pressure):
    hot = S(fluid, flow, t, pressure)
    density, sound = (PropsSI(name, "T", t, "P", pressure, fluid) for name in "DA")
    mach = np.array([0.1, 1.05, 1.5, 3, 10, 30])
    bores = np.sqrt(4 * flow / (np.pi * density * sound * mach))
    pipe = DoublePipe(hot, S("Water", 0.3, 290, 5e5), d1=0.01, d2=0.08, length=1, tube_side="hot")
    narrow = pipe.rate({"d1": bores, "length": 0.5})
    assert narrow["reason"].str.contains("hot stream would choke").tolist() == (mach > 1).tolist()
    gaps = np.sqrt(0.01**2 + bores**2)
    annuli = pipe.rate({"tube_side": "cold", "d1": 0.008, "wall1": 0.001, "d2": gaps, "length": 1.14})
    assert not annuli["feasible"][mach > 1].any()


@pytest.mark.slow
def test_an_optimum_on_the_limit_of_choking_is_found_from_any_seed():
    water, air = hx.Stream("Water", 2, 288, 3e5), hx.Stream("Air", 0.1, 500, 3e5)
    model = TripleTube(water, air, water, d1=0.02, d2=0.05, d3=0.09, length=5)
    vary = {"d1": (0.01, 0.04), "d2": (0.02, 0.07), "length": (0.3, 30)}
    study = hx.Study(model, vary, [hx.minimize("area")], ["duty >= 12 kW"])
    by_pyomo = study.optimize(solver="pyomo")
    assert by_pyomo.constraints.query("binds")["constraint"].str.contains("choke").any()
    for seed in range(8):
        best = study.optimize(seed=seed)
        assert best.status == "optimal" and best.design["area"] == pytest.approx(by_pyomo.design["area"], rel=1e-5)
