"""The ε-NTU and LMTD methods as plain functions. They take numbers, arrays of any shape, and Pyomo expressions.

`arrangement` is any that `TwoStream` takes, and `shells` the number of equal units in series.
"""

from typing import Any

import numpy as np

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.thermal.arrangements import ARRANGEMENTS, Arrangement, counterflow_inverse, log_mean, ordered

_ARRANGEMENT = hx.Choice(ARRANGEMENTS, "flow arrangement")
_NTU = hx.Input("", "number of transfer units", at_least=0)
_SHARE = hx.Input("", "a number from 0 to 1", at_least=0, at_most=1)
_SHELLS = hx.Input("", "shells in series", at_least=1, integer=True)
_TEMPERATURE = hx.Input("K", "a temperature, on any one scale", above=-np.inf)


class _Impossible(hx.InputError, hx.DesignError):
    """A mistake when a user calls a function; one infeasible design when a model does."""


def _known(value: Value) -> Value:
    """NaN for a Pyomo expression, which so passes every check."""
    return np.float64("nan") if m.is_symbolic(value) else value


def _refuse(wrong: Value, message: str, **numbers: Value) -> None:
    """Raise for the first entry that is wrong, with its own numbers in the message."""
    if np.any(wrong):
        at = np.unravel_index(np.argmax(wrong), np.shape(wrong))
        place = f" (at index {', '.join(map(str, at))})" if np.size(wrong) > 1 else ""
        own = {name: np.broadcast_to(value, np.shape(wrong))[at] for name, value in numbers.items()}
        raise _Impossible(message.format(**own) + place)


def _read(**given: tuple[Any, hx.Input]) -> list[Value]:
    """Checked arrays that broadcast together. NaN passes through, as it does in NumPy."""
    values = []
    for name, (value, declared) in given.items():
        if hasattr(value, "magnitude") and np.ndim(value.magnitude):  # NumPy would drop pint's unit
            value = [declared.read(each, name)[0] for each in value]
        if not m.is_traced(value):
            value = np.asarray(value) if np.ndim(value) or isinstance(value, float) else declared.read(value, name)[0]
            if np.asarray(value).dtype.kind not in "fiu":
                raise hx.InputError(f"{name} must be a number or an array of numbers")
            value = np.asarray(value, float)[()]
        kind = "a whole number" if declared.integer else "a finite number"
        limits = "" if declared is _TEMPERATURE else f" {declared.limits}"
        wrong = ~declared.allows(_known(value)) & ~np.isnan(_known(value))
        _refuse(wrong, f"{name} = {{value:g}} will not do; it must be {kind}{limits}", value=value)
        values.append(value)
    shapes = {name: np.shape(_known(value)) for name, value in zip(given, values, strict=True)}
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} is {shape}" for name, shape in shapes.items() if shape)
        raise hx.InputError(f"the arrays' shapes do not match: {listed}") from None
    return values


def _by_capacity(arrangement: str) -> Arrangement:
    found: Arrangement = _ARRANGEMENT.read(arrangement, "arrangement")[0]
    if found.names_a_stream:
        raise hx.InputError(
            f"cr does not say which stream is the hot one, so {found.name!r} will not do here; "
            "give 'crossflow-cmin-mixed' or 'crossflow-cmax-mixed'"
        )
    return found


def _theta_for(arrangement: Arrangement, p: Value, q: Value, shells: Value) -> Value:
    if m.is_symbolic(p, q, shells):
        if arrangement.inverse is None:
            raise hx.SolverError(
                f"{arrangement.name} has no inverse in closed form; on Pyomo, make NTU a variable and "
                "constrain effectiveness(ntu, cr, ...) to its target"
            )
        return arrangement.theta_for(p, q, shells)
    small, eps = ordered(p, q)
    size = np.where(eps > 0, eps, np.nan)
    most = arrangement.most(p / size, q / size, shells)
    counted = " with {shells:g} shells" if m.may_hold(shells != 1) else ""
    _refuse(
        eps >= most,
        f"an effectiveness of {{eps:.4g}} is out of reach: at Cr = {{cr:.4g}}, {arrangement.name}{counted} "
        "cannot pass {most:.4f}",
        eps=eps,
        cr=small / size,
        most=most,
        shells=shells,
    )
    return arrangement.theta_for(p, q, shells)


