"""The conductance that meets a target: a duty, an effectiveness or an outlet temperature."""

from collections.abc import Sequence

import numpy as np

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.thermal import zones
from hexopt_models.thermal.arrangements import ARRANGEMENTS, Arrangement, counterflow_inverse, ordered
from hexopt_models.thermal.closed_form import ClosedForm
from hexopt_models.thermal.curves import Curves, Pair
from hexopt_models.thermal.exchange import OUT_OF_REACH, effective, most_heat, per_watt

_THE_MOST = {
    "duty": "a duty of {kw:.6g} kW, which is an effectiveness of {most:.4f}",
    "effectiveness": "an effectiveness of {most:.4f}",
    "t_hot_out": "a hot outlet of {hot:.2f} °C, which is an effectiveness of {most:.4f}",
    "t_cold_out": "a cold outlet of {cold:.2f} °C, which is an effectiveness of {most:.4f}",
}
TARGETS = tuple(_THE_MOST)


def in_closed_form(hot: hx.Stream, cold: hx.Stream, target: str, value: Value, layout: zones.Layout) -> ClosedForm:
    """The smallest exchanger of constant fluids in which the target, one of TARGETS, has this value."""
    flow = effective(ARRANGEMENTS[layout.arrangement.name], hot, cold)
    span = m.maximum(hot.t_in - cold.t_in, 1e-30)
    r_hot, r_cold = per_watt(hot, 0.0, -1.0), per_watt(cold, 0.0, 1.0)
    r_max = ordered(r_hot, r_cold)[1] + 1e-100
    duty = value * span / r_max if target == "effectiveness" else _duty(hot, cold, target, value)
    u, v, wanted = r_hot / r_max, r_cold / r_max, duty * r_max / span
    most = flow.most(u, v, layout.shells)
    hx.require(
        value if target == "effectiveness" else wanted,
        "<",
        most,
        f"{OUT_OF_REACH}: with these streams, {layout.arrangement.name} cannot pass {_THE_MOST[target]}",
        most=most,
        kw=most * (hot.t_in - cold.t_in) / r_max / 1e3,
        hot=hot.t_in - most * u * span - 273.15,
        cold=cold.t_in + most * v * span - 273.15,
    )
    held = m.clip(wanted, 0.0, most * (1 - 1e-12))  # past the requirement, a solver still sees finite numbers
    theta = _theta_for(flow, held * u, held * v, layout.shells)
    return ClosedForm(hot, cold, flow, duty / (theta * span), theta, r_hot, r_cold)


def by_zones(pair: Pair, target: str, value: Value, layout: zones.Layout) -> zones.Zones:
    """The same for any fluids."""
    hot, cold, drops = pair.hot.stream, pair.cold.stream, (pair.hot.dp, pair.cold.dp)
    duty = (
        value * most_heat(hot, cold, *drops) if target == "effectiveness" else _duty(hot, cold, target, value, *drops)
    )
    curves = Curves(pair, m.maximum(duty, 1e-30))
    span = pair.span + pair.allowance
    pinch = m.maximum(curves.pinch, 1e-9 * span)  # past the requirement, a solver still sees finite numbers
    ua = m.total(curves.areas(1.0, pinch)) * m.where(duty > 0, 1.0, 0.0)
    flow, margin = ARRANGEMENTS[layout.arrangement.name], curves.pinch / span
    if not flow.one_dimensional:
        fall, rise, apart = layout.terminals(curves, pinch)
        wanted = m.maximum(fall, rise) / apart + 1e-12
        u, v = (fall / apart + 1e-12) / wanted, (rise / apart + 1e-12) / wanted
        most = flow.most(u, v, layout.shells)
        margin, held = m.minimum(margin, most - wanted), m.minimum(wanted, most * (1 - 1e-12))
    reason = f"{OUT_OF_REACH}: with these streams, {flow.name} cannot pass {_THE_MOST[target]}"
    hx.require(
        1 - margin, "<", 1.0, f"{reason}, or the temperatures would cross inside", **_the_most(pair, layout, margin)
    )
    if not flow.one_dimensional:
        ua = ua * counterflow_inverse(held * u, held * v) / _theta_for(flow, held * u, held * v, layout.shells)
    return zones.Zones(curves, layout, 1 / (ua + 1e-30), ua)


def _the_most(pair: Pair, layout: zones.Layout, margin: Value) -> dict[str, Value]:
    """What the largest exchanger does. It only goes into a message, so it is worked out only where one is due."""

    def halve(values: Sequence[Value], pair: Pair, layout: zones.Layout) -> tuple[list[Value], bool]:
        low, high, *_ = values
        curves, flow = Curves(pair, (low + high) / 2), ARRANGEMENTS[layout.arrangement.name]
        met = curves.pinch > 0
        if not flow.one_dimensional:
            fall, rise, apart = layout.terminals(curves, m.abs(curves.pinch))
            larger = m.maximum(fall, rise) + 1e-100
            met = met & (larger < apart * flow.most(fall / larger, rise / larger, layout.shells))
        outlets = curves.hot.t[-1], curves.cold.t[-1 if pair.grid.parallel else 0]
        return [m.where(met, curves.duty, low), m.where(met, high, curves.duty), *outlets], True

    if not m.may_hold(margin <= 0):
        return dict.fromkeys(("most", "kw", "hot", "cold"), np.nan)
    hot, cold = pair.hot.stream, pair.cold.stream
    start = 0.0 * margin, 2 * zones.duty_scale(hot, cold), np.nan, np.nan
    duty, _, hot_out, cold_out = hx.repeat(halve, start, pair, layout, where=margin <= 0, most=32, optional=True)
    most = duty / most_heat(hot, cold, pair.hot.dp, pair.cold.dp)
    return {"most": most, "kw": duty / 1e3, "hot": hot_out - 273.15, "cold": cold_out - 273.15}


def _duty(
    hot: hx.Stream, cold: hx.Stream, target: str, value: Value, dp_hot: Value = None, dp_cold: Value = None
) -> Value:
    if target == "duty":
        return value
    stream, dp, sign, side = (hot, dp_hot, -1, "above") if target == "t_hot_out" else (cold, dp_cold, 1, "below")
    if stream.changes_phase:
        raise hx.InputError(f"the {stream.name} stream stays at one temperature, so {target} cannot be a target")
    pressure = None if dp is None else stream.pressure - dp
    unheated = stream.t_in if dp is None else stream.after(0.0, pressure).t
    hx.require(sign * value, ">=", sign * unheated, f"{OUT_OF_REACH}: {target} is {side} {stream.name}.t_in")
    if not stream.saturates:
        stream.keeps_phase(value, pressure)
    return m.abs(stream.heat_to(value, pressure))


def _theta_for(flow: Arrangement, p: Value, q: Value, shells: Value) -> Value:
    """Where the inverse has no closed form, arrays get it from a root finder, and Pyomo as an implicit state."""
    if flow.inverse:
        return flow.theta_for(p, q, shells)

    def residuals(state: Value, p: Value, q: Value, shells: Value) -> Value:
        return m.stack([flow.theta(p / m.exp(state[0]), q / m.exp(state[0]), shells) / m.exp(state[0]) - 1])

    root = m.stack([0.0 if m.is_symbolic(p, q, shells) else m.log(flow.theta_for(p, q, shells))])
    return m.exp(hx.solve(root, p, q, shells, residuals=residuals, step=lambda root, *_: root, name="NTU")[0])
