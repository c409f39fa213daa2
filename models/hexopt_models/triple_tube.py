"""Three streams in three concentric tubes (Touatit, Batna, 2014)."""

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.correlations.ducts import CORRELATIONS
from hexopt_models.thermal import balance, concentric, concentric_profile, exchange


class TripleTube(hx.Model):
    """A triple concentric tube: the middle stream trades heat with the inner and the outer one.

    The three streams are solved together, with local properties. The outside is insulated.
    """

    inner = hx.Part(hx.Stream, "the stream in the inner tube")
    middle = hx.Part(hx.Stream, "the stream in the inner annulus, hot or cold")
    outer = hx.Part(hx.Stream, "the stream in the outer annulus, which runs with the inner one")
    arrangement = hx.Choice(["counterflow", "parallel"], "the middle stream's direction", default="counterflow")
    d1 = hx.Input("m", "inner diameter of the inner tube", above=0, shown="mm")
    d2 = hx.Input("m", "inner diameter of the middle tube", above=0, shown="mm")
    d3 = hx.Input("m", "inner diameter of the outer tube", above=0, shown="mm")
    length = hx.Input("m", "length", above=0, size=True)
    wall1 = hx.Input("m", "wall thickness of the inner tube", default=0.001, at_least=0, shown="mm")
    wall2 = hx.Input("m", "wall thickness of the middle tube", default=0.002, at_least=0, shown="mm")
    wall3 = hx.Input("m", "wall thickness of the outer tube, for the mass", default=0.002, at_least=0, shown="mm")
    material = hx.Choice(hx.MATERIALS, "material of the tubes", default="stainless steel", accepts=hx.Material)
    correlations = hx.Choice(CORRELATIONS, "heat transfer and friction correlations", default="gnielinski")
    cells = concentric.cells_input()

    outputs = (
        hx.outputs(
            *("duty", "effectiveness", "ntu", "capacity_ratio", "c_min", "c_max", "ua", "area", "surface", "mass"),
        )
        | concentric_profile.OUTPUTS
    )
    profile_outputs = concentric_profile.PROFILE_OUTPUTS
    batch = 1024

    def equations(self) -> dict[str, Value]:
        inner, middle, outer = streams = self.inner, self.middle, self.outer
        profile = self._solve()
        passages = profile.passages()
        q = balance.accounts(*passages) | profile.flow_quantities()

        # A side stream counts with the middle one only if it is on the same side of it as the middle is of the rest.
        c1, c2, c3 = (
            1 / exchange.per_watt(it.stream, m.abs(it.heat), m.where(it.heat < 0, -1.0, 1.0)) for it in passages
        )
        lead = c1 * (middle.t_in - inner.t_in) + c3 * (middle.t_in - outer.t_in)
        allied = m.where(lead * (inner.t_in - middle.t_in) > 0, c1, 0.0)
        allied = allied + m.where(lead * (outer.t_in - middle.t_in) > 0, c3, 0.0)
        c_min, c_max = m.minimum(c2 + allied, c1 + c3 - allied), m.maximum(c2 + allied, c1 + c3 - allied)

        # The duty is the middle stream's heat. If it enters between the other two it only passes heat on, and the
        # duty is all that the cooled streams give.
        passes_on = (inner.t_in - middle.t_in) * (outer.t_in - middle.t_in) < 0
        duty = m.where(passes_on, sum(m.abs(q[f"{s.name}.heat"]) for s in streams) / 2, m.abs(q["middle.heat"]))
        walls = (self.d1, self.wall1), (self.d2, self.wall2), (self.d3, self.wall3)
        return {
            "duty": duty,
            "effectiveness": m.minimum(duty / m.maximum(self._most_heat(), 1e-100), 1.0),
            "ntu": profile.ua / c_min,
            "capacity_ratio": c_min / c_max,
            "c_min": c_min,
            "c_max": c_max,
            "ua": profile.ua,
            "area": m.pi * self.length * (self.d1 + self.d2),
            "surface": m.pi * self.length * (self.d1 + self.d2 + self.d3),
            "mass": m.pi * self.length * self.material.density * sum(wall * (d + wall) for d, wall in walls),
            **q,
        }

    def _solve(self) -> concentric_profile.Profile:
        outside1, outside2 = self.d1 + 2 * self.wall1, self.d2 + 2 * self.wall2
        hx.require(outside1, "<", self.d2, "the inner tube does not fit in the middle one: d2 must exceed d1 + 2 wall1")
        hx.require(outside2, "<", self.d3, "the middle tube does not fit in the outer one: d3 must exceed d2 + 2 wall2")
        ducts = [
            concentric.Duct(self.inner, self.d1),
            concentric.Duct(self.middle, self.d2, outside1),
            concentric.Duct(self.outer, self.d3, outside2),
        ]
        counterflow = self.arrangement == "counterflow"
        tubes = concentric.Tubes(
            ducts,
            self.length,
            self.material.conductivity,
            counterflow,
            self.correlations,
            self.length,
            cells=self.cells,
        )
        return concentric_profile.solve(tubes)

    def _most_heat(self) -> Value:
        """The lesser of what can be given on the way to the coldest inlet, and taken on the way to the hottest."""
        t1, t2, t3 = self.inner.t_in, self.middle.t_in, self.outer.t_in
        ends = m.stack([m.minimum(m.minimum(t1, t3), t2), m.maximum(m.maximum(t1, t3), t2)])
        inner, middle, outer = (s.heat_to(ends) for s in (self.inner, self.middle, self.outer))
        given = middle[0] + m.where(t2 < ends[1], inner[0] + outer[0], 0.0)
        taken = middle[1] + m.where(t2 > ends[0], inner[1] + outer[1], 0.0)
        return m.minimum(-given, taken)

    def along(self) -> dict[str, Value]:
        return self._solve().along()

    def section(self) -> list[hx.Shape]:
        tubes = ("outer", self.d3, self.wall3), ("middle", self.d2, self.wall2), ("inner", self.d1, self.wall1)
        return [
            hx.Shape("circle", fill, width)
            for stream, bore, wall in tubes
            for fill, width in (("wall", bore + 2 * wall), (stream, bore))
        ]
