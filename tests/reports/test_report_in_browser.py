"""Reports as a reader uses them, in Chromium with no network and no GPU."""

import csv
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hexopt as hx
from hexopt.results.kinds import Front
from support import main_study
from support.pipe import FINISHES, HOSTILE, Price, front, study

pytestmark = pytest.mark.slow

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def main_front():
    with warnings.catch_warnings(action="ignore", category=hx.HexoptWarning):  # that the genetic search was cut short
        return main_study.study().replace(title=HOSTILE).pareto(seed=1, points=40, max_generations=1)


def number(text):
    return float(re.match(r"[-\d.e]+", text.replace("\u202f", "").replace("−", "-"))[0])


def shown(page, name):
    return number(page.locator(f'.panel > .values [data-name="{name}"] dd').first.inner_text())


def drawn(page, selector, expression):
    return page.locator(selector).first.evaluate(f"plot => {expression}")


def pixel(page, selector, x, y):
    """Where a point of a plot is on the screen."""
    page.locator(selector).first.scroll_into_view_if_needed()
    box = page.locator(selector).first.bounding_box()
    axes = "[plot._fullLayout.xaxis, plot._fullLayout.yaxis]"
    across, down = drawn(page, selector, f"{axes}.map((axis, i) => axis._offset + axis.d2p([{x}, {y}][i]))")
    return box["x"] + across, box["y"] + down


def click_point(page, selector, x, y):
    page.mouse.move(*pixel(page, selector, x, y))
    page.locator(f"{selector} .hovertext").first.wait_for()
    page.mouse.down()
    page.mouse.up()


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def brush(page, name, low, high):
    """Drag along an axis between two shares of its length."""
    line = page.locator(f'.parallel [data-name="{name}"] line')
    page.locator(".parallel").scroll_into_view_if_needed()
    frame = page.locator(".parallel svg").bounding_box()
    x1, y1, x2, y2 = (float(line.get_attribute(end)) for end in ("x1", "y1", "x2", "y2"))
    drag(page, *((frame["x"] + x1 + s * (x2 - x1), frame["y"] + y1 + s * (y2 - y1)) for s in (low, high)))


def download(page):
    with page.expect_download() as waiting:
        page.get_by_role("button", name="Download CSV").click()
    return waiting.value.path()


def test_brush_click_change_an_axis_and_download(main_front, visit, tmp_path):
    table = main_front.table
    page = visit(main_front.report(tmp_path / "front.html"))
    assert page.title() == page.locator("h1").inner_text() == HOSTILE
    assert page.locator("main b").count() == 0
    assert shown(page, "d1") == pytest.approx(1000 * main_front.knee()["d1"], rel=1e-3)

    # Brush the cost between the gaps after the 11th and the 31st design.
    cost = table["total-cost"].to_numpy()
    brush(page, "total-cost", *(((cost[i] + cost[i + 1]) / 2 - cost.min()) / np.ptp(cost) for i in (10, 30)))
    expect(page.locator(".count")).to_have_text("20 of 40 designs selected")

    design = table.iloc[25]
    click_point(page, ".scatter-plot", design["total-cost"], design["entropy"])
    expect(page.locator(".panel .heading h3")).to_have_text("Design 25")
    assert shown(page, "d2") == pytest.approx(1000 * design["d2"], rel=1e-3)
    assert shown(page, "middle.t_out") == pytest.approx(design["middle.t_out"] - 273.15, abs=0.01)
    assert page.locator(".designs .current td").first.inner_text() == "25"
    radii = [float(circle.get_attribute("r")) for circle in page.locator(".section circle").all()]
    d1, d2 = 500 * design["d1"], 500 * design["d2"]
    assert radii == pytest.approx([82, 80, d2 + 2, d2, d1 + 1, d1], rel=1e-5)
    x, inner = drawn(page, ".profile .plot", "[plot.data[0].x, plot.data[0].y]")
    assert (x[-1], inner[0], inner[-1]) == pytest.approx((design["length"], 15, design["inner.t_out"] - 273.15), 1e-4)
    for part in "total-cost.energy", "entropy_heat":
        text = page.locator(f'.breakdown [data-name="{part}"] .value').inner_text()
        assert number(text) == pytest.approx(design[part], rel=1e-3)

    page.locator('[data-axis="y"]').select_option("middle.dp")
    expect(page.locator(".scatter-plot .ytitle")).to_have_text("pressure drop, middle.dp [kPa]")
    points = drawn(page, ".scatter-plot", "plot.data.flatMap(t => (t.customdata ?? []).map((row, i) => [row, t.y[i]]))")
    assert dict(points) == pytest.approx((table["middle.dp"] / 1000).to_dict())

    page.locator('th[data-name="d1"] button').click()
    saved = pd.read_csv(download(page), index_col="design")
    wanted = table[11:31].sort_values("d1")
    assert list(saved.index) == list(wanted.index)
    assert page.locator(".designs tbody td").first.inner_text() == str(wanted.index[0])
    for heading, values in {
        "d1 [mm]": 1000 * wanted["d1"],
        "total-cost [DA]": wanted["total-cost"],
        "entropy": wanted["entropy"],
        "middle.t_out [°C]": wanted["middle.t_out"] - 273.15,
        "middle.flow [kg/h]": 3000,
        "duty [kW]": wanted["duty"] / 1000,
    }.items():
        np.testing.assert_allclose(saved[heading], values, rtol=1e-13)

    page.get_by_role("button", name="Clear selection").click()
    expect(page.locator(".count")).to_have_text("40 designs")


