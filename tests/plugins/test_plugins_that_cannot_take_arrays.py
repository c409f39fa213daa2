"""Slips that keep a model from rating many designs at once. It still gives the right numbers, and says what to mend."""

import numpy as np
import pytest

import hexopt as hx


class Root(hx.Model):
    a = hx.Input("", "a number", default=4.0)
    slip = hx.Choice(["index", "mean", "closure", "noise"], "how it is written", default="index")

    def equations(self):
        a = self.a
        if self.slip == "closure":
            return {"y": hx.solve(1.0, residuals=lambda x: x**2 - a)}
        y = hx.solve(1.0, a, residuals=lambda x, a: x**2 - a)
        if self.slip == "noise":
            return {"y": y, "noise": np.random.default_rng().random(np.shape(a))}
        return {"y": y[0] if self.slip == "index" else y.mean()}


@pytest.mark.parametrize(
    ("slip", "said"), [("index", "mixes designs up"), ("mean", "mixes designs up"), ("closure", "Pass hx.solve all")]
)
def test_each_design_is_rated_alone_with_a_warning(slip, said):
    with pytest.warns(hx.HexoptWarning, match=said):
        assert Root(slip=slip).rate({"a": [4, 9, 49]})["y"].tolist() == pytest.approx([2, 3, 7])
    with pytest.warns(hx.HexoptWarning, match=said):
        best = hx.Study(Root(slip=slip), {"a": (1, 50)}, [hx.minimize("a")], ["y >= 3"]).optimize()
    assert best.status == "optimal" and best.design["a"] == pytest.approx(9, rel=1e-5)


@pytest.mark.filterwarnings("error")
def test_noise_is_not_taken_for_a_slip():
    assert Root(slip="noise").rate({"a": [4, 9, 49]})["y"].tolist() == pytest.approx([2, 3, 7])
    assert hx.Study(Root(slip="noise"), {"a": (4, 9)}).sweep(points=2).table["y"].tolist() == pytest.approx([2, 3])
