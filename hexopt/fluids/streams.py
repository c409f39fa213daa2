"""A stream: a fluid, its flow and its inlet state, with the thermodynamics that every model needs of it."""

import warnings
from collections.abc import Mapping
from typing import Any

from hexopt import math as m
from hexopt.equations.component import Component, bind
from hexopt.equations.inputs import Choice, Input
from hexopt.equations.trace import caution, require
from hexopt.errors import HexoptWarning, InputError, quote
from hexopt.fluids.base import Conditions, Fluid, Inlet, Limit, Phase, Properties, the_stream
from hexopt.fluids.constant import ConstantFluid
from hexopt.fluids.densities import density_for
from hexopt.fluids.fouling import FOULING
from hexopt.fluids.phase_change import PhaseChange
from hexopt.fluids.real import RealFluid, doubts, saturated_inlet
from hexopt.fluids.state import Saturation, State, entropy_rise, gauss
from hexopt.math import Value
from hexopt.reading import units
from hexopt.reading.numerals import NUMBER, tidy
from hexopt.reading.trade_units import is_us
from hexopt.reading.volume_flows import volume_flow_unit


class _Unstated(float):
    """A default that can be told from the same number given."""


ATMOSPHERE = _Unstated(101325.0)


class FluidChoice(Choice):
    def read(self, value: Any, name: str) -> tuple[Any, str]:
        if not isinstance(value, str | Fluid):
            raise InputError(f"{name} must be a CoolProp name or a fluid object, not {quote(value)}")
        return RealFluid(value) if isinstance(value, str) else value, ""


class _InletInput(Input):
    """With a quality, one of the temperature and the pressure follows from the other. It still reads as a number."""

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        value = super().__get__(instance, owner)
        return vars(instance).get("_follows") if value is None else value


class _FlowInput(Input):
    """It is held as a mass flow. One by volume is converted when it is read, with its stream's inlet as it then is."""

    follows = True
    _stream: "Stream"

    def within(self, component: Any) -> Input:
        own = object.__new__(_FlowInput)
        vars(own).update(vars(self), _stream=component)
        return own

    def in_design(self, name: str, design: Mapping[str, Any]) -> Input:
        prefix = name.removesuffix("flow")
        return self.within(bind(self._stream, {k[len(prefix) :]: v for k, v in design.items() if k.startswith(prefix)}))

    def read(self, value: Any, name: str) -> tuple[Any, str]:
        text = units.as_text(value)
        if not (isinstance(text, str) and "_stream" in vars(self) and NUMBER.match(tidy(text))):
            return super().read(value, name)
        number, typed = units.split_value(text, name)
        if not (unit := volume_flow_unit(typed)):
            return super().read(value, name)
        if not self.allows(number):
            raise self.refusal(text, name)
        try:
            density = density_for(unit, self._stream.fluid, inlet_of(self._stream))
        except InputError as error:
            raise InputError(f"{name} = {quote(text)}: {error}") from None
        return number * unit.scale * density, "lb/h" if is_us(typed) else "kg/h"


class _Rivals:
    """A quality takes the place of the temperature. Once there is one, so does the pressure."""

    def __get__(self, instance: object, owner: type | None = None) -> tuple[tuple[str, ...], ...]:
        if instance is None:
            return ()  # no fixed group says it
        return (("t_in", "quality" if vars(instance)["quality"] is None else "pressure"),)


