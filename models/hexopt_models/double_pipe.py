"""Two streams in two concentric pipes: one straight length, or hairpins in series."""

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.correlations.ducts import CORRELATIONS
from hexopt_models.standards import PIPES, TUBES, Size
from hexopt_models.thermal import balance, concentric, concentric_profile, dimensions, exchange
from hexopt_models.thermal.exchanger import Exchanger
from hexopt_models.thermal.tube_flow import TubeFlow

_SIZES = PIPES | TUBES
_PEAKED = 2.5  # the greatest cp over the least


class DoublePipe(hx.Model):
    """A double pipe, straight or bent into hairpins, with properties that follow the local temperature.

    Give each pipe as a standard size, or by its bore and wall. The outside is insulated.
    """

    hot = hx.Part(hx.Stream, "the hot stream")
    cold = hx.Part(hx.Stream, "the cold stream")
    tube_side = hx.Choice(["cold", "hot"], "the stream in the inner pipe", default="cold")
    arrangement = hx.Choice(["counterflow", "parallel"], "the streams' directions", default="counterflow")
    inner_pipe = hx.Choice(_SIZES, "standard size of the inner pipe", default=None, accepts=Size)
    outer_pipe = hx.Choice(_SIZES, "standard size of the outer pipe", default=None, accepts=Size)
    d1 = hx.Input("m", "inner diameter of the inner pipe", default=None, above=0, shown="mm")
    d2 = hx.Input("m", "inner diameter of the outer pipe", default=None, above=0, shown="mm")
    wall1 = hx.Input("m", "wall thickness of the inner pipe", default=0.001, at_least=0, shown="mm")
    wall2 = hx.Input("m", "wall thickness of the outer pipe, for the mass", default=0.002, at_least=0, shown="mm")
    length = hx.Input("m", "heated length in all", default=None, above=0, size=True)
    leg_length = hx.Input("m", "length of one straight leg; a hairpin has two", default=None, above=0, size=True)
    hairpins = hx.Input("", "hairpins in series; none is one straight pipe", default=0, at_least=0, integer=True)
    bend_loss = hx.Input("", "velocity heads lost at each return bend", default=1.2, at_least=0)
    material = hx.Choice(hx.MATERIALS, "material of the pipes", default="stainless steel", accepts=hx.Material)
    correlations = hx.Choice(CORRELATIONS, "heat transfer and friction correlations", default="gnielinski")
    cells = concentric.cells_input()

    one_of = (
        *(("inner_pipe", "d1"), ("inner_pipe", "wall1"), ("outer_pipe", "d2"), ("outer_pipe", "wall2")),
        ("length", "leg_length"),
    )
    outputs = (
        hx.outputs(
            *("duty", "effectiveness", "ntu", "capacity_ratio", "c_min", "c_max", "ua", "u", "area", "surface", "mass"),
            *("volume", "pinch"),
            d1=hx.Quantity("m", d1.description, "mm"),
            d2=hx.Quantity("m", d2.description, "mm"),
            length=hx.Quantity("m", length.description),
            leg_length=hx.Quantity("m", leg_length.description),
        )
        | concentric_profile.OUTPUTS
        | Exchanger.outputs
    )
    profile_outputs = concentric_profile.PROFILE_OUTPUTS | dict(Exchanger.profile_outputs)
    batch = 1024

    def equations(self) -> dict[str, Value]:
        (d1, wall1), (d2, wall2) = self._pipes()
        tubes = self._tubes()
        q = self._by_zones(tubes).quantities() if self._needs_zones else self._by_cells(concentric_profile.solve(tubes))
        length = tubes.length
        return q | {
            "u": q["ua"] / (m.pi * d1 * length),
            "area": m.pi * d1 * length,
            "surface": m.pi * length * (d1 + d2),
            "mass": m.pi * length * self.material.density * (wall1 * (d1 + wall1) + wall2 * (d2 + wall2)),
            "volume": m.pi / 4 * (d2 + 2 * wall2) ** 2 * length,
            "d1": d1,
            "d2": d2,
            "length": length,
            "leg_length": tubes.run,
        }

    @property
    def _needs_zones(self) -> bool:
        """Cells of fixed length cannot follow the edge of a zone, nor a sharp peak in cp."""
        return any(stream.saturates or stream.cp_ratio > _PEAKED for stream in (self.hot, self.cold))

    def _by_cells(self, profile: concentric_profile.Profile) -> dict[str, Value]:
        passages = {passage.stream.name: passage for passage in profile.passages()}
        q = balance.accounts(passages["hot"], passages["cold"]) | profile.flow_quantities()
        c_min, c_max, _ = exchange.capacity_rates(self.hot, self.cold, q["cold.heat"])
        most = exchange.most_heat(self.hot, self.cold, q["hot.dp"], q["cold.dp"])
        gap = (profile.films[0].t - profile.films[1].t) * (1 if self.tube_side == "hot" else -1)
        return {
            "duty": q["cold.heat"],
            "effectiveness": m.clip(q["cold.heat"] / m.maximum(most, 1e-100), 0.0, 1.0),
            "pinch": m.maximum(m.lowest(gap), 0.0),
            "ntu": profile.ua / c_min,
            "capacity_ratio": c_min / c_max,
            "c_min": c_min,
            "c_max": c_max,
            "ua": profile.ua,
            **q,
        }

    def _by_zones(self, tubes: concentric.Tubes) -> Exchanger:
        inner, outer = tubes.ducts
        channels = [
            TubeFlow(
                duct.stream,
                area=m.pi * heated * tubes.length,
                volume=duct.section * tubes.length,
                mass_velocity=duct.mass_velocity,
                diameter=duct.hydraulic_diameter,
                length=tubes.length,
                run=tubes.run,
                heads=tubes.heads,
                correlations=self.correlations,
                where=f"of the {duct.stream.name} stream",
                bore_ratio=duct.bore_ratio,
            )
            for duct, heated in ((inner, inner.bore), (outer, outer.core))
        ]
        hot, cold = channels if self.tube_side == "hot" else channels[::-1]
        wall = m.log(outer.core / inner.bore) / (2 * m.pi * tubes.conductivity * tubes.length)
        return Exchanger(hot, cold, wall, self.arrangement)

    def _pipes(self) -> list[tuple[Value, Value]]:
        """The bore and the wall of the inner pipe, then of the outer one."""
        for names in self.one_of[:4]:
            dimensions.needs_dimensions(self, *names)
        given = (self.inner_pipe, self.d1, self.wall1), (self.outer_pipe, self.d2, self.wall2)
        return [(size.bore, size.wall) if size else (bore, wall) for size, bore, wall in given]

    def _tubes(self) -> concentric.Tubes:
        (d1, wall1), (d2, _) = self._pipes()
        dimensions.needs(self, "length", "leg_length")
        exchange.require_hotter(self.hot, self.cold)
        outside = d1 + 2 * wall1
        hx.require(outside, "<", d2, "the inner pipe does not fit in the outer one: d2 must exceed d1 + 2 wall1")
        inner, outer = (self.hot, self.cold) if self.tube_side == "hot" else (self.cold, self.hot)
        legs = m.maximum(2 * self.hairpins, 1 + self.hairpins)  # 1, 2, 4, 6, and rising between them
        return concentric.Tubes(
            [concentric.Duct(inner, d1), concentric.Duct(outer, d2, outside)],
            self.leg_length * legs if self.length is None else self.length,
            self.material.conductivity,
            self.arrangement == "counterflow",
            self.correlations,
            run=self.length / legs if self.leg_length is None else self.leg_length,
            heads=1.5 + self.bend_loss * (legs - 1),
            cells=self.cells,
        )

    def along(self) -> dict[str, Value]:
        tubes = self._tubes()
        return (self._by_zones(tubes) if self._needs_zones else concentric_profile.solve(tubes)).along()

    def section(self) -> list[hx.Shape]:
        streams = ("cold", "hot") if self.tube_side == "hot" else ("hot", "cold")
        return [
            hx.Shape("circle", fill, width)
            for stream, (bore, wall) in zip(streams, self._pipes()[::-1], strict=True)
            for fill, width in (("wall", bore + 2 * wall), (stream, bore))
        ]