def test_a_box_selects_and_its_ends_can_be_typed(visit, tmp_path):
    lengths = [2.0, 4.0, 6.0, 8.0, 10.0, 35.0]
    sweep = study({"length": lengths}, [hx.minimize("mass")]).sweep()
    page = visit(sweep.report(tmp_path / "sweep.html"))
    drag(page, pixel(page, ".scatter-plot", 3, 30), pixel(page, ".scatter-plot", 9, 5))
    expect(page.locator(".count")).to_have_text("3 of 6 designs selected")
    page.get_by_label("Greatest length").fill("")
    page.get_by_label("Least length").fill("6")
    page.get_by_label("Clear mass").click()
    expect(page.locator(".count")).to_have_text("4 of 6 designs selected")
    assert list(pd.read_csv(download(page))["length [m]"]) == lengths[2:]

    expect(page.locator(".designs .flag")).to_have_count(1)
    page.locator(".designs tbody tr").last.click()
    expect(page.locator(".panel .caution")).to_contain_text("outside the range of Smooth (1900)")
    page.keyboard.press("ArrowUp")
    assert shown(page, "length") == 10
    with page.expect_download() as waiting:
        page.get_by_role("button", name="SVG").first.click()
    assert "length [m]" in waiting.value.path().read_text("utf-8")


def test_typed_text_stays_text_in_charts_and_in_the_csv(visit, tmp_path):
    hostile = hx.minimize("mass"), Price(name="=1+1<b>x")
    swept = study({"bore": ["5 mm", "20 mm", "30 mm"], "finish": list(FINISHES)}, hostile, title=HOSTILE).sweep()
    page = visit(hx.report(swept, tmp_path / "text.html"))
    assert page.locator("main b, main i:not(:empty), main tspan[style]").count() == 0
    assert list(FINISHES)[2] in page.locator(".legendtext").all_text_contents()
    page.locator('[data-axis="y"]').select_option("=1+1<b>x")
    expect(page.locator(".scatter-plot .ytitle")).to_have_text("=1+1<b>x [€]")

    page.get_by_label("include 3 infeasible").check()
    with download(page).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["finish"] for row in rows[:3]] == ["plain", "ribbed", "'=SUM(A1);'+1,\"<i>"]
    assert [row["'=1+1<b>x [€]"] for row in rows[::3]] == ["", "40", "43.3333333333333"]
    assert (rows[0]["feasible"], rows[0]["reason"]) == ("False", "the bore is too small to clean")


