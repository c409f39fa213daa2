"""Every model's kernel gives NumPy's numbers, reasons and warnings, for sound designs and unsound ones."""

from unittest.mock import patch

import numpy as np
import pytest

import hexopt as hx
from hexopt.equations.component import input_values
from hexopt.kernels import machine
from hexopt.kernels.kernel import kernel_of
from hexopt.plugins.registry import installed
from hexopt.problem.solve_for import SolveFor
from hexopt.rating import kernel_store
from hexopt.rating.rater import Rater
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
from support.kernels import assert_alike, by_both

OIL = hx.ConstantFluid(cp=2100, density=860, viscosity=0.02, conductivity=0.13)
GAS = hx.ConstantFluid(cp=1010, density=3, viscosity=2e-5, conductivity=0.03, gas_constant=287)
PAIRS = {
    "constant": lambda: (hx.Stream(OIL, 0.3, 400, 5e5), hx.Stream(GAS, 0.05, 290, 3e5)),
    "real": lambda: (hx.Stream("Water", 0.3, 423, 5e5), hx.Stream("Air", 0.05, 273, 3e5)),
    "condensing": lambda: (hx.Stream("R134a", 0.05, 343, 12e5, two_phase=True), hx.Stream("Water", 0.3, 288, 3e5)),
}
FINS = {"layers": 20, "gap": 5e-3, "fin_density": 600, "fin_thickness": 2e-4, "strip_length": 5e-3}
SHELL = {"shell_diameter": 0.3, "tube_diameter": 0.016, "baffle_spacing": 0.2, "length": 2}
SIDES = {f"{key}_{side}": value for key, value in (("re", 1e4), ("g", 1e-3), ("s", 5e3)) for side in ("hot", "cold")}
MODELS = {  # how each is built, and the inputs that vary
    "two-stream": (lambda h, c: TwoStream(h, c, ua=200, dp_hot=2e3, arrangement="crossflow"), "ua dp_hot hot.flow"),
    "two-stream, sized": (lambda h, c: TwoStream(h, c, duty=5e3, arrangement="shell-and-tube"), "duty cold.flow"),
    "double-pipe": (lambda h, c: DoublePipe(h, c, d1=0.02, d2=0.04, tube_side="hot", length=9), "d1 length hot.flow"),
    "triple-tube": (lambda h, c: TripleTube(c, h, c, d1=0.03, d2=0.05, d3=0.07, length=9), "d1 length middle.flow"),
    "shell-and-tube": (lambda h, c: ShellAndTube(h, c, **SHELL), "shell_diameter length cold.flow"),
    "shell-and-tube, whole": (lambda h, c: ShellAndTube(h, c, **SHELL, whole_tubes=True), "shell_diameter length"),
    "plate-fin": (lambda h, c: PlateFin(h, c, hot_length=0.06, cold_length=0.06, **FINS), "hot_length fin_density"),
    "chevron-plate": (lambda h, c: ChevronPlate(h, c, plates=31, length=0.5, width=0.2), "length width hot.flow"),
    "finned-coil": (lambda h, c: FinnedCoil(h, c, rows=4, tubes_per_row=12, length=1), "length cold.flow"),
    "heated-duct": (lambda h, c: HeatedDuct(c, heat_per_length=100, diameter=0.05), "diameter stream.flow"),
    "regenerator": (lambda h, c: Regenerator(h, c, **SIDES), "re_hot g_cold s_hot"),
}
CONDENSE = ("two-stream", "two-stream, sized", "shell-and-tube", "chevron-plate")
CASES = [(name, pair) for name in MODELS for pair in PAIRS if pair != "condensing" or name in CONDENSE]


def designs_of(model, names, count=40):
    """From a third to three times each input, and then NaN and infinity in each."""
    own, draw = input_values(model), np.random.default_rng(0)
    columns = {name: own[name] * 3 ** draw.uniform(-1, 1, count) for name in names.split()}
    for i, column in enumerate(columns.values()):
        column[2 * i : 2 * i + 2] = np.nan, np.inf
    return columns


def test_every_installed_model_is_here():
    assert set(installed("models")) <= set(MODELS)


@pytest.mark.parametrize(("name", "pair"), CASES)
def test_a_kernel_gives_what_numpy_does(name, pair):
    build, varied = MODELS[name]
    model = build(*PAIRS[pair]())
    found, expected, left_to_numpy = by_both(model, designs_of(model, varied))
    assert left_to_numpy <= 6 and 5 < expected.rated.sum() < expected.size
    assert_alike(found, expected, 1e-6 if pair == "condensing" else 1e-8)


def test_inlets_that_vary_across_saturation():
    model = TwoStream(hx.Stream("Water", 0.5, 350, 2e5), hx.Stream("Water", 2, 290, 3e5), ua=300)
    found, expected, left_to_numpy = by_both(model, {"hot.t_in": [*np.linspace(280, 450, 30), 393.2, 393.6]})
    assert not left_to_numpy and any("within 0.5 K" in text for text in expected.text("warnings"))
    assert_alike(found, expected)


def test_designs_that_need_the_slower_methods():
    cold, hot = hx.Stream("Water", 0.02, 288.15, 4e5), hx.Stream("CO2", 0.02, 383.15, 90e5)
    model = TripleTube(cold, hot, cold, d1=0.02, d2=0.035, d3=0.05, length=1)
    found, expected, _ = by_both(model, {"length": [1, 50, 200, 400], "outer.flow": [0.003] * 4})
    assert expected.rated.all()
    assert_alike(found, expected, 1e-4)  # two ways to one state, each within the solve's precision


