"""Condensing and boiling with local coefficients, and the two models that are made for them."""

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

import hexopt as hx
from benchmarks.validation import measurements, plates_and_coils
from hexopt_models import ChevronPlate, DoublePipe, FinnedCoil, ShellAndTube
from support.exchangers import WATER, coil, pack, rated, shell

S = hx.Stream
R134A = S("R134a", 0.03, "70 degC", "12 bar", two_phase=True)
COOLANT = S(WATER, 0.3, "20 degC", "3 bar")
CONDENSERS = {
    "double-pipe": DoublePipe(R134A, COOLANT, tube_side="hot", d1=0.012, d2=0.025, length=5),
    "chevron-plate": ChevronPlate(R134A, COOLANT, plates=13, width=0.08, length=0.3),
    "finned-coil": FinnedCoil(R134A, S("Air", 0.6, "20 degC"), rows=2, tubes_per_row=12, circuits=2, length=0.6),
    "shell-and-tube": ShellAndTube(R134A, COOLANT, tubes=12, tube_diameter=0.012, baffles=5, length=0.8),
}


def test_the_worked_examples():
    """The validation page gives the reasons for the three that are over 3 % out."""
    misses = [abs(ours / theirs - 1) for _, theirs, ours in plates_and_coils.examples()]
    assert [miss < 0.03 for miss in misses] == [True, True, False, True, False, False]
    assert max(misses) < 0.07


@pytest.mark.parametrize(
    ("rig", "margin"), [("coil, condensing", "hot.subcooling"), ("coil, evaporating", "cold.superheat")]
)
def test_the_measured_coil(rig, margin):
    runs = measurements.compared(rig)
    np.testing.assert_allclose(runs["duty"], runs["q_W"], rtol=0.05)
    assert (runs[margin] > 0).all()


@pytest.mark.parametrize("name", CONDENSERS)
def test_the_duty_has_no_corner_where_a_zone_appears(name):
    """At a corner, the change of slope between neighbours would stay the same however close they were."""
    model = CONDENSERS[name]
    for zone in ("hot.two_phase_area", "hot.liquid_area"):
        near = np.geomspace(0.003, 8, 60) * model.length
        for _ in range(4):
            table = model.rate({"length": near})
            edge, slope = (table[zone] > 1e-9).to_numpy().argmax(), np.diff(table["duty"]) / np.diff(near)
            near = np.linspace(near[edge - 2], near[edge + 1], 60)
        assert edge > 2
        assert slope[edge] == pytest.approx(slope[edge - 2], rel=0.02)


def test_a_steam_heated_shell_has_kerns_film_and_holds_its_shares():
    model = shell().replace(hot=S("Water", 2, pressure="2 bar", quality=1), length=1.0)
    row, along = rated(model, **{"hot.dp_factor": 0}), model.profile()
    k, density, viscosity = PropsSI(["L", "D", "V"], "P", 2e5, "Q", 0, "Water")
    condensed = 2 * (1 - row["hot.quality_out"])
    loading = condensed / (1.0 * row["tubes"] ** (2 / 3))
    assert row["hot.h"] == pytest.approx(
        1.51 * k * (density**2 * 9.81 / viscosity / (4 * loading)) ** (1 / 3), rel=0.01
    )
    assert row["duty"] == pytest.approx(
        2 * np.diff(PropsSI("H", "P", [row["hot.p_out"], 2e5], "Q", [row["hot.quality_out"], 1], "Water"))[0], rel=1e-3
    )
    assert (row["hot.two_phase_area"], row["hot.liquid_area"]) == pytest.approx((1, 0))
    assert along["hot.quality"].is_monotonic_decreasing


