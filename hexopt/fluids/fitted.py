"""A real fluid in one stream: its fits joined across saturation, and the limits that they set."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hexopt import math as m
from hexopt.equations.component import input_values
from hexopt.equations.trace import caution, current, require
from hexopt.errors import InputError
from hexopt.fluids import coolprop
from hexopt.fluids.base import Fluid, Inlet, Limit, Point, Properties, the_stream
from hexopt.fluids.fits import AIM, T_AIM, Band, Side
from hexopt.fluids.surface import Surface
from hexopt.fluids.table import TableFluid, tabulated
from hexopt.math import Value

FROST = 0.02  # K below the lowest tabulated temperature: water at 0 °C is 0.01 K below its triple point
_SEAM = 100.0  # J/kg over which the two sides' properties are joined, above the critical pressure
_ROUGH = 0.02  # a property whose fit misses by this, for one sample in ten, is flagged where it is used
_ROUGH_T = 0.1 / 300  # and so is a temperature that misses by this anywhere
_NO_DATA = "would leave the range of its property data"


@dataclass
class FittedProperties(Properties):
    fluid: Fluid
    transport: TableFluid | None
    band: Band
    passes_edge: bool  # the stream may go from one side to the other
    t_in: Value = None
    pressure: Value = None
    inlet_enthalpy: Value = None
    overruled: bool = False  # the user has given some of its properties
    shift: Value = 0.0  # K: the rounding by which the fit misses the inlet's temperature
    _last: dict[str, Value] = field(default_factory=dict)

    @classmethod
    def entering(
        cls, fluid: Fluid, transport: TableFluid | None, band: Band, inlet: Inlet, gas: bool
    ) -> "FittedProperties":
        saturated = inlet.quality is not None
        boils = (saturated or inlet.two_phase) and band.dome and not band.dense
        found = cls(fluid, transport, band, boils or band.dense, inlet.t, inlet.pressure)
        found.gas, found.lowest_pressure, found.overruled = gas, band.extent.floor, bool(input_values(fluid))
        found.saturates = boils
        spans = [side.cp_span for side in (band.own, band.other)[: 1 + found.passes_edge]]
        found.cp_ratio = max(most / least for least, most in spans)
        if saturated:
            found._saturate(inlet.quality)
        else:
            invert = found.enthalpy_in_any_phase if band.dense else found.enthalpy
            found.inlet_enthalpy = invert(inlet.t)
        found.shift = found.t_in - found.temperature(found.inlet_enthalpy)
        return found

    def _saturate(self, quality: Value) -> None:
        """Find the one of the inlet's temperature and pressure that was not given."""

        def state(pressure: Value) -> tuple[Value, Value]:
            bubble, dew = self.band.edges(pressure)
            enthalpy = bubble + quality * (dew - bubble)
            return enthalpy, self.temperature(enthalpy, pressure)

        if self.pressure is None:  # Newton's method on 1/T, which is nearly straight in ln P
            self.pressure = float(np.sqrt(np.prod(self.band.extent.p_range)))
            for _ in range(2 if np.ptp(self.band.extent.p_range) == 0 else 4):
                here, lower = (1 / state(self.pressure * share)[1] for share in (1.0, np.exp(-1e-5)))
                step = 1e-5 * (1 / self.t_in - here) / m.minimum(here - lower, -1e-14)
                self.pressure = self.pressure * m.exp(m.clip(step, -3.0, 3.0))
        self.inlet_enthalpy, t = state(self.pressure)
        low, high = self.band.extent.p_range
        if high > low:
            beyond = f"{self.fluid.name} has no quality at this inlet, which is beyond its critical or its triple point"
            require(
                m.maximum(self.pressure / high, low / self.pressure), "<=", 1.2 if self.band.glides else 1.001, beyond
            )
        self.t_in = t if self.t_in is None else self.t_in

    def _held(self, pressure: Value) -> Value:
        if pressure is None or pressure is self._last.get("held"):
            return self.pressure if pressure is None else pressure
        if pressure is not self._last.get("asked"):
            held = m.clip(pressure, self.band.extent.floor, 1.02 * self.band.extent.p_range[1])
            self._last = {"asked": pressure, "held": held}
        return self._last["held"]

    def _edges(self, held: Value) -> tuple[Value, Value]:
        """Many properties are asked for at one pressure in turn, so the last is remembered."""
        if held is not self._last.get("edges at"):
            self._last = self._last | {"edges at": held, "edges": self.band.edges(held)}
        return self._last["edges"]

    def _ends(self, pressure: Value) -> tuple[Value, Value]:
        """The enthalpies at the edge of the stream's own side, and of the other."""
        bubble, dew = self._edges(pressure)
        return (bubble, dew) if self.band.own.liquid else (dew, bubble)

    def _glide(self, share: Value, pressure: Value) -> Value:
        """How much warmer than its bubble point the fluid is, at this share of the way through the dome."""
        if bow := self.band.bow:
            ends = bow(0.0, pressure) * (1 - share) + bow(1.0, pressure) * share
            share = share + bow(share, pressure) - ends
        return self.band.line("glide", pressure) * share

    def temperature(self, enthalpy: Value, pressure: Value = None) -> Value:
        band, pressure = self.band, self._held(pressure)
        if not self.passes_edge:
            return band.own.temperature(enthalpy, pressure) + self.shift
        own, other = self._ends(pressure)
        within, beyond = (m.minimum, m.maximum) if band.own.liquid else (m.maximum, m.minimum)
        t = band.own.temperature(within(enthalpy, own), pressure) + self.shift
        t = t + (band.other.temperature(beyond(enthalpy, other), pressure) - band.other.temperature(other, pressure))
        if band.glides and not band.dense:
            crossed = m.clip((enthalpy - own) / (other - own), 0.0, 1.0)
            if band.own.liquid:
                return t + self._glide(crossed, pressure)
            return t + self._glide(1 - crossed, pressure) - band.line("glide", pressure)
        return t

    def enthalpy(self, t: Value, pressure: Value = None, *, rough: bool = False) -> Value:
        if self.band.dense:
            return self._across(t, pressure, rough)
        side = self.band.other if self.gas and self.band.own.liquid else self.band.own  # as for saturated steam
        return side.enthalpy(t - self.shift, self._held(pressure), rough)

    def enthalpy_in_any_phase(self, t: Value, pressure: Value = None) -> Value:
        return self._across(t, pressure, False) if self.band.dome else self.enthalpy(t, pressure)

    def _across(self, t: Value, pressure: Value, rough: bool) -> Value:
        band, pressure, t = self.band, self._held(pressure), t - self.shift
        own, other = self._ends(pressure)
        sign, edge = 1.0 if band.own.liquid else -1.0, band.own.temperature(own, pressure)
        past, glide = sign * (t - edge), band.line("glide", pressure) if band.glides and not band.dense else 0.0
        if not m.may_hold(past > 0):
            return band.own.enthalpy(t, pressure, rough)
        far = band.other.enthalpy(
            band.other.temperature(other, pressure) + sign * m.maximum(past - glide, 0.0), pressure, rough
        )
        crossed = m.clip(past / (glide + 1e-12), 0.0, 1.0)
        if band.glides and band.bow:
            wanted = share = crossed if band.own.liquid else 1 - crossed
            for _ in range(5):
                here, ahead = (self._glide(share + step, pressure) / glide for step in (0.0, 1e-6))
                share = m.clip(share + (wanted - here) / m.maximum(1e6 * (ahead - here), 0.05), 0.0, 1.0)
            crossed = share if band.own.liquid else 1 - share
        near = band.own.enthalpy(edge + sign * m.minimum(past, 0.0), pressure, rough)
        return m.where(past <= 0, near, m.where(past > glide, far, own + crossed * (other - own)))

    def edges(self, pressure: Value = None) -> tuple[Value, ...]:
        return self._edges(self._held(pressure)) if self.passes_edge else ()

    def value(self, name: str, point: Point) -> Value:
        band = self.band
        if not self.passes_edge:
            return self._on(band.own, name, point, None)
        (bubble, dew), sides = self.edges(point.own_pressure), (band.own, band.other)[:: 1 if band.own.liquid else -1]
        if point.phase == "liquid":
            return self._on(sides[0], name, point, m.minimum(point.place, bubble))
        if point.phase == "vapour":
            return self._on(sides[1], name, point, m.maximum(point.place, dew))
        liquid = self._on(sides[0], name, point, m.minimum(point.place, bubble))
        vapour = self._on(sides[1], name, point, m.maximum(point.place, dew))
        share = m.clip((point.place - bubble) / m.maximum(dew - bubble, _SEAM), 0.0, 1.0)
        if name == "density":
            return 1 / ((1 - share) / liquid + share / vapour)
        return liquid + share * (vapour - liquid)

    def prandtl(self, point: Point) -> Value:
        side = self.band.own
        plain = not (self.passes_edge or self.transport or self.band.source.mixture or self.overruled)
        if plain and (fit := side.fit("prandtl")) and fit["error"] < 5 and fit["known"] == [-np.inf, np.inf]:
            return self._look_up(side.surface("prandtl"), point, None)
        return None

    def _on(self, side: Side, name: str, point: Point, enthalpy: Value) -> Value:
        if name in ("viscosity", "conductivity") and (given := self._overruled(side, name, point)) is not None:
            return given
        surface = side.surface(name)
        if current():
            self._state_doubts(side, name, point)
        value = self._look_up(surface, point, enthalpy)
        if name == "density" and not side.liquid:  # which is fitted over the pressure
            return value * (
                self.pressure if point.own_pressure is None else m.maximum(point.own_pressure, 1e-3 * self.pressure)
            )
        return value

    def _look_up(self, logarithm: Surface, point: Point, enthalpy: Value) -> Value:
        pressure = 0.0 if logarithm.flat else self._held(point.own_pressure)
        return m.exp(
            logarithm(point.place, pressure, point.scaled) if enthalpy is None else logarithm(enthalpy, pressure)
        )

    def _overruled(self, side: Side, name: str, point: Point) -> Value:
        if not side.liquid and (given := getattr(self.fluid, f"vapour_{name}")) is not None:
            return given
        if side.liquid or not self.saturates:
            given = getattr(self.fluid, name)
            return tabulated(self.transport, name, point.t) if given is None and self.transport else given
        return None

    def _state_doubts(self, side: Side, name: str, point: Point) -> None:
        """Only a property that a model uses can flag its designs."""
        fluid, fit = self.fluid.name, side.fit(name) or {}
        own = f"give your own, as in RealFluid({name}=...)" if name in ("viscosity", "conductivity") else "check it"
        if side.liquid and self.band.source.mixture and name in ("viscosity", "conductivity"):
            mixing = f"the {name} of liquid {fluid} is from CoolProp's mixing rule, which can be out several times over"
            caution(1.0, "<=", 0.0, f"{mixing}: {own}")
        if fit["usual_error"] * AIM > _ROUGH:
            rough = f"the {name} of {fluid} changes too sharply here for its fit to be within 2 %"
            caution(1.0, "<=", 0.0, f"{rough}: allow a margin, or move away from its critical point")
        for operator, side_name, edge in zip((">=", "<="), ("below", "above"), fit["known"], strict=True):
            if np.isfinite(edge):
                lacks = f"CoolProp has no {name} for {fluid} {side_name} {edge - 273.15:z.1f} °C, so its last is used"
                caution(point.t, operator, edge, f"{lacks}: {own}")  # type: ignore[arg-type]

    def saturated(self, name: str, pressure: Value) -> Value:
        known: dict[str, Any] = coolprop.constants(self.band.source)
        if name == "hydrocarbon":
            return coolprop.is_hydrocarbon(self.band.source)
        if name == "surface_tension":
            tension = self.band.line("tension", self._held(pressure))
            found = None if tension is None else m.maximum(tension, 1e-6)
        else:
            found = known["molar_mass"] if name == "molar_mass" else known["pcrit"] or known["pseudo_pcrit"]
        if found is None:
            raise InputError(
                f"this model needs the {name.replace('_', ' ')} of {self.fluid.name}, and CoolProp has none"
            )
        return found

    def limits(self, pressure: Value = None) -> tuple[Limit, ...]:
        band, source, held = self.band, self.band.source, self._held(pressure)
        known, (coldest, hottest) = coolprop.constants(source), band.extent.t_range
        lowest = coolprop.lowest_temperature(source, band.extent.p_range[1])
        found = []
        if band.reached and not band.dense:
            if not self.gas and (line := band.line("bubble", held)) is not None:
                found.append(Limit("<=", line, "would boil", saturation=True))
            elif self.gas and (line := band.line("dew", held)) is not None:
                found.append(
                    Limit(">=", line, "enters as a vapour at this pressure and would condense", saturation=True)
                )
        elif source.incompressible and (line := band.line("estimate", held)) is not None:
            boils = "would boil, by an estimate from water's vapour pressure, as CoolProp has none for it"
            found.append(Limit("<=", line, boils, estimated=True))
        open_below = band.own.liquid or self.passes_edge or not band.reached
        open_above = not band.own.liquid or self.passes_edge or not band.reached or source.incompressible
        first, last = (coldest, hottest) if band.reached else band.own.t_span
        if lowest >= first - FROST and (open_below or not found):
            frozen = (band.own.liquid or self.passes_edge) and not known["gas"]
            found.append(Limit(">=", lowest - FROST, "would freeze" if frozen else _NO_DATA))
        else:
            splits = source.mixture and first > 1.001 * coldest
            found.append(Limit(">=", first - FROST, "would start to condense" if splits else _NO_DATA))
        if open_above:
            splits = source.mixture and last < 0.999 * min(hottest, known["Tmax"])
            found.append(Limit("<=", min(last + FROST, known["Tmax"]), "would start to boil" if splits else _NO_DATA))
        return tuple(found)

    def state_limits(self, name: str, enthalpy: Value, pressure: Value) -> None:
        band = self.band
        if band.error * T_AIM > _ROUGH_T:
            miss = f"{band.error * T_AIM * np.mean(band.own.t_span):.1f} K"
            near = f"{the_stream(name)} is so near its critical point that its fit misses by up to {miss}"
            caution(1.0, "<=", 0.0, f"{near}: keep the pinch well above that, or change its pressure")
        if band.dense and band.critical and band.extent.floor < band.critical and pressure is not None:
            bubble, dew = self.edges(pressure)
            inside = m.minimum(m.minimum(enthalpy - bubble, dew - enthalpy) / 1e5, 1 - pressure / band.critical)
            require(inside, "<=", 0.0, f"{the_stream(name)} would fall below its critical pressure, into two phases")