@pytest.mark.parametrize("name", ["triple-tube", "chevron-plate"])
def test_a_kernels_own_interpreter_gives_the_same_bits(name, monkeypatch):
    build, varied = MODELS[name]
    model = build(*PAIRS["real"]())
    designs = designs_of(model, varied)
    read = machine.disk.read
    monkeypatch.setattr(machine.disk, "read", lambda key: [] if key[0] == "kernel" else read(key))
    monkeypatch.setattr(machine, "_in_use", {})  # so nothing comes compiled from another test, or an earlier run
    before = by_both(model, designs)[0]
    code = next(iter(machine._in_use.values()))
    assert code.running[0] is machine._common()
    code.specialise()
    spent, after = code.spent, by_both(model, designs)[0]
    assert code.running[0] is not machine._common() and code.spent > spent
    for quantity in before.values:
        np.testing.assert_array_equal(after.column(quantity), before.column(quantity))


def test_models_that_differ_in_a_number_share_their_code_and_keep_their_own_answers():
    models = [TwoStream(hx.Stream(OIL, flow, 400), hx.Stream(GAS, 0.05, 290), ua=1) for flow in (0.031, 0.047)]
    for model in (*models, *models):
        assert_alike(*by_both(model, {"ua": [10, 50, 200]})[:2])
    first, second = (it.kernel.machine for it in kernel_store._entries.values() if id(it.parts[0]) in map(id, models))
    assert first._code is second._code


def test_a_sweep_runs_in_a_kernel_though_its_pieces_are_small():
    model = MODELS["two-stream"][0](*PAIRS["constant"]())
    study = hx.Study(model, {"ua": (10, 500)})
    with patch.object(Rater, "_by_numpy", autospec=True, side_effect=Rater._by_numpy) as by_numpy:
        found = study.sweep(points=1000).table
    assert sum(call.args[1].size for call in by_numpy.call_args_list) == 0
    np.testing.assert_allclose(found["duty"][::2], model.rate({"ua": found["ua"][::2]})["duty"], rtol=1e-9)


def test_solve_for_in_a_kernel_finds_what_numpy_does(monkeypatch):
    model = MODELS["double-pipe"][0](*PAIRS["real"]())
    vary = {"d1": (0.01, 0.045), "hot.flow": (0.01, 1), "length": (0.5, 30)}
    study = hx.Study(model, vary, ["entropy"], ["duty == 6 kW"], solve_for="length")
    found = study.sweep(points=11).table
    monkeypatch.setenv("HEXOPT_KERNELS", "0")
    expected = study.sweep(points=11).table
    assert 10 < expected["feasible"].sum() < 100 and found["reason"].tolist() == expected["reason"].tolist()
    np.testing.assert_allclose(found["length"], expected["length"], rtol=1e-6)


def test_solve_for_an_inlet_temperature_runs_in_a_kernel():
    model = TwoStream(hx.Stream(OIL, 0.3, 400), hx.Stream(GAS, 0.3 * 2100 / 1010, 290), ua=300)
    study = hx.Study(model, {"ua": (200, 900), "hot.t_in": (300, 450)}, [], ["duty == 20 kW"], solve_for="hot.t_in")
    with patch.object(SolveFor, "_detail", side_effect=AssertionError("Python took a step")):
        table = study.sweep(points=120).table
    np.testing.assert_allclose(table["hot.t_in"], 290 + 20e3 * (1 / table["ua"] + 1 / 630), rtol=1e-8)  # balanced


@pytest.mark.parametrize(
    ("hot", "name", "span"),
    [
        ({"t_in": 350, "pressure": 2e5}, "hot.t_in", (300, 385)),
        ({"t_in": 350, "pressure": 2e5}, "hot.t_in", (300, 450)),
        ({"quality": 1, "pressure": 2e5}, "hot.pressure", (1.5e5, 3e5)),
    ],
    ids=["a liquid", "across saturation", "saturated steam"],
)
def test_solve_for_a_real_fluids_inlet_finds_what_numpy_does(hot, name, span, monkeypatch):
    model = TwoStream(hx.Stream("Water", 0.5, **hot), hx.Stream("Water", 1, 288, 3e5), ua=300)
    study = hx.Study(model, {"ua": (150, 500), name: span}, [], ["duty == 25 kW"], solve_for=name)
    found = study.sweep(points=110).table
    monkeypatch.setenv("HEXOPT_KERNELS", "0")
    expected = study.sweep(points=110).table
    assert 5 < expected["feasible"].sum() < 110
    assert found[["feasible", "warnings"]].equals(expected[["feasible", "warnings"]])
    np.testing.assert_allclose(found[name], expected[name], rtol=1e-6)


@pytest.mark.parametrize("order", [1, -1])
def test_a_search_traces_one_kernel_to_rate_and_one_for_solve_for(order):
    vary = dict([("ua", (100, 900)), ("hot.flow", (0.1, 1))][::order])
    model = TwoStream(*PAIRS["constant"](), ua=300)
    study = hx.Study(model, vary, [hx.minimize("ua")], ["duty == 5 kW"], solve_for="ua")
    with patch("hexopt.rating.rater.kernel_of", side_effect=kernel_of) as traced:
        assert study.optimize().status == "optimal"
    assert traced.call_count == 2
