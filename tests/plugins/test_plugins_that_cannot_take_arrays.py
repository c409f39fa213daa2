"""Slips that keep a model from rating many designs at once. It still gives the right numbers, and says what to mend."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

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


class Volume(hx.Model):
    stream = hx.Part(hx.Stream, "what flows")
    slips = hx.Choice([False, True], "whether it takes the first design's for all", default=False)

    def equations(self):
        volume = self.stream.flow / self.stream.inlet.density
        return {"volume": np.atleast_1d(volume)[0] if self.slips else volume}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("vary", [{"stream.t_in": (300, 450)}, {"stream.pressure": (2e3, 2e7)}], ids=["t", "p"])
def test_inlets_in_several_phases_are_not_taken_for_a_slip(vary):
    model = Volume(hx.Stream("Water", 1, 350, 2e5))
    table = hx.Study(model, vary).sweep(points=9).table
    density = PropsSI("D", "T", table["stream.t_in"].to_numpy(), "P", table["stream.pressure"].to_numpy(), "Water")
    np.testing.assert_allclose(table["volume"], 1 / density, rtol=1e-3)
    np.testing.assert_allclose(model.rate(table[list(vary)])["volume"], 1 / density, rtol=1e-3)


def test_a_slip_is_seen_though_the_last_design_is_alone_in_its_phase():
    t = np.array([300.0, 340.0, 380.0, 420.0])
    with pytest.warns(hx.HexoptWarning, match="mixes designs up"):
        table = Volume(hx.Stream("Water", 1, 350, 2e5), slips=True).rate({"stream.t_in": t})
    np.testing.assert_allclose(table["volume"], 1 / PropsSI("D", "T", t, "P", 2e5, "Water"), rtol=1e-3)
