"""Seeded random designs of every model, in many fluids: the laws hold, and no row depends on its neighbours."""

import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import hexopt as hx
from hexopt_models import (
    ChevronPlate,
    DoublePipe,
    FinnedCoil,
    HeatedDuct,
    PlateFin,
    Regenerator,
    ShellAndTube,
    TripleTube,
    TwoStream,
)

ROWS = 24
# A fluid, its inlet in °C and its pressure in bar. They are cold, viscous, dense, thin and nearly saturated.
ONE_PHASE = [
    (("Water", 150, 5), ("INCOMP::MEG-40%", -15, 3)),
    (("INCOMP::T66", 250, 4), ("Air", 0, 3)),
    (("Air", 700, 2), ("Water", 5, 120)),
    (("CO2", 110, 90), ("Water", 15, 4)),
    (("CO2", 400, 78), ("CO2", 45, 220)),
    (("Helium", 30, 20), ("Nitrogen", -180, 50)),
    (("Hydrogen", 25, 100), ("Methane", -100, 70)),
    (("INCOMP::DowQ", 90, 5), ("INCOMP::MPG-50%", -25, 5)),
    (("Toluene", 105, 1.5), ("Methanol", -40, 6)),
    (("Water", 210, 15), ("INCOMP::TVP1", 30, 6)),
    (("Argon", 300, 10), ("Ethanol", 0, 70)),
    (("INCOMP::NaK", 500, 5), ("Oxygen", 320, 30)),
    (("n-Dodecane", 180, 5), ("INCOMP::MITSW[0.035]", 4, 15)),
    (("Ethane", 70, 52), ("INCOMP::MCA-20%", -10, 4)),
]
TWO_PHASE = [
    (("R134a", 70, 12), ("Water", 15, 3)),
    (("Water", 160, 4), ("INCOMP::S800", 20, 5)),
    (("Ammonia", 90, 15), ("INCOMP::MEG-30%", 5, 3)),
    (("INCOMP::MPG-30%", 25, 3), ("Propane", -12, 4)),
    (("R410A", 80, 30), ("R1234yf", 0, 5)),
    (("R407C", 75, 18), ("Air", 20, 1)),
    (("Air", 250, 2), ("n-Pentane", 40, 8)),
    (("CO2", 40, 62), ("R32", -15, 7)),
    (("IsoButane", 80, 8), ("Nitrogen", 10, 10)),
    (("INCOMP::PNF", 160, 5), ("R245fa", 30, 15)),
]
ARRANGEMENTS = ["counterflow", "parallel", "crossflow", "shell-and-tube"]
BUILDERS = {  # the model, its size with the range of that, and a flow that suits it
    "two-stream": (lambda h, c: TwoStream(h, c, ntu=1, dp_hot=2e3, dp_cold=2e3), "ntu", (0.01, 1000), 1.0),
    "double-pipe": (
        lambda h, c: DoublePipe(h, c, d1=0.02, d2=0.04, tube_side="hot", length=1),
        "length",
        (0.1, 3000),
        0.02,
    ),
    "triple-tube": (
        lambda h, c: TripleTube(c, h, c, d1=0.02, d2=0.035, d3=0.05, length=1),
        "length",
        (0.1, 3000),
        0.02,
    ),
    "shell-and-tube": (
        lambda h, c: ShellAndTube(h, c, shell_diameter=0.3, tube_diameter=0.016, baffle_spacing=0.2, length=2),
        *("length", (0.5, 500), 0.3),
    ),
    "plate-fin": (
        lambda h, c: PlateFin(
            h,
            c,
            hot_length=0.3,
            cold_length=0.3,
            layers=20,
            gap=5e-3,
            fin_density=600,
            fin_thickness=2e-4,
            strip_length=5e-3,
        ),
        *("hot_length", (0.02, 20), 0.2),
    ),
    "chevron-plate": (lambda h, c: ChevronPlate(h, c, plates=31, length=0.5, width=0.2), "length", (0.02, 50), 0.1),
    "finned-coil": (lambda h, c: FinnedCoil(h, c, rows=4, tubes_per_row=12, length=1), "length", (0.05, 100), 0.05),
}
CONDENSERS = ["two-stream", "double-pipe", "shell-and-tube", "chevron-plate", "finned-coil"]


def cases():
    """Each pair of fluids meets every other model, so that each model meets most kinds of fluid."""
    for pairs, models in ((ONE_PHASE, list(BUILDERS)), (TWO_PHASE, CONDENSERS)):
        for i, pair in enumerate(pairs):
            for j, name in enumerate(models):
                if (i + j) % 2 == 0 or j == 0:
                    yield pytest.param(name, pair, pairs is TWO_PHASE, id=f"{name}: {pair[0][0]}, {pair[1][0]}, {i}")


def stream(fluid, celsius, bar, two_phase=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hx.HexoptWarning)
        return hx.Stream(fluid, 1, celsius + 273.15, bar * 1e5, two_phase=two_phase)


