import math

import numpy as np
import pandas as pd
import pytest

import hexopt as hx
from hexopt import math as m


class Box(hx.Model):
    width = hx.Input("m", "width", default=1.0, above=0)
    depth = hx.Input("m", "depth", default=2.0, above=0)
    material = hx.Choice(hx.MATERIALS, "material", default="copper", accepts=hx.Material)
    batch = 3

    def equations(self):
        hx.require(self.width, "<", 10, "a width of {width:g} m is too much", width=self.width)
        hx.valid_range("Nobody (2000)", "width", self.width, 0.5, None)
        area = self.width * self.depth
        return {"area": area, "surface": area, "mass": area * self.material.density}


def test_rows_keep_their_order_and_index_across_choices_and_chunks():
    designs = pd.DataFrame({"width": np.arange(1.0, 9.0), "material": ["iron", "copper"] * 4}, index=list("abcdefgh"))
    table = Box().rate(designs)
    assert list(table.index) == list("abcdefgh")
    assert list(table["material"]) == ["iron", "copper"] * 4
    assert list(table["mass"]) == list(2 * designs["width"] * ([7860, 8940] * 4))


def test_one_value_stands_for_every_design_and_may_have_a_unit():
    assert list(Box().rate({"width": ["50 cm", 3], "depth": "4000 mm"})["area"]) == [2, 12]


def test_reasons_and_warnings_belong_to_their_own_rows():
    table = Box().rate({"width": [1, 12, 0.2, 1, 1, 15]})
    assert list(table["reason"]) == ["", "a width of 12 m is too much", "", "", "", "a width of 15 m is too much"]
    assert list(table["area"].isna()) == list(~table["feasible"]) == [False, True, False, False, False, True]
    assert list(table["warnings"][table["warnings"] != ""]) == [
        "width is below 0.5, outside the range of Nobody (2000)"
    ]


@pytest.mark.parametrize("count", [2, 100_000])
def test_a_table_is_the_users_own_to_change(count):
    class Large(Box):
        batch = 16384

    widths = np.ones(count)
    table = Large().rate({"width": widths})
    for name in ("width", "area", "depth"):
        table.loc[0, name] = 99.0
    table.loc[0, "reason"] = "mine"
    assert widths[0] == 1
    assert list(table.loc[0, ["width", "area", "surface", "depth", "reason", "warnings"]]) == [
        99,
        99,
        2,
        99,
        "mine",
        "",
    ]
    assert list(table.loc[1, ["width", "area", "surface", "depth", "reason"]]) == [1, 2, 2, 2, ""]


def test_no_designs_give_an_empty_table():
    table = Box().rate({"width": []})
    assert table.empty
    assert {"width", "area", "feasible"} <= set(table)


def test_a_model_on_plain_floats_is_rated_all_the_same():
    class Scalar(Box):
        def equations(self):
            return {"area": math.exp(self.width) if self.width < 2 else 0.0}

    assert list(Scalar().rate({"width": [1, 3, 1, 3]})["area"]) == [math.e, 0, math.e, 0]


def test_a_state_that_does_not_converge_is_infeasible():
    class Rootless(Box):
        def equations(self):
            state = hx.solve(m.stack([1.0]), self.width, residuals=lambda x, width: x * x + width - 5)
            return {"area": state[0]}

    table = Rootless().rate({"width": [1, 9]})
    assert table.loc[0, "area"] == pytest.approx(2)
    assert list(table["reason"].str.partition(":")[0]) == ["", "the state did not converge"]


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        ({"width": [1, -1]}, r"width \(design 2\) = -1"),
        ({"width": [1, 2], "depth": [1, 2, 3]}, "width has 2, depth has 3"),
        ({"widht": [1]}, "did you mean 'width'"),
        ({"width": np.ones((2, 2))}, "flat list"),
        ([1, 2], "mapping or a DataFrame"),
    ],
)
def test_bad_designs_are_refused(designs, message):
    with pytest.raises(hx.HexoptError, match=message):
        Box().rate(designs)