def test_an_evaporator_is_as_long_as_the_integral_of_its_local_coefficient():
    """Against a wall at one temperature, with `ht`'s Liu and Winterton, and short of dry-out."""
    bath = S(hx.ConstantFluid(cp=1e9, density=1e3, viscosity=1e-3, conductivity=1e6), 1, "10 degC")
    boiling = S("R134a", 0.1, t_in="5 degC", quality=0.2, dp_factor=0)
    row = rated(DoublePipe(bath, boiling, d1=0.02, d2=0.04, wall1=0, length=9))
    rhol, mul, kl, cpl, hl, p = PropsSI([*"DVLCHP"], "T", 278.15, "Q", 0, "R134a")
    rhog, hg = PropsSI(["D", "H"], "T", 278.15, "Q", 1, "R134a")
    excess = 283.15 - (278.15 + row["cold.t_out"]) / 2

    def metres(x):
        h = 1e3
        for _ in range(40):  # `ht` takes the pool term from a wall's excess, so it gets the one that gives this flux
            pool = h * excess / ht.Cooper(p, 40.593e5, 102.03, q=h * excess)
            h = ht.Liu_Winterton(0.1, x, 0.02, rhol, rhog, mul, kl, cpl, 102.03, p, 40.593e5, pool)
        return 0.1 * (hg - hl) / (h * excess * np.pi * 0.02)

    assert 0.5 < row["cold.quality_out"] < 0.85
    assert quad(metres, 0.2, row["cold.quality_out"])[0] == pytest.approx(9, rel=0.01)


def test_a_narrow_tube_lowers_the_saturation_temperature_and_holds_less():
    table = CONDENSERS["double-pipe"].rate({"d1": [0.012, 0.005], "length": 2})
    np.testing.assert_allclose(
        table["hot.t_out"], PropsSI("T", "P", table["hot.p_out"].to_numpy(), "Q", 0, "R134a"), atol=0.01
    )
    assert table["hot.t_out"].diff()[1] < -2
    liquid, vapour = PropsSI("D", "P", 12e5, "Q", [0, 1], "R134a")
    held = table["hot.charge"] / (np.pi / 4 * table["d1"] ** 2 * 2)
    assert held.between(0.8 * vapour, liquid / 2).all()


def test_a_stream_that_never_saturates_is_the_same_if_it_may():
    for model in (pack("Water", "Water"), shell("Water", "Water")):
        plain, may = (rated(model, **{"cold.pressure": 2e5, "cold.two_phase": may}) for may in (None, True))
        assert may[["duty", "cold.dp"]].tolist() == pytest.approx(plain[["duty", "cold.dp"]].tolist(), rel=1e-3)


def test_what_is_not_modelled_is_refused_by_name():
    boiler = shell().replace(tube_side="hot")
    with pytest.raises(hx.InputError, match="boiling on a shell side is not modelled"):
        boiler.replace(cold=S("Water", 1, pressure="1 bar", quality=0)).rate()
    row = rated(boiler, cold=S("Water", 0.1, "90 degC", "1 bar", two_phase=True))
    assert "would boil, and boiling on a shell side is not modelled" in row["reason"]
    with pytest.raises(hx.InputError, match="condensing on the fins is not modelled"):
        coil().replace(hot=S("Water", 1, pressure="1 bar", quality=1), tube_side="cold").rate()


def test_a_coil_below_the_dew_point_is_flagged():
    cooler = coil().replace(hot=S("Air", 1.5, "27 degC"), cold=S(WATER, 0.8, "7 degC"), tube_side="cold")
    assert ["wet" in it for it in cooler.rate({"dew_point": ["2 degC", "15 degC"]})["warnings"]] == [False, True]
    humid = S("Nitrogen[0.77]&Oxygen[0.21]&Water[0.02]", 4, "35 degC")
    assert "would condense" in rated(cooler, hot=humid)["warnings"]


def test_a_plate_pack_by_hand():
    row = rated(pack(), hot_passes=2, port_diameter=0.05)
    section, diameter = 20 * 0.0025 * 0.2, 2 * 0.0025 * 39 * 0.2 * 0.7 / row["area"]
    for side, passes in (("hot", 2), ("cold", 1)):
        flow = row[f"{side}.flow"]
        reynolds, ports = flow * passes / section * diameter / 5e-4, flow / (np.pi / 4 * 0.05**2)
        heads = ht.conv_plate.friction_plate_Martin_VDI(reynolds, 60) * 0.7 / diameter
        assert row[f"{side}.h"] * diameter / 0.64 == pytest.approx(
            ht.Nu_plate_Martin(reynolds, 4190 * 5e-4 / 0.64, 60, "VDI")
        )
        assert row[f"{side}.dp"] == pytest.approx(
            passes * (heads * (flow * passes / section) ** 2 + 1.4 * ports**2) / 1970
        )
    assert row["effectiveness"] == pytest.approx(
        ht.temperature_effectiveness_plate(row["capacity_ratio"], row["ntu"], 2, 1)
    )