class Stream(Component):
    """A fluid entering an exchanger. `fluid` is a CoolProp name or a fluid object.

    Give `t_in` and `pressure`; or for a saturated stream, `quality` and one of them. `flow` may be by volume,
    as in "10 m3/h" or "1000 Nm3/h". The methods are for a model's equations,
    where a stream's inputs hold one value for each design.
    """

    fluid = FluidChoice((), "a CoolProp name, or a fluid object")
    flow = _FlowInput("kg/s", "mass flow", above=0)
    t_in = _InletInput("K", "inlet temperature", shown="degC")
    pressure = _InletInput("Pa", "absolute inlet pressure", default=101325.0, above=0, shown="bar")
    fouling = Input("m^2 K/W", "fouling resistance, as a number or by name", default=0.0, at_least=0, named=FOULING)
    quality = Input("", "share of vapour in a stream that enters saturated", default=None, at_least=0, at_most=1)
    two_phase = Choice([False, True], "whether it may condense or boil; a quality implies it", default=None)
    h_factor = Input("", "multiplies the film coefficient that a correlation gives", default=1.0, above=0)
    dp_factor = Input("", "multiplies the pressure drop that a correlation gives", default=1.0, at_least=0)

    one_of = _Rivals()
    name = "stream"  # a model renames it after its role

    def __init__(
        self,
        fluid: str | Fluid,
        flow: object,
        t_in: object = None,
        pressure: object = ATMOSPHERE,
        fouling: object = 0.0,
        *,
        quality: object = None,
        two_phase: bool | None = None,
        h_factor: object = 1.0,
        dp_factor: object = 1.0,
    ) -> None:
        if t_in is None and quality is None:
            raise InputError("a stream needs t_in, or a quality if it enters saturated")
        if quality is not None and (t_in is None) == (pressure is ATMOSPHERE):
            raise InputError("a stream with a quality is saturated, so give one of t_in and pressure, and not both")
        vars(self).update(quality=quality, _pressure_given=pressure is not ATMOSPHERE)
        inlet = {"t_in": t_in, "pressure": None if quality is not None and t_in is not None else pressure}
        factors = {"h_factor": h_factor, "dp_factor": dp_factor}
        super().__init__(
            fluid=fluid, flow=flow, fouling=fouling, quality=quality, two_phase=two_phase, **inlet, **factors
        )

    def check(self) -> None:
        given, self._doubt = inlet_of(self), ""
        if given.quality is not None:
            if self.two_phase is False:
                raise InputError("a stream with a quality is in two phases, so two_phase cannot be False")
            self._follows = saturated_inlet(self.fluid, given)[given.pressure is None]
        elif given.t is None or given.pressure is None:
            raise InputError("a stream with no quality needs both t_in and pressure")
        else:
            self.fluid.check_inlet(given.t, given.pressure)
            if isinstance(self.fluid, RealFluid):
                stated = vars(self)["_pressure_given"] or given.pressure != ATMOSPHERE
                self._doubt = doubts(self.fluid, given.t, given.pressure, pressure_given=stated)
            if self._doubt:
                warnings.warn(self._doubt + ".", HexoptWarning, stacklevel=4)

    @property
    def _functions(self) -> Properties:
        if "_properties" in self.__dict__:
            return self.__dict__["_properties"]
        raise InputError("a stream has properties only inside a model's equations, where its span is known")

    @property
    def is_gas(self) -> bool:
        """Whether it enters as one."""
        return self._functions.gas

    @property
    def is_constant(self) -> bool:
        """Whether the properties are the same at every temperature."""
        return self._functions.constant

    @property
    def changes_phase(self) -> bool:
        """Whether the fluid is a PhaseChange, which stays at one temperature and so has no capacity rate."""
        return isinstance(self.fluid, PhaseChange)

    @property
    def saturates(self) -> bool:
        """Whether it is a real fluid that may boil or condense, and has its saturation within reach."""
        return self._functions.saturates

    @property
    def cp_ratio(self) -> float:
        """The greatest cp that it can reach in one phase, over the least. It says how finely to step along it."""
        return self._functions.cp_ratio

    @property
    def lowest_pressure(self) -> Value:
        """Below it, the properties stay as they are there."""
        return self._functions.lowest_pressure

    @property
    def inlet(self) -> State:
        return State(self._functions, None, enthalpy=self._functions.inlet_enthalpy, t=self.t_in)

    def at(self, t: Value, pressure: Value = None) -> State:
        """The state at a temperature, in the phase in which the stream enters; by default at the inlet's pressure."""
        phase: Phase | None = ("vapour" if self.is_gas else "liquid") if self.saturates else None
        return State(self._functions, pressure, phase, t=t)

    def after(self, heat: Value, pressure: Value = None, phase: Phase | None = None) -> State:
        """The state once the stream has gained this heat, in W. `phase` holds its properties to one side."""
        return State(self._functions, pressure, phase, enthalpy=self._functions.inlet_enthalpy + heat / self.flow)

    def heat_to(self, t: Value, pressure: Value = None) -> Value:
        """The heat that would bring the stream to a temperature, through boiling or condensing if need be."""
        return self.flow * (self._functions.enthalpy_in_any_phase(t, pressure) - self._functions.inlet_enthalpy)

    def saturation(self, pressure: Value = None) -> Saturation:
        """For a stream that `saturates`."""
        if not self._functions.edges():
            raise InputError(f"{the_stream(self.name)} has no saturation within reach; ask only if it `saturates`")
        return Saturation(self._functions, pressure)

    def capacity(self, t_to: Value, t_from: Value = None) -> Value:
        """The mean capacity rate in W/K, from the inlet or `t_from`: times the temperature change, it is the heat."""
        t_from = self.t_in if t_from is None else t_from
        if self.is_constant:
            return self.flow * self.at(t_from).cp
        middle, half = (t_to + t_from) / 2, m.sqrt((t_to - t_from) ** 2 / 4 + 1e-8)
        return self.flow * (self.at(middle + half).enthalpy - self.at(middle - half).enthalpy) / (2 * half)

    def volume_flow(self, t: Value) -> Value:
        """In m³/s. A gas that was given a gas constant and no density is taken as ideal."""
        if isinstance(self.fluid, ConstantFluid) and self.fluid.gas and self.fluid.density is None:
            return self.flow * self.fluid.gas_constant * t / self.pressure
        return self.flow / self.at(t).density

    def gas_constant(self, t: Value) -> Value:
        """R in J/(kg K), or P/(ρT) for a liquid: a small pressure drop generates flow·R·ΔP/P of entropy."""
        if isinstance(self.fluid, ConstantFluid) and self.fluid.gas:
            return self.fluid.gas_constant
        return self.pressure / (self.at(t).density * t)

    def heat_entropy(self, t_out: Value) -> Value:
        """The entropy that the stream gains by its change of temperature, in W/K."""
        if self.is_constant:
            return self.capacity(t_out) * m.log1p((t_out - self.t_in) / self.t_in)
        return self.flow * entropy_rise(self._functions, self.at(self.t_in).enthalpy, self.at(t_out).enthalpy)

    def friction_entropy(self, dp: Value, t: Value) -> Value:
        """The entropy generated by a pressure drop at the mean temperature t, in W/K."""
        state_pressure_drop(self, dp)
        if not self.is_gas:
            return self.flow * dp / (self.at(t).density * t)
        # Past the requirement the logarithm is held, so that a solver still sees finite numbers.
        return -self.flow * self.gas_constant(t) * m.log1p(-m.minimum(dp / self.pressure, 1 - 1e-9))

    def entropy_gain(self, heat: Value, pressure: Value = None) -> Value:
        """The entropy gained from the inlet to the state `after(heat, pressure)`, in W/K."""
        if self.is_constant:
            t_out = self.after(heat).t
            gained = heat / self.t_in if self.changes_phase else self.heat_entropy(t_out)
            return (
                gained
                if pressure is None
                else gained + self.friction_entropy(self.pressure - pressure, (self.t_in + t_out) / 2)
            )
        rise = entropy_rise(self._functions, self.inlet.enthalpy, self.after(heat).enthalpy)
        if pressure is not None:  # ∫ v/T dP at the outlet's enthalpy, in even steps of ln P
            (nodes, weights), fall = gauss(3), m.log(self.pressure / m.maximum(pressure, self.lowest_pressure))
            on_the_way = self.after(heat, self.pressure * m.exp(-nodes * fall))
            rise = rise + fall * m.total(weights * on_the_way.pressure / (on_the_way.density * on_the_way.t))
        return self.flow * rise

    def keeps_phase(self, t: Value, pressure: Value = None) -> None:
        """Require that the fluid is in its inlet's phase at t. Inlets and outlets are checked without being asked."""
        state_limits(self, t, self._functions.limits(pressure), pressure is not None)

    def wall_keeps_phase(self, t_wall: Value, pressure: Value = None) -> None:
        """Caution that the fluid is within its range at a wall, where it could boil, freeze or condense locally."""
        for limit in self._functions.limits(pressure):
            if not (limit.saturation and self.saturates):
                side = "above" if limit.operator[0] == "<" else "below"
                warning = f"a wall is {side} {{limit:z.1f}} °C, where {the_stream(self.name)} {limit.beyond}"
                caution(t_wall, limit.operator, limit.temperature, warning, limit=limit.temperature - 273.15)


