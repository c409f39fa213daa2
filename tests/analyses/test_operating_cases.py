import numpy as np
import pandas as pd
import pytest

import hexopt as hx
from hexopt_objectives import TotalCost
from support.counterflow import U, area_for, cooler, duty_of
from support.exchangers import bundled, shell

CASES = [
    hx.Case("design"),
    hx.Case("summer", {"cold.t_in": 310}),
    hx.Case("fouled", {"cold.fouling": 2e-4, "cold.flow": 0.8}),
]
AREAS = [area_for(1.2e5), area_for(1.2e5, 310), area_for(1.2e5, c_cold=3200, fouling=2e-4)]


def study(cases=CASES, constraints="duty >= 120 kW", **more):
    return hx.Study(cooler(), {"area": (1, 40)}, [hx.minimize("area")], constraints, cases=cases, **more)


@pytest.mark.parametrize("solver", ["scipy", "pyomo", "pymoo"])
def test_the_least_area_is_that_of_the_hardest_case(solver):
    best = study().optimize(solver=solver)
    assert best.status == "optimal" and best.design["area"] == pytest.approx(max(AREAS), rel=1e-5)
    assert best.constraints.query("binds")["constraint"].tolist() == ["duty >= 120 kW, in summer"]
    assert best.design["duty"] == best.design["design.duty"] == pytest.approx(duty_of(max(AREAS)), rel=1e-5)


def test_one_case_is_the_same_as_none():
    alone, none = study([hx.Case("only")]).optimize(), study(None).optimize()
    pd.testing.assert_frame_equal(alone.table[none.table.columns], none.table)
    pd.testing.assert_frame_equal(alone.constraints, none.constraints)


def test_a_constraint_and_solve_for_may_name_a_case():
    assert study(constraints="fouled.duty >= 120 kW").optimize().design["area"] == pytest.approx(AREAS[2], rel=1e-5)
    for text, area in ("duty == 120 kW", AREAS[0]), ("summer.duty == 120 kW", AREAS[1]):
        row = study(constraints=text, solve_for="area").sweep().table.iloc[0]
        assert row["feasible"] and row["area"] == pytest.approx(area)


@pytest.mark.parametrize("count", [3, 200])  # on NumPy, and in a kernel
@pytest.mark.parametrize(
    ("equality", "name", "expected"),
    [
        ("duty == 120 kW", "area", AREAS[0]),
        ("summer.duty == 120 kW", "area", AREAS[1]),
        ("fouled.duty == 150 kJ/kg * fouled.cold.flow", "area", AREAS[2]),
        ("summer.duty == 300 kJ/kg * (design.cold.flow - 0.6 kg/s)", "area", AREAS[1]),
        (lambda q: q["summer.duty"] == 1.2e5, "area", AREAS[1]),
        ("summer.duty == 120 kW", "summer.cold.t_in", 310),
        ("summer.duty == 120 kW", "cold.flow", 1),
    ],
)
def test_solve_for_is_met_in_the_case_that_it_names(equality, name, expected, count):
    span = {"area": (1, 40), "summer.cold.t_in": (280, 330), "cold.flow": (0.6, 3)}[name]
    solving = hx.Study(cooler(area=AREAS[1]), {name: span}, [], [equality], solve_for=name, cases=CASES)
    table = solving.sweep({"hot.fouling": np.linspace(0, 1e-12, count)}).table
    assert table["feasible"].all() and table[name].to_numpy() == pytest.approx(expected)


def test_solve_for_rates_the_other_cases_only_once():
    rated = []

    class Counted(type(cooler())):
        def equations(self):
            rated.extend(np.ravel(self.cold.t_in))
            return super().equations()

    model = Counted(cooler().hot, cooler().cold, area=5, u=U)
    solving = hx.Study(model, {"area": (1, 40)}, [], ["summer.duty == 120 kW"], solve_for="area", cases=CASES[:2])
    rated.clear()
    assert solving.sweep().table["area"][0] == pytest.approx(AREAS[1])
    assert sum(t != 310 for t in rated) < 4 < rated.count(310)


@pytest.mark.parametrize("solver", ["scipy", "pyomo"])
def test_a_variable_may_belong_to_one_case(solver):
    area = area_for(1.2e5, 280, c_cold=3000)
    cases = [hx.Case("design"), hx.Case("winter", {"cold.t_in": 280})]
    vary, least = {"winter.cold.flow": (0.55, 2)}, hx.minimize("cold.flow")
    best = hx.Study(cooler(area=area), vary, [least], "winter.duty >= 120 kW", cases=cases).optimize(solver=solver)
    assert best.design["winter.cold.flow"] == pytest.approx(0.75, rel=1e-5) and best.design["design.cold.flow"] == 1


