"""Makes a model ready for its equations: the designs' values in place, and each stream's fluid fitted."""

from collections.abc import Mapping

import numpy as np

from hexopt.equations.arrays import Indices
from hexopt.equations.component import bind, declarations
from hexopt.equations.inputs import Declaration
from hexopt.equations.on_numbers import on_numbers
from hexopt.equations.trace import current, note
from hexopt.fluids.base import Conditions, Inlet, Span, the_stream
from hexopt.fluids.real import RealFluid, enters_as_liquid, inlet_doubts, regime_codes, saturated_reach
from hexopt.fluids.streams import Stream, inlet_of, with_properties
from hexopt.math import Value, is_symbolic
from hexopt.plugins.model import Model, streams_of
from hexopt.reading.units import TEMPERATURE

Ranges = Mapping[str, Span]


def sets_fit(name: str, declared: Declaration) -> bool:
    """Whether the range of this input decides over what span fluids are fitted."""
    return name.endswith((".t_in", ".pressure")) or getattr(declared, "unit", "") == TEMPERATURE


def moves_an_inlet(name: str) -> bool:
    return name.endswith((".t_in", ".pressure", ".quality"))


def _conditions(model: Model, ranges: Ranges) -> dict[str, Conditions]:
    """What each stream can reach, for a model that has numbers in place."""
    temperatures: list[float] = []
    pressures = {}
    for name, stream in streams_of(model).items():
        inlet = inlet_of(stream)
        t, p = (
            None if value is None else ranges.get(f"{name}.{key}") or (float(value),) * 2
            for key, value in (("t_in", inlet.t), ("pressure", inlet.pressure))
        )
        t, pressures[name] = (t, p) if t and p else saturated_reach(stream.fluid, t, p)
        temperatures += t
    for name, declared in declarations(model).items():  # a wall or a bath, say
        if getattr(declared, "unit", None) == TEMPERATURE and (value := vars(model)[name]) is not None:
            temperatures += ranges.get(name) or ([float(value)] if isinstance(value, float) and value > 0 else [])
    span = model.temperature_span(min(temperatures), max(temperatures)) if pressures else (0.0, 0.0)
    return {name: Conditions((float(span[0]), float(span[1])), reach) for name, reach in pressures.items()}


def _first(inlet: Inlet) -> Inlet:
    numbers = (inlet.t, inlet.pressure, inlet.quality)
    t, pressure, quality = (x if x is None else float(x if isinstance(x, float) else np.ravel(x)[0]) for x in numbers)
    return Inlet(t, pressure, quality)


def regimes(model: Model, values: Mapping[str, Value], ranges: Ranges, size: int) -> list[Indices]:
    """For each real fluid whose inlet differs between the designs, a code that says which fits each design gets."""
    moved = {name.partition(".")[0] for name in values if moves_an_inlet(name)}
    model = bind(model, values)
    conditions = _conditions(model, ranges)
    real = ((name, it) for name, it in streams_of(model).items() if name in moved and isinstance(it.fluid, RealFluid))
    return [regime_codes(stream.fluid, conditions[name], inlet_of(stream), size) for name, stream in real]


def prepare(
    model: Model, values: Mapping[str, Value], ranges: Ranges, like: Mapping[str, Value] | None = None
) -> Model:
    """The copy that the equations run on, for designs of one regime. Symbols need numbers that are `like` them."""
    bound = bind(model, values)
    numeric = bound if like is None else bind(model, like)
    conditions = _conditions(numeric, ranges)
    for name, stream in streams_of(bound).items():
        vars(bound)[name] = with_properties(stream, name, conditions[name], _first(inlet_of(vars(numeric)[name])))
        _note_inlet(name, vars(model)[name], vars(bound)[name], conditions[name])
    return bound


def _note_inlet(name: str, declared: Stream, prepared: Stream, conditions: Conditions) -> None:
    """Say where a design's stream may not enter as the user meant."""
    if (
        not isinstance(prepared.fluid, RealFluid)
        or prepared.quality is not None
        or is_symbolic(prepared.t_in, prepared.pressure)
        or ((trace := current()) and not trace.noting)
    ):
        return
    if (
        not np.ndim(prepared.t_in)
        and not np.ndim(prepared.pressure)
        and (prepared.t_in, prepared.pressure, prepared.fluid) == (declared.t_in, declared.pressure, declared.fluid)
    ):
        if doubt := vars(declared)["_doubt"]:
            note(True, doubt.replace("; ", ", "))
        return
    near, vapour = (
        on_numbers(lambda *given, i=i: inlet_doubts(*given)[i], prepared.fluid, conditions, inlet_of(prepared))
        for i in (0, 1)
    )
    note(
        near,
        f"{the_stream(name)} enters as one phase within 0.5 K of saturation: if it is saturated, give its quality",
    )
    if (
        declared.fluid is prepared.fluid
        and declared.quality is None
        and enters_as_liquid(declared.fluid, inlet_of(declared))
    ):
        note(vapour, f"{the_stream(name)} enters as a vapour here, though it is a liquid at the model's own inlet")