def inlet_of(stream: Stream) -> Inlet:
    """The inlet as it was given."""
    given = vars(stream)
    return Inlet(given["t_in"], given["pressure"], given["quality"], bool(given["two_phase"]))


def properties_of(stream: Stream) -> Properties:
    return vars(stream)["_properties"]


def with_properties(stream: Stream, name: str, conditions: Conditions, like: Inlet) -> Stream:
    """The copy that a model's equations see: named after its role, with its fluid fitted over the conditions."""
    copy, inlet = bind(stream, {}), inlet_of(stream)
    if inlet.quality is not None and not isinstance(stream.fluid, RealFluid):
        saturated_inlet(stream.fluid, like)
    found = stream.fluid.in_stream(conditions, inlet, like)
    vars(copy).update(name=name, _properties=found, _follows=found.pressure if inlet.pressure is None else found.t_in)
    return copy


def state_limits(stream: Stream, t: Value, limits: tuple[Limit, ...], after_losses: bool) -> None:
    for limit in limits:
        side = "below" if limit.operator[0] == "<" else "above"
        text = f"{the_stream(stream.name)} {limit.beyond}: it must stay {side} {{limit:z.1f}} °C"
        text += ", at the pressure that its friction leaves" * (after_losses and limit.saturation)
        state = caution if limit.estimated else require
        state(t, limit.operator, limit.temperature, text, limit=limit.temperature - 273.15)


def state_pressure_drop(stream: Stream, dp: Value) -> None:
    """A liquid that loses all of its pressure is only flagged, because its pressure is often left at the default."""
    name, pressure = stream.name, stream.pressure
    if stream.is_gas or stream.saturates:
        require(dp, "<", pressure, f"{name}.dp would use up the whole of {name}.pressure")
    else:
        advice = "give the true pressure, or limit the drop"
        caution(dp, "<", pressure, f"{name}.dp is more than {name}.pressure can supply: {advice}")
