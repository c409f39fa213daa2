"""Two streams of any fluids, by zones: the duty that an exchanger of known resistance has.

The area that a duty needs grows without bound as the pinch closes, which no solver follows well. So the residual
compares two temperature differences instead: the pinch that the duty leaves, and the pinch at which curves of that
shape would need the whole area. It is nearly a straight line in the duty, at any NTU.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.thermal import balance, exchange
from hexopt_models.thermal.arrangements import Flow, counterflow_inverse, log_mean
from hexopt_models.thermal.curves import Curves, Pair

_CLOSED = 1e-7  # of the inlets' difference: a pinch below this is reached by extrapolation
_NEARLY_CLOSED = 5e-3  # and all the places within this share the area that is spare


@dataclass
class Layout:
    """How the streams meet."""

    arrangement: Flow
    shells: Value = 1

    def terminals(self, curves: Curves, pinch: Value) -> tuple[Value, Value, Value]:
        """The changes of the hot and the cold temperature, and the inlets' difference, at this pinch."""
        (hot_lag, cold_lag), shift = curves.lags, pinch - curves.pinch
        first, last = curves.gap[0] + shift + m.maximum(cold_lag, 0.0), curves.gap[-1] + shift + m.maximum(hot_lag, 0.0)
        rise = m.maximum(curves.cold.t[0] - curves.cold.t[-1] - cold_lag, 0.0)
        span = m.maximum(first + rise, last)
        return span - last, span - first, span

    def factor_of(self, a: Value, b: Value) -> Value:
        """F, for the streams' own transfer units."""
        theta = self.arrangement.theta(a, b, self.shells)
        return theta / counterflow_inverse(a * theta, b * theta)

    def correction(self, curves: Curves, area: Value, pinch: Value) -> Value:
        """The F of the terminal temperatures, in an exchanger of which the zones in counterflow need this share."""
        if self.arrangement.one_dimensional:
            return 1.0
        fall, rise, span = self.terminals(curves, pinch)
        mean = log_mean(span - fall, span - rise) * m.maximum(area, 1e-9)
        return self.factor_of(fall / mean + 1e-12, rise / mean + 1e-12)

    def residual(self, curves: Curves, resistance: Value) -> Value:
        scale = curves.pair.span + curves.pair.allowance
        pinch = m.maximum(curves.pinch, _CLOSED * scale)
        needed = []
        for trial in (pinch, 2 * pinch):
            area = m.total(curves.areas(resistance, trial))
            needed.append(m.log(area / self.correction(curves, area, trial) + 1e-300))
        # The area needed is taken to be a power of the pinch, as it is when the pinch is wide.
        slope = m.maximum(needed[0] - needed[1], 1e-9) / np.log(2)
        fitting = pinch * m.exp(m.minimum(needed[0] / slope, m.log(4 * scale / pinch)))
        return (curves.pinch - fitting) / scale


def duty_scale(hot: hx.Stream, cold: hx.Stream) -> Value:
    """About the most that the inlets allow, and never zero."""
    return m.maximum(exchange.most_heat(hot, cold), 0.0) + 1e-3 * m.minimum(hot.flow, cold.flow)


def rate(pair: Pair, layout: Layout, ua: Value = None, ntu: Value = None) -> "Zones":
    """The exchanger of this conductance, or of this many transfer units."""

    def conductance(pair: Pair, duty: Value, ua: Value, ntu: Value) -> Value:
        return ua if ntu is None else ntu * exchange.capacity_rates(pair.hot.stream, pair.cold.stream, duty)[0]

    def residual(share: Value, pair: Pair, layout: Layout, scale: Value, ua: Value, ntu: Value) -> Value:
        duty = m.maximum(share, 1e-40) * scale
        return layout.residual(Curves(pair, duty), 1 / (conductance(pair, duty, ua, ntu) + 1e-25 * scale))

    scale = duty_scale(pair.hot.stream, pair.cold.stream)
    units = (ua * (pair.span + pair.allowance) / scale if ntu is None else ntu) + 1e-25
    share = hx.root(units / (1 + units), pair, layout, scale, ua, ntu, residual=residual, name="duty")
    duty = m.maximum(share, 1e-40) * scale
    ua = conductance(pair, duty, ua, ntu)
    return Zones(Curves(pair, duty), layout, 1 / (ua + 1e-25 * scale), ua)