def test_investment_counts_once_and_energy_by_the_shares():
    model, cost = shell(), TotalCost()
    cases = [
        hx.Case("day", share="6000 h"),
        hx.Case("night", {"cold.flow": 7, "total-cost.price_per_kwh": 2}, share="2000 h"),
        hx.Case("upset", {"cold.flow": 30}, share=0),
    ]
    row = hx.Study(model, objectives=[cost], cases=cases).sweep().table.iloc[0]
    day = hx.Study(model, objectives=[cost]).sweep().table.iloc[0]
    night = hx.Study(model.replace({"cold.flow": 7}), objectives=[TotalCost(price_per_kwh=2)]).sweep().table.iloc[0]
    assert row["total-cost.investment"] == pytest.approx(day["total-cost.investment"])
    assert row["total-cost"] == pytest.approx(0.75 * day["total-cost"] + 0.25 * night["total-cost"])


def test_a_design_must_be_possible_in_every_case():
    row = hx.Study(cooler(), cases=[hx.Case("a"), hx.Case("b", {"cold.t_in": 410})]).sweep().table.iloc[0]
    assert not row["feasible"] and row["reason"].startswith("in b, the hot stream enters colder")


def test_many_cases_from_a_table(tmp_path):
    weather = np.linspace(0, 35, 36)
    (file := tmp_path / "bins.csv").write_text(
        "cold.t_in [°C];hours\n" + "".join(f"{t:g};{2 * t + 1:g}\n" for t in weather)
    )
    best = study(file).replace(objectives=[hx.minimize("area"), hx.maximize("duty")]).optimize()
    area = area_for(1.2e5, 308.15)
    assert best.design["area"] == pytest.approx(area, rel=1e-5)
    assert best.design["duty"] == pytest.approx(np.average(duty_of(area, weather + 273.15), weights=2 * weather + 1))
    assert best.constraints["constraint"].tolist() == ["duty >= 120 kW, in case 36"]
    assert len(best.extras["cases"]) == 36 and "least" in best.report(tmp_path / "r.html").read_text("utf-8")


def test_cases_in_a_study_file(tmp_path):
    (file := tmp_path / "s.toml").write_text(
        """
        [model]
        type = "two-stream"
        hot = { fluid = { cp = 2000 }, flow = 1, t_in = "400 K" }
        cold = { fluid = { cp = 4000 }, flow = 1, t_in = "290 K" }
        u = 500
        [vary]
        area.range = [1, 40]
        summer.cold.flow.range = [0.6, 1]
        [study]
        objectives = [{ minimize = "area" }]
        constraints = ["duty >= 120 kW"]
        [study.cases.design]
        share = 0.7
        [study.cases.summer]
        cold.t_in = "310 K"
        """
    )
    assert hx.load_study(file).optimize().design["area"] == pytest.approx(AREAS[1], rel=1e-5)


def test_fronts_comparisons_and_sensitivity(tmp_path):
    both = study().replace(objectives=[hx.minimize("area"), hx.maximize("duty")])
    front, compared = both.pareto(points=6), both.compare()
    assert front.table["area"].min() == pytest.approx(max(AREAS), rel=1e-4) == compared.table["area"][0]
    local = study(constraints="summer.duty == 120 kW", solve_for="area").sensitivity(outputs=["area"])
    effects = local.table.set_index("input")["area"]
    assert effects["hot.h_factor"] == pytest.approx(-0.5, rel=1e-3) and abs(effects["fouled.cold.flow"]) < 1e-4
    assert effects["summer.cold.t_in"] > 1
    followed = study().sensitivity("optimum", ["summer.cold.t_in"], samples=2)
    assert "Operating cases" in hx.report([front, compared, local, followed], tmp_path / "r.html").read_text("utf-8")


def test_saving_resuming_and_workers(tmp_path):
    with hx.Execution(workers=2, checkpoint=tmp_path / "kept"):
        shared = study().sweep(points=5)
    pd.testing.assert_frame_equal(shared.table, study().sweep(points=5).table)
    best = study().optimize()
    loaded = hx.load(best.save(tmp_path / "out"))
    assert loaded.setup == best.setup and loaded.extras["cases"].equals(best.extras["cases"])


@pytest.mark.parametrize(
    ("cases", "why"),
    [
        ([hx.Case("a", {"area": 3})], "same exchanger"),
        ([hx.Case("a", {"cold.tin": 3})], "did you mean 'cold.t_in'"),
        ([hx.Case("hot")], "already the name"),
        ([hx.Case("a"), hx.Case("a")], "two cases"),
        ([hx.Case("a", share=0)], "no time"),
        ([hx.Case("a", share=1), hx.Case("b")], "give each its share"),
        ([hx.Case("a", {"cold.flow": -1})], "a.cold.flow"),
    ],
)
def test_mistakes(cases, why):
    with pytest.raises(hx.InputError, match=why):
        study(cases)


def test_a_model_that_sizes_itself_and_a_variable_with_no_effect_are_refused():
    with pytest.raises(hx.InputError, match="each case would have another exchanger"):
        hx.Study(cooler().replace(duty=1e5), cases=CASES)
    with pytest.raises(hx.InputError, match="every case sets cold.t_in"):
        hx.Study(cooler(), {"cold.t_in": (280, 300)}, cases=CASES[1:2])