def effectiveness(ntu: Value, cr: Value, arrangement: str = "counterflow", shells: Value = 1) -> Value:
    """The effectiveness at NTU = UA/Cmin and Cr = Cmin/Cmax. Cr = 0 is a condensing or boiling stream."""
    ntu, cr, shells = _read(ntu=(ntu, _NTU), cr=(cr, _SHARE), shells=(shells, _SHELLS))
    eps = ntu * _by_capacity(arrangement).theta(ntu, cr * ntu, shells)
    return np.where(_known(eps) > 1, 1.0, eps)[()]


def max_effectiveness(cr: Value, arrangement: str = "counterflow", shells: Value = 1) -> Value:
    """The effectiveness that no size can pass."""
    cr, shells = _read(cr=(cr, _SHARE), shells=(shells, _SHELLS))
    return _by_capacity(arrangement).most(1.0, cr, shells) + 0 * cr


def ntu_from_effectiveness(
    effectiveness: Value, cr: Value, arrangement: str = "counterflow", shells: Value = 1
) -> Value:
    """The least NTU that gives this effectiveness. One that is out of reach is an error, which states the maximum."""
    eps, cr, shells = _read(effectiveness=(effectiveness, _NTU), cr=(cr, _SHARE), shells=(shells, _SHELLS))
    return eps / _theta_for(_by_capacity(arrangement), eps, cr * eps, shells)


def _terminals(hot_in: Value, hot_out: Value, cold_in: Value, cold_out: Value, parallel: bool = False) -> list[Value]:
    """The four temperatures, once it is clear that an exchanger could have them."""
    given = {"hot_in": hot_in, "hot_out": hot_out, "cold_in": cold_in, "cold_out": cold_out}
    values = _read(**{name: (value, _TEMPERATURE) for name, value in given.items()})
    t = dict(zip(given, map(_known, values), strict=True))
    ends = [("hot_out", "cold_out")] if parallel else [("hot_in", "cold_out"), ("hot_out", "cold_in")]
    for upper, lower, fault in (
        ("hot_in", "cold_in", "the hot stream enters colder than the cold one"),
        ("hot_in", "hot_out", "the hot stream would warm up"),
        ("cold_out", "cold_in", "the cold stream would cool down"),
        *((*end, "there is a temperature cross") for end in ends),
    ):
        _refuse(t[upper] < t[lower], f"{fault}: {upper} = {{{upper}:g}} is below {lower} = {{{lower}:g}}", **t)
    return values


def lmtd(hot_in: Value, hot_out: Value, cold_in: Value, cold_out: Value, arrangement: str = "counterflow") -> Value:
    """The log-mean temperature difference, from four temperatures in K or all in °C.

    For "parallel" it is that of parallel flow, which needs no F. For all else it is that of counterflow.
    """
    parallel = _ARRANGEMENT.read(arrangement, "arrangement")[0].name == "parallel"
    hot_in, hot_out, cold_in, cold_out = _terminals(hot_in, hot_out, cold_in, cold_out, parallel)
    ends = (hot_in - cold_in, hot_out - cold_out) if parallel else (hot_in - cold_out, hot_out - cold_in)
    with np.errstate(all="ignore"):
        return np.where(np.minimum(*map(_known, ends)) == 0, 0.0, log_mean(*ends))[()]


def correction_factor(
    hot_in: Value,
    hot_out: Value,
    cold_in: Value,
    cold_out: Value,
    arrangement: str = "shell-and-tube",
    shells: Value = 1,
) -> Value:
    """F in Q = UA·F·LMTD, with the LMTD of counterflow. Temperatures out of the arrangement's reach are an error."""
    hot_in, hot_out, cold_in, cold_out = _terminals(hot_in, hot_out, cold_in, cold_out)
    span = hot_in - cold_in + 1e-300
    p, q = (hot_in - hot_out) / span, (cold_out - cold_in) / span
    shells = _read(shells=(shells, _SHELLS))[0]
    return _theta_for(_ARRANGEMENT.read(arrangement, "arrangement")[0], p, q, shells) / counterflow_inverse(p, q)
