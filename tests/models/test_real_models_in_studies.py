"""The real models with every objective and back end, with their drawings, and in one report."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import hexopt as hx
from hexopt_objectives import EntropyUnits, ExergyEfficiency, MaterialEntropyUnits, ThermoeconomicCost, TotalCost
from support.exchangers import bundled, coil, core, hairpins, pack, rated, shell

OBJECTIVES = [EntropyUnits, MaterialEntropyUnits, ThermoeconomicCost, TotalCost, ExergyEfficiency]
MODELS = {  # a builder, its real fluid, what varies with the size last, and a duty
    "double-pipe": (
        lambda *fluids: hairpins(*fluids).replace(d2=0.06, wall2=0.002),
        "Water",
        {"d2": (0.04, 0.08), "leg_length": (1, 12)},
        "duty == 100 kW",
    ),
    "shell-and-tube": (shell, "Water", {"shell_diameter": (0.25, 0.6), "length": (1, 9)}, "duty == 1.2 MW"),
    "plate-fin": (core, "Air", {"hot_length": (0.2, 1), "cold_length": (0.05, 1)}, "duty == 250 kW"),
    "chevron-plate": (pack, "Water", {"width": (0.1, 0.5), "length": (0.1, 2)}, "duty == 450 kW"),
    "finned-coil": (coil, "Air", {"fin_pitch": (0.0015, 0.004), "length": (0.3, 4)}, "duty == 45 kW"),
}


def study_of(name, real=False):
    build, fluid, vary, duty = MODELS[name]
    model = build(fluid, fluid) if real else build()
    return hx.Study(model, vary, [objective() for objective in OBJECTIVES], [duty], list(vary)[-1])


def assert_back_ends_agree(study, objective):
    answers = [study.optimize(objective, solver) for solver in ("scipy", "pyomo", "pymoo")]
    assert [answer.status for answer in answers] == ["optimal"] * 3
    values = [answer.table[objective.name][0] for answer in answers]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("name", MODELS)
def test_every_objective_on_every_back_end(name, objective):
    assert_back_ends_agree(study_of(name), objective)


@pytest.mark.parametrize("name", MODELS)
def test_every_back_end_with_real_fluids(name):
    assert_back_ends_agree(study_of(name, real=True), TotalCost)


@pytest.mark.parametrize("name", MODELS)
def test_profiles_run_from_inlet_to_outlet(name):
    model = study_of(name, real=True).model
    row, profile = rated(model), model.profile()
    for stream in ("hot", "cold"):
        ends = profile[f"{stream}.t"].iloc[[0, -1]]
        assert sorted(ends) == pytest.approx(sorted(row[[f"{stream}.t_in", f"{stream}.t_out"]]), abs=1e-3)
    assert (profile["hot.t"] > profile["cold.t"]).all()


def test_sections_are_to_scale():
    pipes = [(shape.fill, shape.width) for shape in hairpins().section()]
    assert pipes == [
        (f, pytest.approx(w)) for f, w in [("wall", 0.0603), ("hot", 0.05248), ("wall", 0.0334), ("cold", 0.02664)]
    ]
    for layout in ("triangular", "rotated-square", "square"):
        bundle = shell().replace(layout=layout).section()[-1]
        nearest = np.hypot(bundle.pitch / 2 * bundle.staggered, bundle.row_pitch)
        assert (bundle.fill, nearest) == ("cold", pytest.approx(1.25 * 0.01905))
    block, *openings = core().section()
    hot = sum(shape.width * shape.height for shape in openings if shape.fill == "hot")
    assert hot / block.width == pytest.approx(4.85e-3 * (1 - 600 * 1.5e-4))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_any_design_has_sound_numbers_or_a_reason(name):
    model, rng = study_of(name, real=True).model, np.random.default_rng(0)
    sizes = {
        "double-pipe": ["d2", "leg_length"],
        "shell-and-tube": ["shell_diameter", "baffle_spacing", "length"],
        "plate-fin": ["hot_length", "cold_length", "gap", "fin_density", "fin_thickness", "strip_length"],
        "chevron-plate": ["length", "width", "gap", "wavelength"],
        "finned-coil": ["length", "tube_pitch", "fin_pitch"],
    }[name]
    row = rated(model)
    table = model.rate({key: row[key] * 30 ** rng.uniform(-1, 1, 1500) for key in [*sizes, "hot.flow", "cold.flow"]})
    assert not table["reason"].str.contains("NaN|converge").any()
    sound = table[table["feasible"]]
    assert len(sound) > 200 and sound["effectiveness"].between(0, 1 + 1e-6).all()
    assert (sound[["hot.dp", "cold.dp", "mass", "ua", "entropy_generation"]] > 0).all().all()


def test_two_kinds_of_exchanger_in_one_report(tmp_path):
    script = bundled("double_or_triple")
    fronts = [study.pareto(seed=1, points=6) for study in (script.study, script.triple)]
    for front in fronts:
        assert front.status == "optimal" and front.table["duty"].to_numpy() == pytest.approx(170e3)
    page = hx.report(fronts, tmp_path / "both.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Fronts compared", "double pipe", "triple tube"))


def test_the_precooler_is_lightest_in_aluminium():
    study = bundled("precooler_core").study
    best = [
        study.replace(model=study.model.replace(material=metal)).optimize("mass") for metal in ("aluminium", "titanium")
    ]
    aluminium, titanium = (one.table.iloc[0] for one in best)
    assert aluminium["mass"] < titanium["mass"] * 2700 / 4510  # its fins work better too
    most = 25 * (
        PropsSI("H", "T", 513.53, "P", titanium["cold.p_out"], "Air") - PropsSI("H", "T", 288.15, "P", 101325, "Air")
    )
    assert [one.status for one in best] == ["optimal"] * 2
    assert titanium["duty"] == pytest.approx(0.65 * most, rel=1e-4)  # the source's ε


@pytest.mark.parametrize(("solver", "seed"), [("scipy", 3), ("scipy", 5), ("pyomo", 0)])
def test_an_optimum_that_only_choking_limits_lies_on_that_limit(solver, seed):
    best = bundled("precooler_core").study.optimize("mass", solver, seed=seed)
    row = best.table.iloc[0]
    density = PropsSI("D", "T", row["cold.t_out"], "P", row["cold.p_out"], "Air")
    assert best.status == "optimal"
    assert row["cold.mass_velocity"] ** 2 / (density * row["cold.p_out"]) == pytest.approx(0.8, rel=2e-3)