def test_the_spare_area_is_the_quantile_of_the_closed_form():
    sized = hx.Study(cooler(area=AREAS[0]), constraints="duty >= 120 kW")
    run = sized.sensitivity("uncertainty", {"cold.h_factor": (0.8, 1.2)}, samples=1024, probability="95 %")
    assert run.spare_area == pytest.approx((1 + 1 / 0.82) / 2 - 1, abs=1e-3)  # 1/1024 of the range is 3e-4
    assert run.table["spare_area"].to_numpy() == pytest.approx((1 / run.table["cold.h_factor"] - 1) / 2, abs=1e-6)


def test_the_year_round_cooler_works_in_summer_and_the_average_days_does_not():
    found = bundled("year_round_cooler")
    summer = {"cold.t_in": "32 degC"}
    average, best = found.nominal.optimize(), found.study.optimize()
    assert found.model.replace(average.inputs | summer).rate()["hot.t_out"][0] > 324.15
    built = {name: value for name, value in best.inputs.items() if not name.startswith("winter.")}
    assert found.model.replace(built | summer).rate()["hot.t_out"][0] == pytest.approx(323.15, abs=1e-3)


def test_a_run_resumes_only_with_the_same_cases(tmp_path):
    with pytest.raises(KeyboardInterrupt), hx.Execution(checkpoint=tmp_path / "kept"):
        first = study().optimize()
        raise KeyboardInterrupt
    other = [CASES[0], hx.Case("summer", {"cold.t_in": 311}), CASES[2]]
    with (
        pytest.raises(hx.HexoptError, match="cold.t_in in the cases"),
        hx.Execution(checkpoint=tmp_path / "kept", resume=True),
    ):
        study(other).optimize()
    with hx.Execution(checkpoint=tmp_path / "kept", resume=True):
        pd.testing.assert_frame_equal(study().optimize().table, first.table)


@pytest.mark.parametrize("count", [3, 15])
def test_the_spare_area_is_that_of_the_case_that_needs_the_most(count):
    cases = {"cold.t_in [K]": np.linspace(290, 310, count)}
    sized = hx.Study(cooler(area=AREAS[1]), constraints="duty >= 120 kW", cases=cases)
    run = sized.sensitivity("uncertainty", {"cold.h_factor": (0.8, 1.2)}, samples=32, probability=0.9)
    assert run.table["spare_area"].to_numpy() == pytest.approx((1 / run.table["cold.h_factor"] - 1) / 2, abs=1e-6)


def test_cases_with_no_columns_of_their_own_are_spoken_of(tmp_path):
    best = study({"cold.t_in [K]": np.linspace(290, 310, 13)}).optimize()
    assert "all 13 cases count" in best.warnings[0]
    assert "Columns are given for 1 of the 13 cases" in best.report(tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("order", [1, -1])
def test_one_cases_input_is_solved_for_the_equality_that_names_that_case(order):
    cases = [hx.Case("summer", {"cold.t_in": 310}), hx.Case("winter", {"cold.t_in": 280})]
    equalities = ["summer.duty == 120 kW", "winter.duty == 120 kW"][::order]
    vary = {"area": (1, 40), "winter.cold.flow": (0.1, 2)}
    both = hx.Study(cooler(), vary, [hx.minimize("area")], equalities, "winter.cold.flow", cases=cases)
    best = both.optimize()
    assert best.status == "optimal" and best.design["area"] == pytest.approx(AREAS[1], rel=1e-5)
    assert area_for(1.2e5, 280, c_cold=4000 * best.design["winter.cold.flow"]) == pytest.approx(AREAS[1], rel=1e-4)
    with pytest.raises(hx.InputError, match="needs an equality in that case, such as 'winter.duty =="):
        both.replace(constraints=["duty == 120 kW"])


def test_an_equality_that_is_met_in_the_first_case_alone_says_so():
    plain, named = (study(constraints=f"{it}duty == 120 kW", solve_for="area").sweep() for it in ("", "design."))
    assert "is met in the first case, design, and is not checked in the others" in plain.warnings[0]
    assert not named.warnings


def test_the_optimum_follows_an_input_of_one_case():
    moved = study().sensitivity("optimum", {"summer.cold.t_in": (309, 320), "summer.cold.flow": (0.9, 0.95)})
    expected = [area_for(1.2e5, 309), area_for(1.2e5, 320), area_for(1.2e5, 310, 3600), area_for(1.2e5, 310, 3800)]
    assert moved.effects["optimum"].tolist() == pytest.approx(expected, rel=1e-5)
    assert moved.table["summer.cold.t_in"].tolist() == [310, 309, 320, 310, 310]
    assert moved.table["summer.cold.flow"].tolist() == [1, 1, 1, 0.9, 0.95]


def test_a_least_area_is_followed_through_the_inputs_that_move_its_limit():
    assert "summer.cold.t_in" in study().sensitivity("optimum").effects["input"].tolist()
