"""Runs a model's equations, and holds what it gives to the laws that no exchanger escapes."""

from collections.abc import Mapping
from contextlib import suppress
from functools import reduce

from hexopt import math as m
from hexopt.equations.component import declarations
from hexopt.equations.trace import caution, only_if, require
from hexopt.errors import InputError
from hexopt.fluids.base import the_stream
from hexopt.fluids.streams import Stream, inlet_of, properties_of, state_limits, state_pressure_drop
from hexopt.math import Value
from hexopt.plugins.materials import Material
from hexopt.plugins.model import Model, streams_of
from hexopt.reading.units import TEMPERATURE

CHOKED = 0.8  # the square of the outlet's velocity over the fastest that a flow of constant enthalpy can have


def evaluate(model: Model) -> dict[str, Value]:
    """The quantities of a prepared model, with those that follow for any: outlet pressures, and saturated inlets."""
    streams = streams_of(model)
    for stream in streams.values():
        if stream.quality is None:
            stream.keeps_phase(stream.t_in)
    given = model.equations()
    if not isinstance(given, Mapping):
        raise InputError(f"{type(model).__name__}.equations() must return a dict of named quantities")
    q = dict(given)
    for name, stream in streams.items():
        inlet = inlet_of(stream)
        if inlet.quality is not None:
            q[f"{name}.t_in" if inlet.t is None else f"{name}.pressure"] = (
                stream.t_in if inlet.t is None else stream.pressure
            )
        if (dp := q.get(f"{name}.dp")) is not None:
            q.setdefault(f"{name}.p_out", stream.pressure - dp)
        falls = dp is not None and not (isinstance(dp, float) and dp == 0)
        if falls:
            _check_flow(stream, q)
        _check_outlet(model, stream, q, q[f"{name}.p_out"] if falls else None)
    _check_second_law(model, list(streams.values()), q)
    _check_melting(model, list(streams.values()))
    return q


def _check_flow(stream: Stream, q: Mapping[str, Value]) -> None:
    """The stream must be able to lose its pressure drop, and a gas must not choke."""
    name, dp, p_out = stream.name, q[f"{stream.name}.dp"], q[f"{stream.name}.p_out"]
    compressible = stream.is_gas or stream.saturates
    flux = q.get(f"{name}.mass_velocity")
    if compressible and (flux is not None or f"{name}.velocity" in q):
        with suppress(InputError):  # a constant fluid need not have a density
            flux = q[f"{name}.velocity"] * stream.inlet.density if flux is None else flux
            # The excess runs away as 1/P². Times P² it keeps its sign, and is straight enough for a solver to follow.
            excess = flux**2 * _compressibility(stream, q, p_out) - CHOKED
            require(
                CHOKED + excess * ((p_out / stream.pressure) ** 2 + 1e-6),
                "<",
                CHOKED,
                f"{the_stream(name)} would choke: it needs a wider or a shorter passage, or more pressure",
            )
    state_pressure_drop(stream, dp)
    if stream.is_constant:
        if stream.is_gas and flux is not None:
            warning = f"{name}.dp is over 10 % of the gas's pressure, but its density is constant: use a real fluid"
            caution(dp, "<=", 0.1 * stream.pressure, warning)
        return
    lost = f"{the_stream(name)} would fall below {{bar:.3g}} bar, where its properties are not fitted"
    lowest = stream.lowest_pressure
    if stream.saturates:
        require(p_out, ">=", lowest, lost, bar=lowest / 1e5)
    else:
        with only_if(p_out / stream.pressure):  # beyond that, it is told that it has no pressure left
            caution(p_out, ">=", lowest, lost, bar=lowest / 1e5)


def _compressibility(stream: Stream, q: Mapping[str, Value], p_out: Value) -> Value:
    """−∂v/∂P at the outlet."""
    name, pressure = stream.name, m.maximum(p_out, 1e-2 * stream.pressure)
    if stream.is_constant or f"{name}.heat" not in q:
        return 1 / (stream.at(q.get(f"{name}.t_out", stream.t_in), pressure).density * pressure)
    here, higher = (1 / stream.after(q[f"{name}.heat"], pressure * share).density for share in (1.0, 1.01))
    return (here - higher) / (pressure * 0.01 / 1.01)


def _check_outlet(model: Model, stream: Stream, q: Mapping[str, Value], p_out: Value) -> None:
    """A model shows that it follows a stream through saturation by giving its quality_out."""
    name, fluid = stream.name, properties_of(stream)
    follows = f"{name}.quality_out" in q
    if stream.quality is not None and not follows:
        raise InputError(f"{the_stream(name)} is saturated, and {type(model).__name__} has no condensing or boiling")
    if (t_out := q.get(f"{name}.t_out")) is None:
        return
    limits = tuple(limit for limit in fluid.limits(p_out) if not (follows and limit.saturation))
    state_limits(stream, t_out, limits, p_out is not None)
    if not stream.is_constant:
        outlet = stream.after(q[f"{name}.heat"]) if f"{name}.heat" in q else stream.at(t_out)
        fluid.state_limits(name, outlet.place, p_out)


def _check_second_law(model: Model, streams: list[Stream], q: Mapping[str, Value]) -> None:
    """Where a model gives no entropy, it is worked out from the outlets, if the streams are all that trade heat."""
    generated = q.get("entropy_generation", q.get("entropy_heat"))
    baths = any(getattr(declared, "unit", "") == TEMPERATURE for declared in declarations(model).values())
    if generated is None and len(streams) > 1 and not baths and all(f"{it.name}.t_out" in q for it in streams):
        with suppress(InputError):  # a constant fluid need not have a cp
            outlets = [(stream, q[f"{stream.name}.t_out"]) for stream in streams]
            lost = sum(stream.capacity(t) * (t - stream.t_in) for stream, t in outlets)
            generated = sum(stream.heat_entropy(t) for stream, t in outlets) + m.abs(lost) / (0.2 * streams[0].t_in)
    if generated is not None and streams:
        size = m.abs(q.get("duty", 0.0)) / 300 + 1.0  # W/K, against which rounding is judged
        require(generated + size, ">=", size * (1 - 1e-6), "the design would break the second law: it destroys entropy")


def _check_melting(model: Model, streams: list[Stream]) -> None:
    metals = (value for value in map(vars(model).get, declarations(model)) if isinstance(value, Material))
    for metal in {id(metal): metal for metal in metals if metal.melting_point is not None}.values():
        named = metal.name.replace("{", "{{").replace("}", "}}")
        warning = f"a stream enters above {{limit:.0f}} °C, where the metal melts: that is the melting point of {named}"
        if streams:
            hottest = reduce(m.maximum, (stream.t_in for stream in streams))
            caution(hottest, "<", metal.melting_point, warning, limit=metal.melting_point - 273.15)
