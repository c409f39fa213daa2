"""The pressure along a stream, from its friction and its acceleration."""

from collections.abc import Sequence

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.thermal.balance import so_far

Flow = tuple[hx.Stream, Value, Value, Value, Value, bool]  # the arguments of `pressure_drops`

_PASSES = 16
_CHOKING = 0.85  # G²v/P at which the pressure is held: a little past where an outlet is refused as choked


def pressure_drops(
    stream: hx.Stream, drops: Value, friction: Value, volume: Value, flux: Value, against: bool
) -> Value:
    """Better `drops` from the inlet to each node, from the `friction` between nodes and the `volume` at them.

    `flux` is the mass velocity that accelerates, and `against` says that the nodes run against the flow.
    """
    if against:
        return pressure_drops(stream, drops[::-1], friction[::-1], volume[::-1], flux, False)[::-1]
    if not (stream.is_gas or stream.saturates):
        return so_far(friction + flux**2 * (volume[1:] - volume[:-1]))
    better = _in_a_gas(stream, drops, friction, volume, flux)
    if stream.saturates:
        return better

    def swell(
        values: Sequence[Value], stream: hx.Stream, drops: Value, friction: Value, volume: Value, flux: Value
    ) -> tuple[list[Value], bool]:
        """Near choking each pass gains little, so many are made with an ideal gas's volume."""
        swelling = held_pressure(stream, drops) / held_pressure(stream, values[0])
        friction = friction * (swelling[1:] + swelling[:-1]) / 2
        return [_in_a_gas(stream, values[0], friction, volume * swelling, flux)], True

    large = m.highest(better) > 0.1 * stream.pressure
    given = stream, drops, friction, volume, flux
    return hx.repeat(swell, [better], *given, where=large, most=_PASSES, optional=True)[0]


def outlet_drop(stream: hx.Stream, drops: Value, friction: Value, volume: Value, flux: Value, against: bool) -> Value:
    """The drop at the outlet, once `drops` are solved. It goes on rising past choking, to lead a solver back.

    Where the pressure is held, friction is lost from the sum, so a design is refused if it is held at any node. The
    outlet alone does not show that: a stream that condenses or is cooled may be fastest before it gets there.
    """
    along = slice(None, None, -1 if against else 1)
    if not (stream.is_gas or stream.saturates):
        return pressure_drops(stream, drops, friction, volume, flux, against)[along][-1]
    squared, choking = _squares(stream, drops[along], friction[along], volume[along], flux)
    reason = f"the {stream.name} stream would choke: it needs a wider or a shorter passage, or more pressure"
    hx.require(1 + m.highest(choking - squared) / stream.pressure**2, "<", 1.0, reason)
    squared, least = squared[-1], m.minimum(choking[-1], stream.pressure**2)
    return stream.pressure - m.sqrt(m.maximum(squared, least) / m.maximum(2 - squared / least, 1.0))


def _in_a_gas(stream: hx.Stream, drops: Value, friction: Value, volume: Value, flux: Value) -> Value:
    squared, choking = _squares(stream, drops, friction, volume, flux)
    return stream.pressure - m.sqrt(m.maximum(squared, m.minimum(choking, stream.pressure**2)))


def _squares(stream: hx.Stream, drops: Value, friction: Value, volume: Value, flux: Value) -> tuple[Value, Value]:
    """P² at each node, and the P² below which it would choke.

    A gas's losses go as 1/P, so those of P² hardly depend on the pressures that they were worked out at.
    """
    lost, pressure = friction + flux**2 * (volume[1:] - volume[:-1]), held_pressure(stream, drops)
    squared = stream.pressure**2 - so_far(m.intermediate(lost * (pressure[1:] + pressure[:-1])))
    return squared, m.maximum(flux**2 * volume * pressure / _CHOKING, (0.02 * stream.pressure) ** 2)


def held_pressure(stream: hx.Stream, drops: Value) -> Value:
    return m.maximum(stream.pressure - drops, 0.02 * stream.pressure)
