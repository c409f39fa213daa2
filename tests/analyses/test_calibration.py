import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import hexopt as hx
from support.counterflow import C_HOT, cooler, duty_of

FLOWS, FOULING = np.linspace(0.6, 2, 8), 4e-4


def runs(fouling=FOULING, noise=0.0, seed=0):
    duty = duty_of(5, c_cold=4000 * FLOWS, fouling=fouling)
    errors = np.random.default_rng(seed).normal(0, noise, (2, len(FLOWS)))
    outlets = {"hot.t_out": 400 - duty / C_HOT + errors[0], "cold.t_out": 290 + duty / (4000 * FLOWS) + errors[1]}
    return pd.DataFrame({"cold.flow": FLOWS, **outlets})


def test_exact_runs_give_the_fouling_back(tmp_path):
    fit = cooler().calibrate(runs(), ["cold.fouling"])
    assert fit.status == "done" and fit.model.cold.fouling == pytest.approx(FOULING, rel=1e-6)
    assert fit.table[["hot.t_out.residual", "imbalance"]].abs().max().max() < 1e-6 and not fit.warnings
    loaded = hx.load(fit.save(tmp_path / "fit"))
    assert loaded.inputs == fit.inputs and loaded.figures == ["parity hot.t_out", "parity cold.t_out"]
    assert "no test of the model" in loaded.report(tmp_path / "fit.html").read_text("utf-8")
    with pytest.raises(hx.InputError, match="does not hold its model"):
        _ = loaded.model


@pytest.mark.parametrize("stated", [None, {"hot.t_out": "0.3 K", "cold.t_out": "0.54 °F"}])
@pytest.mark.slow
def test_the_interval_holds_the_truth_95_times_in_100(stated):
    trials, model = 150, cooler().replace({"cold.fouling": 3e-4})
    fits = (model.calibrate(runs(noise=0.3, seed=seed), "cold.fouling", uncertainty=stated) for seed in range(trials))
    found = pd.concat(fit.estimates for fit in fits)
    low, high = binom.interval(0.999, trials, 0.95)
    assert low <= ((found["low"] < FOULING) & (found["high"] > FOULING)).sum() <= high
    assert (found["high"] - found["low"]).mean() / 2 == pytest.approx(2 * found["value"].std(), rel=0.25)


def test_inputs_that_cannot_be_told_apart_are_not_returned():
    fit = cooler().calibrate(runs(noise=0.1), ["hot.fouling", "cold.fouling", "hot.pressure"])
    assert fit.status == "partial" and fit.estimates["value"].isna().all() and fit.table["hot.fouling"].isna().all()
    assert "cannot tell hot.fouling and cold.fouling apart" in fit.message and "depends on hot.pressure" in fit.message
    with pytest.raises(hx.InputError, match="cannot tell"):
        _ = fit.model


def test_each_run_alone_shows_the_fouling_grow(tmp_path):
    growing = np.linspace(1e-4, 8e-4, len(FLOWS))
    table = runs(growing).assign(date=[f"2024-0{month}-01" for month in range(1, 9)])
    fit = cooler().calibrate(table, "cold.fouling", each=True)
    assert fit.table["cold.fouling"].tolist() == pytest.approx(growing, rel=1e-5)
    assert "2024-08-01" in fit.report(tmp_path / "fit.html").read_text("utf-8")


def test_bad_rows_are_counted_and_the_rest_used(tmp_path):
    table = runs()
    rows = [
        [f"{flow * 3600:.6f}", f"{1.8 * t - 459.67:.8f}"] for flow, t in table[["cold.flow", "hot.t_out"]].to_numpy()
    ]
    rows[1][1], rows[2][1], rows[4][0], rows[5][1] = "", "I/O Timeout", "0", "-9999"
    (file := tmp_path / "runs.csv").write_text("cold.flow [kg/h],hot.t_out [degF]\n" + "\n".join(map(",".join, rows)))
    fit = cooler().calibrate(file, "cold.fouling")
    assert fit.left_out["row"].tolist() == [3, 4, 6, 7] and "4 of 8 rows are left out" in fit.warnings[0]
    assert fit.inputs["cold.fouling"] == pytest.approx(FOULING, rel=1e-5)
    assert fit.columns["hot.t_out.residual"].text(1.0) == "1.8 °F"


def test_a_poor_heat_balance_and_a_bound_are_reported():
    table = runs()
    table["cold.t_out"] = 290 + 0.8 * (table["cold.t_out"] - 290)
    fit = cooler().calibrate(table, "cold.fouling")
    assert fit.table["imbalance"].tolist() == pytest.approx([0.2] * 8) and "do not balance" in " ".join(fit.warnings)
    held = cooler().calibrate(runs(-2e-4), "cold.fouling")
    assert "held at the limit" in held.warnings[0] and held.inputs == {"cold.fouling": 0}


@pytest.mark.parametrize(
    ("table", "inputs", "why"),
    [
        (runs(), "cold.flow", "cannot give it as well"),
        (runs(), "arrangement", "cannot be fitted"),
        (runs()[["cold.flow"]], "area", "no column"),
        (runs().rename(columns={"cold.flow": "cold.flw"}), "area", "did you mean 'cold.flow'"),
        ({"hot.heat": [1e5]}, "area", "wrong sign"),
    ],
)
def test_mistakes(table, inputs, why):
    with pytest.raises(hx.InputError, match=why):
        cooler().calibrate(table, inputs)


def test_workers_and_a_checkpoint_change_nothing(tmp_path):
    with hx.Execution(workers=2, checkpoint=tmp_path / "kept"):
        shared = cooler().calibrate(runs(noise=0.2), "cold.h_factor")
    assert shared.inputs == cooler().calibrate(runs(noise=0.2), "cold.h_factor").inputs