def test_a_front_of_5000_points_stays_usable_and_under_15_mb(main_front, visit, tmp_path):
    """The designs lie between those of a true front, which would take too long to search for at this size."""
    known, places = main_front.table, np.linspace(0, len(main_front.table) - 1, 5000)
    designs = pd.DataFrame({name: np.interp(places, known.index, known[name]) for name in ("d1", "d2", "length")})
    dense = hx.Study(main_study.exchanger(), main_study.BOUNDS, ["total-cost", "entropy"]).sweep(designs)
    dense = Front(**vars(dense) | {"status": "optimal"})
    path = dense.report(tmp_path / "dense.html")
    assert path.stat().st_size < 15e6

    page = visit(path)
    expect(page.locator(".count")).to_have_text("5000 designs")
    brush(page, "total-cost", 0.5, 1.02)
    cost = dense.table["total-cost"]
    kept = pd.read_csv(download(page))["design"]
    assert len(kept) == pytest.approx((cost > (cost.min() + cost.max()) / 2).sum(), rel=0.02)
    page.locator(".designs tbody tr").nth(3).click()
    assert shown(page, "d1") == pytest.approx(1000 * dense.table["d1"][kept[3]], rel=1e-3)
    assert drawn(page, ".profile .plot", "plot.data[0].x.at(-1)") == pytest.approx(dense.table["length"][kept[3]], 1e-5)
    assert page.locator(".section circle").count() == 6


def test_a_click_on_overlaid_fronts_shows_that_design_in_its_own_explorer(visit, tmp_path):
    thin, thick = front("Pipe: thin"), front("Pipe: thick", bore="40 mm")
    page = visit(hx.report([thin, thick], tmp_path / "both.html"))
    assert page.locator("#together-1 .legendtext").all_text_contents() == ["thin", "thick"]
    design = thick.table.iloc[15]
    click_point(page, "#together-1 .plot", design["mass"], design["duty"] / 1000)
    expect(page.locator("#result-2 .panel .heading h3")).to_have_text("Design 15")

    # On paper, charts shrink to the page, controls go, and the folded inputs come out.
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.set_viewport_size({"width": 670, "height": 1000})
    assert max(page.locator(".main-svg").evaluate_all("all => all.map(it => it.getBoundingClientRect().right)")) <= 670
    expect(page.locator("button.download:visible")).to_have_count(0)
    expect(page.locator(".inputs .values:visible")).to_have_count(2)


def test_every_kind_of_result_draws_on_a_phone(every_kind, visit, tmp_path):
    page = visit(hx.report(every_kind.values(), tmp_path / "all.html"), phone=True)
    for place, name in enumerate(every_kind, 1):
        if name in ("four axes", "none rated", "comparison", "again"):
            page.locator(f"#result-{place} summary").first.click()
    page.evaluate("document.querySelectorAll('.tabs button:last-child').forEach(button => button.click())")
    expect(page.locator(".plot:visible:not(.js-plotly-plot), [open] .panel:empty")).to_have_count(0, timeout=120_000)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert not re.search(r"\b(NaN|nan|undefined|None|null)\b(?! of)", page.locator("main").inner_text())
    titles = page.locator(".xtitle").all_text_contents()
    assert len(titles) > 20
    assert [title for title in titles if not title.endswith("]") and not title.endswith("finish")] == []


def test_a_finger_can_choose_a_design_and_brush(every_kind, visit, tmp_path):
    page = visit(every_kind["front"].report(tmp_path / "front.html"), phone=True)
    page.locator('[data-log="x"]').check()
    design = every_kind["front"].table.iloc[2]
    x, y = pixel(page, ".scatter-plot", design["mass"], design["duty"] / 1000)
    page.touchscreen.tap(x, y)
    expect(page.locator(".panel .heading h3")).to_have_text("Design 2")
    ring = page.locator(".scatter-plot .annotation .bg").bounding_box()
    assert (ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2) == pytest.approx((x, y), abs=3)

    grip = page.locator('.parallel [data-name="length"] .grip')
    grip.scroll_into_view_if_needed()
    box, finger = grip.bounding_box(), page.context.new_cdp_session(page)
    for kind, share in ("touchStart", 0.5), ("touchMove", 0.7), ("touchMove", 0.99), ("touchEnd", None):
        points = [] if share is None else [{"x": box["x"] + share * box["width"], "y": box["y"] + 20}]
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    longer = (every_kind["front"].table["length"] > 21).sum()  # the middle of 2 to 40 m
    expect(page.locator(".count")).to_have_text(f"{longer} of 20 designs selected")