class Zones:
    """A solved exchanger. `resistance` is as in `Curves.areas`."""

    def __init__(self, curves: Curves, layout: Layout, resistance: Value, ua: Value = None) -> None:
        self.curves, self.layout, self.resistance, self._ua = curves, layout, resistance, ua
        self.pair, self.hot, self.cold = curves.pair, curves.pair.hot.stream, curves.pair.cold.stream
        self.duty = curves.duty * m.where(self.pair.span * (1.0 if ua is None else ua) > 0, 1.0, 0.0)

    @property
    def ua(self) -> Value:
        return self.mean(1 / self.resistance) if self._ua is None else self._ua

    @cached_property
    def correction(self) -> Value:
        pinch = m.maximum(self.curves.pinch, _CLOSED * (self.pair.span + self.pair.allowance))
        return self.layout.correction(self.curves, m.total(self.curves.areas(self.resistance, pinch)), pinch)

    @cached_property
    def segments(self) -> tuple[Value, Value]:
        """The share of the area from each node to the next, and how far along each its centre lies."""
        curves, soft = self.curves, _NEARLY_CLOSED * (self.pair.span + self.pair.allowance)
        pinch = m.sqrt(m.sqrt(m.maximum(curves.pinch, 0.0) ** 4 + soft**4))
        areas = m.maximum(curves.areas(self.resistance, pinch), 1e-200)
        growth = m.maximum(areas - curves.areas(self.resistance, 1.1 * pinch), 1e-200)
        spare, grown = m.intermediate(self.correction - m.total(areas)), m.intermediate(m.total(growth))
        areas = m.intermediate(m.maximum(areas + spare * (growth / grown), 1e-3 * areas))
        return curves.segments(m.intermediate(areas / m.intermediate(m.total(areas))), pinch)

    def over_segments(self, values: Value) -> Value:
        """From each node to the next, the integral of something over the share of the area."""
        shares, lean = self.segments
        return shares * (values[:-1] + lean * (values[1:] - values[:-1]))

    def mean(self, values: Value) -> Value:
        """Over the area."""
        return m.total(self.over_segments(values)) if np.ndim(values) > 1 else values

    def zone_areas(self) -> list[Value]:
        return [m.total(self.segments[0][nodes.start : nodes.stop - 1]) for nodes in self.curves.grid.nodes]

    def temperatures(self) -> tuple[Value, Value]:
        return self.curves.hot.t, self.curves.cold.t

    def passages(self) -> list[balance.Passage]:
        found = []
        for side, heat, path in (
            (self.pair.hot, -self.duty, self.curves.hot),
            (self.pair.cold, self.duty, self.curves.cold),
        ):
            density = None
            if side.dp is not None and not side.stream.is_constant:  # the volume, because a vapour's is most of it
                density = 1 / self.mean(1 / path.density)
            against = side is self.pair.cold and not self.curves.grid.parallel
            found.append(balance.Passage(side.stream, heat, side.dp, density, path, against))
        return found

    def quantities(self) -> dict[str, Value]:
        hot, cold, duty, ua, pair = self.hot, self.cold, self.duty, self.ua, self.pair
        closing = "the pressure drops alone would bring the two streams' temperatures together"
        hx.require(pair.allowance, "<", 1.0, f"{closing}, and past each other")
        hx.caution(pair.allowance, "<", 1e-3, f"{closing}, so the duty is rough")
        c_min, c_max, ratio = exchange.capacity_rates(hot, cold, duty)
        most = exchange.most_heat(hot, cold, pair.hot.dp, pair.cold.dp)
        correction = self.correction
        if self.curves.grid.parallel:
            correction = self.layout.factor_of(
                *(ua * exchange.per_watt(s, duty, sign) + 1e-12 for s, sign in ((hot, -1.0), (cold, 1.0)))
            )
        shares = self._zone_shares()
        self._doubt_the_correction(shares)
        q = {
            "duty": duty,
            "effectiveness": duty / m.maximum(most, duty + 1e-100),
            "ntu": ua / c_min,
            "capacity_ratio": ratio,
            "c_min": c_min,
            "c_max": c_max,
            "ua": ua,
            "lmtd": m.where(ua > 0, duty / (ua * correction + 1e-100), pair.span),
            "correction_factor": correction,
            "pinch": m.maximum(self.curves.pinch - pair.allowance, 0.0),
        }
        passages = self.passages()
        for passage in passages:
            if passage.stream.saturates:
                q |= balance.saturation_margins(passage.stream, passage.heat, passage.dp)
        return q | balance.accounts(*passages) | shares

    def _doubt_the_correction(self, shares: dict[str, Value]) -> None:
        """F goes by the terminal temperatures, of which a short zone of superheat or subcooling can set one."""
        if not self.layout.arrangement.one_dimensional and (self.hot.saturates or self.cold.saturates):
            latent = [share for name, share in shares.items() if name.endswith("two_phase_area")]
            low = "F is below 0.9, which is too low where most of the area condenses or boils: the duty is understated"
            with hx.only_if(sum(latent) - 0.5):
                hx.caution(self.correction, ">=", 0.9, f"{low}, so rate it in counterflow too")

    def _zone_shares(self) -> dict[str, Value]:
        grid, q = self.curves.grid, dict[str, Value]()
        for (index, stream), phase in product(enumerate((self.hot, self.cold)), ("liquid", "two-phase", "vapour")):
            if stream.saturates:
                own = (
                    area
                    for zone, area in zip(grid.zones, self.zone_areas(), strict=True)
                    if grid.phases[index][zone[index]] == phase
                )
                q[f"{stream.name}.{phase.replace('-', '_')}_area"] = sum(own, 0.0)
        return q

    def along(self, **more: Value) -> dict[str, Value]:
        curves, position = self.curves, balance.so_far(self.segments[0])
        steps = np.diff(curves.heat, axis=0)
        found = {f"{self.hot.name}.t": curves.hot.t, f"{self.cold.name}.t": curves.cold.t, "heat": curves.heat, **more}
        found |= {
            f"{s.name}.quality": at.quality
            for s, at in ((self.hot, curves.hot), (self.cold, curves.cold))
            if s.saturates
        }
        found |= balance.entropy_so_far(self.passages(), [-steps, steps], [curves.hot.t, curves.cold.t], position)
        # Between two nodes the difference goes exponentially with the area, which shows where one of them is a pinch.
        parts = max(1, round(40 / (curves.grid.size - 1)))
        share = (np.arange(parts) / parts)[None, :, None]
        gap = np.maximum(curves.gap, _CLOSED * (self.pair.span + self.pair.allowance))
        decay = np.log(gap[1:] / gap[:-1])[:, None]
        by_heat = share * m.exprel(share * decay) / m.exprel(decay)

        def finer(values: Value, by: Value) -> Value:
            values = np.broadcast_to(values, gap.shape)
            between = values[:-1, None] + by * np.diff(values, axis=0)[:, None]
            return np.concatenate([between.reshape(-1, gap.shape[1]), values[-1:]])

        by_area = {"entropy_friction"}
        return {"position": finer(position, share)} | {
            k: finer(v, share if k in by_area else by_heat) for k, v in found.items()
        }