@pytest.mark.parametrize(
    ("model", "changes", "words"),
    [
        (pack(), {"plates": 5, "hot_passes": 4}, "too few plates"),
        (pack(), {"port_diameter": 0.15}, "ports do not fit"),
        (coil(), {"circuits": 500}, "more circuits than tubes"),
        (coil(), {"tube_pitch": 0.009}, "the tubes touch"),
        (coil(), {"fins": "annular", "fin_height": 0.02}, "overlap"),
        (coil(), {"fin_pitch": 1e-4}, "the fins touch"),
    ],
)
def test_what_cannot_be_built(model, changes, words):
    assert words in rated(model, **changes)["reason"]


@pytest.mark.parametrize(
    ("name", "vary"), [("chevron-plate", {"width": (0.05, 0.2)}), ("finned-coil", {"cold.flow": (0.3, 1.2)})]
)
def test_scipy_and_pyomo_agree_on_a_condenser(name, vary):
    limits = ["duty >= 5.2 kW", "pumping_power <= 12 W"]
    study = hx.Study(CONDENSERS[name], vary | {"length": (0.1, 1.5)}, [hx.minimize("area")], limits)
    scipy, pyomo = (study.optimize(solver=solver) for solver in ("scipy", "pyomo"))
    assert scipy.status == pyomo.status == "optimal"
    assert scipy.design["area"] == pytest.approx(pyomo.design["area"], rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "cold", "sizes", "count"),
    [
        ("chevron-plate", 'fluid = "Water", flow = "0.3 kg/s"', 'width = "80 mm"', "plates"),
        ("finned-coil", 'fluid = "Air", flow = "0.6 kg/s"', "rows = 2\ncircuits = 2", "tubes_per_row"),
    ],
)
def test_a_condenser_from_a_study_file_with_a_catalogue_and_its_sensitivity(kind, cold, sizes, count, tmp_path):
    (tmp_path / "study.toml").write_text(
        f"""
        [model]
        type = "{kind}"
        hot = {{ fluid = "R134a", flow = "0.04 kg/s", t_in = "45 degC", quality = 1 }}
        cold = {{ {cold}, t_in = "20 degC" }}
        length = "0.4 m"
        {sizes}
        [vary]
        {count}.choices = [5, 9, 15, 21]
        [study]
        objectives = [{{ minimize = "hot.charge" }}]
        constraints = ["duty >= 4 kW"]
        """,
        "utf-8",
    )
    study = hx.load_study(tmp_path / "study.toml")
    best, each = study.optimize(), study.sweep().table
    assert best.design[count] == each[count][each["duty"] >= 4e3].min()
    assert "Temperature against heat" in best.report(tmp_path / "best.html").read_text("utf-8")
    assert study.sensitivity("local", ["hot.h_factor"], at=best).status == "done"


@pytest.mark.parametrize("seed", [0, 2])
@pytest.mark.slow
def test_pyomo_keeps_a_narrow_valley_in_which_the_profile_settles_slowly(seed):
    """The other valley, at the widest tube, needs a fifth more area."""
    water, boiling = hx.Stream("Water", 0.5, 300, 3e5), hx.Stream("R134a", 0.05, 278, quality=0.2)
    model = DoublePipe(water, boiling, d1=0.02, d2=0.04, length=5, tube_side="cold")
    study = hx.Study(model, {"d1": (0.003, 0.03), "length": (0.3, 40)}, [hx.minimize("area")], ["duty >= 6 kW"])
    best = study.optimize(solver="pyomo", seed=seed)
    bores = np.linspace(0.008, 0.03, 12)
    smaller = model.rate({"d1": bores, "length": 0.999 * best.design["area"] / (np.pi * bores)})
    assert best.status == "optimal" and smaller["duty"].max() < 6e3


def test_a_low_f_from_a_little_superheat_is_flagged():
    glycol, ammonia = hx.Stream("INCOMP::MEG-30%", 8.7, 273.15, 6e5), hx.Stream("Ammonia", 0.14, 263.15, quality=0.15)
    pack = ChevronPlate(glycol, ammonia, plates=50, width=0.4, length=1.24)
    table = pack.rate({"hot_passes": [1, 2, 2], "length": [1.24, 1.24, 0.4]})
    assert (table["correction_factor"] < 0.9).tolist() == [False, True, False]
    assert table["warnings"].str.contains("the duty is understated").tolist() == [False, True, False]