def assert_ends_follow_coolprop(table, name, inlet):
    """To 0.05 % of the change of temperature, or 0.05 K, at the outlet's own pressure."""
    table = table[table[f"{name}.p_out"] > 0.85 * inlet.pressure]
    fluid, p_out, found = inlet.fluid.name, table[f"{name}.p_out"], table[f"{name}.t_out"]
    start = PropsSI("H", "T", inlet.t_in, "P", inlet.pressure, fluid)
    ends = zip(start + table[f"{name}.heat"] / table[f"{name}.flow"], p_out, strict=True)
    true = np.array([PropsSI("T", "H", enthalpy, "P", pressure, fluid) for enthalpy, pressure in ends])
    np.testing.assert_allclose(found - inlet.t_in, true - inlet.t_in, rtol=5e-4, atol=0.05)


@pytest.mark.parametrize(("name", "pair", "two_phase"), list(cases()))
@pytest.mark.slow
def test_random_designs(name, pair, two_phase, request):
    build, size, (least, most), flow = BUILDERS[name]
    hot, cold = (stream(*it, two_phase or None) for it in pair)
    model, random = build(hot, cold), np.random.default_rng(list(request.node.name.encode()))
    streams = {"middle": hot, "inner": cold, "outer": cold} if name == "triple-tube" else {"hot": hot, "cold": cold}
    designs = {f"{side}.flow": flow * 10 ** random.uniform(-1, 1, ROWS) for side in streams}
    designs[size] = np.geomspace(least, most, ROWS)
    if name == "two-stream":
        designs["arrangement"] = random.choice(ARRANGEMENTS, ROWS)
    table = model.rate(designs)
    if (lost := table["reason"].str.contains("converge").to_numpy()).any():  # only far past a limit, or past NTU 1000
        halved = model.rate({key: values[lost] / 2 if key == size else values[lost] for key, values in designs.items()})
        assert (~halved["feasible"] | (halved.get("ntu", 0) > 500)).all(), halved.filter(["ntu", "reason"])
    assert not table["reason"].str.contains("Error|NaN|second law").any()
    sound = table[table["feasible"]]
    assert len(sound)
    assert (sound[["entropy_heat", "entropy_friction", "entropy_generation"]] >= 0).all(axis=None)
    assert sound["effectiveness"].between(0, 1 + 1e-6).all()
    for side, inlet in streams.items():
        assert_ends_follow_coolprop(sound, side, inlet)

    row = sound.iloc[-1]  # the largest
    one = model.replace({key: row[key] for key in designs})
    alone, along = one.rate().iloc[0], one.profile()
    assert alone[["duty", "entropy_generation"]].tolist() == pytest.approx(
        row[["duty", "entropy_generation"]].tolist(), rel=1e-3
    )
    warm, *others = streams
    cooling = 0.05 + 2e-5 * sum(row[f"{side}.dp"] for side in streams)  # what a loss of pressure can do, in K
    if name != "triple-tube":  # whose outer stream can warm the middle one again
        assert (along[f"{warm}.t"] - along[f"{others[0]}.t"]).min() > -cooling


@pytest.mark.parametrize("inlet", [pair[1] for pair in ONE_PHASE[::2]], ids=lambda inlet: inlet[0])
def test_random_heated_ducts(inlet):
    fluid, random = stream(*inlet), np.random.default_rng(0)
    model = HeatedDuct(fluid, heat_per_length=100, diameter=0.05)
    table = model.rate({"stream.flow": 10 ** random.uniform(-2, 0, ROWS), "diameter": random.uniform(0.02, 0.2, ROWS)})
    assert not table["reason"].str.contains("converge|NaN|second law").any()
    sound = table[table["feasible"]]
    assert len(sound) and (sound["entropy_generation"] > 0).all()
    assert_ends_follow_coolprop(sound.assign(**{"stream.heat": sound["duty"]}), "stream", fluid)


@pytest.mark.parametrize("pair", ONE_PHASE[4:7], ids=lambda pair: pair[0][0])
def test_random_regenerators(pair):
    (hot, cold), random = (stream(*it) for it in pair), np.random.default_rng(0)
    sizes = {"re": (1e3, 1e5), "g": (1e-4, 3e-3), "s": (100, 3e5)}
    designs = {
        f"{k}_{side}": np.exp(random.uniform(*np.log(v), ROWS)) for k, v in sizes.items() for side in ("hot", "cold")
    }
    table = Regenerator(hot, cold, **{key: values[0] for key, values in designs.items()}).rate(designs)
    assert not table["reason"].str.contains("converge|NaN|second law").any()
    sound = table[table["feasible"]]
    assert len(sound) and (sound["ns_exact"] > 0).all()
    for side, inlet in (("hot", hot), ("cold", cold)):
        assert_ends_follow_coolprop(sound, side, inlet)
