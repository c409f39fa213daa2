"""What a fluid is, and what it hands to the equations."""

from dataclasses import dataclass
from typing import Literal, Protocol

from hexopt.equations.component import Component
from hexopt.equations.trace import Operator
from hexopt.errors import InputError
from hexopt.math import Value

PROPERTIES = ("cp", "density", "viscosity", "conductivity")
Phase = Literal["liquid", "two-phase", "vapour"]
Span = tuple[float, float]


@dataclass(frozen=True)
class Conditions:
    """What a study's designs can reach: the temperatures in the exchanger, and a stream's inlet pressures."""

    t_range: Span
    p_range: Span


@dataclass(frozen=True)
class Inlet:
    """How a stream enters, with a value for each design. With a `quality`, one of the other two is None."""

    t: Value
    pressure: Value
    quality: Value = None
    two_phase: bool = False


@dataclass(frozen=True)
class Limit:
    """A temperature that the fluid must stay above or below, and what would happen beyond it."""

    operator: Operator
    temperature: Value
    beyond: str
    saturation: bool = False  # a stream that may boil or condense passes it
    estimated: bool = False  # so a design beyond it is only flagged


class Point(Protocol):
    """Where a property is wanted. `own_pressure` is None at the inlet's."""

    own_pressure: Value
    phase: Phase | None
    scaled: dict[Span, Value]  # the enthalpy as the fits take it, for them to share

    @property
    def t(self) -> Value: ...

    @property
    def place(self) -> Value:
        """The enthalpy, closely enough to look a property up."""


class Properties:
    """A fluid in one stream, for arrays and Pyomo alike. A pressure of None is the inlet's.

    Enthalpy has an arbitrary zero. `phase` holds a state to one side of the saturation lines.
    """

    t_in: Value
    pressure: Value
    gas = False
    constant = False
    saturates = False  # the stream may boil or condense, and saturation is within its reach
    cp_ratio = 1.0  # the greatest cp within reach over the least
    lowest_pressure: Value = 0.0  # below it, the properties are those at this pressure

    @property
    def inlet_enthalpy(self) -> Value:
        return self.enthalpy(self.t_in)

    def temperature(self, enthalpy: Value, pressure: Value = None) -> Value:
        raise NotImplementedError

    def enthalpy(self, t: Value, pressure: Value = None, *, rough: bool = False) -> Value:
        """In the phase in which the stream enters. A `rough` one is within a few hundredths of a kelvin."""
        raise NotImplementedError

    def enthalpy_in_any_phase(self, t: Value, pressure: Value = None) -> Value:
        return self.enthalpy(t, pressure)

    def value(self, name: str, point: Point) -> Value:
        """One of PROPERTIES."""
        raise NotImplementedError

    def prandtl(self, point: Point) -> Value:
        """None, unless there is a quicker way than from the three properties."""

    def limits(self, pressure: Value = None) -> tuple[Limit, ...]:
        return ()

    def edges(self, pressure: Value = None) -> tuple[Value, ...]:
        """The enthalpies at the bubble and the dew point, if the stream may pass them."""
        return ()

    def saturated(self, name: str, pressure: Value) -> Value:
        """The surface_tension, critical_pressure or molar_mass, or whether it is a hydrocarbon."""
        raise InputError(f"this model needs the fluid's {name.replace('_', ' ')}; give a CoolProp fluid")

    def state_limits(self, name: str, enthalpy: Value, pressure: Value) -> None:
        """State whatever else the fluid asks of a point in the stream of this name."""


class Fluid(Component):
    """Base of the fluids."""

    @property
    def name(self) -> str:
        return repr(self)

    def check_inlet(self, t_in: float, pressure: float) -> None:
        """Raise InputError if the fluid cannot enter an exchanger in this state."""

    def in_stream(self, conditions: Conditions, inlet: Inlet, like: Inlet) -> Properties:
        """The property functions for some designs. `like` is the inlet of one of them, in plain numbers."""
        raise NotImplementedError


def the_stream(name: str) -> str:
    """How a message calls it: "the hot stream", or "the stream" where that is its name."""
    return "the stream" if name == "stream" else f"the {name} stream"
