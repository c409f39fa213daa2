"""An exchanger of two channels with local coefficients, by zones. A model only gives the channels."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.thermal import exchange, hydraulics, zones
from hexopt_models.thermal.arrangements import Flow
from hexopt_models.thermal.balance import State
from hexopt_models.thermal.channels import Channel, Local
from hexopt_models.thermal.closed_form import ClosedForm
from hexopt_models.thermal.coupling import Core, Profile, applied
from hexopt_models.thermal.curves import grid_for


class Exchanger:
    """Two channels, rated. `wall` is the resistance of the metal between them, in K/W.

    `arrangement` is any that `TwoStream` takes.
    """

    outputs: ClassVar[dict[str, hx.Quantity]] = (
        exchange.OUTPUTS
        | exchange.WALL_OUTPUTS
        | hx.outputs(
            "<stream>.velocity", "<stream>.mass_velocity", "<stream>.reynolds", "<stream>.h", "<stream>.charge"
        )
    )
    """The units of `quantities()`, for a model's own `outputs`."""
    profile_outputs: ClassVar[Mapping[str, hx.Quantity]] = exchange.PROFILE_OUTPUTS

    def __init__(
        self,
        hot: Channel,
        cold: Channel,
        wall: Value = 0.0,
        arrangement: Flow | str = "counterflow",
        shells: Value = 1,
    ) -> None:
        for channel in (hot, cold):
            if channel.stream.changes_phase:
                raise hx.InputError(
                    f"the {channel.stream.name} stream is a PhaseChange, which has none of the properties that a "
                    "correlation needs; give a CoolProp fluid with a quality, or use TwoStream with a given U"
                )
        exchange.require_hotter(hot.stream, cold.stream)
        flow = exchange.effective(arrangement, hot.stream, cold.stream)
        grid = grid_for(hot.stream, cold.stream, flow.name == "parallel", (hot.condenses, cold.boils))
        self._core = Core(hot, cold, wall, zones.Layout(flow, shells), grid, 1.0)
        self._solved: ClosedForm | zones.Zones
        if hot.stream.is_constant and cold.stream.is_constant:
            self._in_closed_form()
        else:
            self._by_zones()

    def _in_closed_form(self) -> None:
        core = self._core
        self._states, self._films = [it.stream.inlet for it in core.channels], []
        for it, state in zip(core.channels, self._states, strict=True):
            at = Local(it.stream, state, "vapour" if it.stream.is_gas else "liquid", it is core.cold, state.t, 0.0)
            self._films.append(applied(it, at))
        self._resistance = core.resistance(self._films)
        solved = ClosedForm.rated(
            core.hot.stream, core.cold.stream, 1 / self._resistance, core.layout.arrangement, core.layout.shells
        )
        solved.dp_hot, solved.dp_cold = (
            film.dp + it.end_losses(state.density, state.density) * it.stream.dp_factor
            for it, film, state in zip(core.channels, self._films, self._states, strict=True)
        )
        self._solved = solved

    def _by_zones(self) -> None:
        core = self._core
        core.scale = zones.duty_scale(core.hot.stream, core.cold.stream)
        unknowns = core.grid.size * (2 + sum(not channel.stream.is_constant for channel in core.channels))
        first = np.concatenate([[0.5], np.zeros(unknowns)])[:, None]
        state = hx.solve(
            first,
            core,
            residuals=lambda state, core: Profile(core, state).residuals(),
            step=lambda state, core: Profile(core, state).improved(),
            bounds=(np.concatenate([[0.0], np.full(unknowns, -40.0)])[:, None], np.inf),
            name="temperature profile",
        )
        profile = Profile(core, state)
        self._films = profile.held(profile.films(self._zone_areas(profile)))
        self._resistance = core.resistance(self._films)
        self._solved = solved = zones.Zones(profile.curves, core.layout, self._resistance)
        self._states = [profile.curves.hot, profile.curves.cold]
        for index, side in enumerate((profile.pair.hot, profile.pair.cold)):
            if side.drops is None:
                side.dp = m.total(profile.friction(index, solved, self._films[index]))
            else:
                side.dp = hydraulics.outlet_drop(*profile.flow(index, solved, self._films[index]))

    def _zone_areas(self, profile: Profile) -> list[Value] | None:
        """Near enough to tell which zones a design has."""
        heat, grid = profile.curves.heat, self._core.grid
        return (
            None
            if len(grid.zones) == 1
            else [(heat[it.stop - 1] - heat[it.start]) / profile.curves.duty for it in grid.nodes]
        )

    def _mean(self, values: Value) -> Value:
        return self._solved.mean(values) if isinstance(self._solved, zones.Zones) else values

    def means(self, channel: Channel) -> dict[str, Value]:
        """The `more` of a channel's films, each as its mean over the area."""
        return {name: self._mean(values) for name, values in self._films[channel is self._core.cold].more.items()}

    def quantities(self) -> dict[str, Value]:
        """Those in `outputs`."""
        core, q = self._core, self._solved.quantities()
        for channel, film, at in zip(core.channels, self._films, self._states, strict=True):
            stream, name = channel.stream, channel.stream.name
            followed = stream.saturates and (channel.condenses if channel is core.hot else channel.boils)
            q |= {
                f"{name}.velocity": channel.mass_velocity * self._mean(1 / at.density),
                f"{name}.mass_velocity": channel.mass_velocity,
                f"{name}.reynolds": self._mean(film.reynolds),
                f"{name}.h": self._mean(film.h),
                f"{name}.charge": channel.volume
                * self._mean(_density_in_place(stream, at) if followed else at.density),
            }
            if not stream.is_constant and not followed:
                _hold_to_one_phase(channel, at, channel is core.cold)
        shares = [
            1 / (f.h * f.efficiency * it.area * self._resistance)
            for it, f in zip(core.channels, self._films, strict=True)
        ]
        return q | exchange.wall_temperatures(
            core.hot.stream, core.cold.stream, self._solved.temperatures(), (shares[0], shares[1])
        )

    def along(self) -> dict[str, Value]:
        """The profiles in `profile_outputs`."""
        if isinstance(self._solved, ClosedForm):
            return self._solved.along()
        return self._solved.along(
            **{f"{it.stream.name}.h": film.h for it, film in zip(self._core.channels, self._films, strict=True)}
        )


def _hold_to_one_phase(channel: Channel, at: State, heated: bool) -> None:
    stream, lacks = channel.stream, f"{'boiling' if heated else 'condensing'} {channel.place} is not modelled"
    if stream.quality is not None:
        raise hx.InputError(f"the {stream.name} stream is saturated, and {lacks}")
    if not stream.saturates:
        stream.keeps_phase(at.t, at.pressure)
        return
    edge = stream.saturation(at.pressure)
    past = edge.vapour.enthalpy - at.enthalpy if stream.is_gas else at.enthalpy - edge.liquid.enthalpy
    change = "condense" if stream.is_gas else "boil"
    hx.require(past / edge.latent_heat + 1, "<=", 1.0, f"the {stream.name} stream would {change}, and {lacks}")


def _density_in_place(stream: hx.Stream, at: State) -> Value:
    """In two phases the liquid lags, so more is held than in a homogeneous flow. The slip is Zivi's (1964)."""
    edge, x = stream.saturation(at.pressure), at.quality
    liquid, vapour = edge.liquid.density, edge.vapour.density
    void = x / (x + (1 - x) * (vapour / liquid) ** (2 / 3))
    return at.density + (void * vapour + (1 - void) * liquid) - 1 / (x / vapour + (1 - x) / liquid)
