"""Two channels on either side of a wall: their duty, films and pressures, each of which depends on the others."""

from dataclasses import dataclass, replace

import numpy as np

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.correlations.blending import blended
from hexopt_models.thermal import hydraulics, zones
from hexopt_models.thermal.channels import Channel, Film, Local
from hexopt_models.thermal.curves import Curves, Grid, Pair, Phase, Side

_SLIVER = 1e-5  # of the area: the correlations of a smaller zone flag nothing
_FIRST_FILM = 1000.0  # W/(m² K), to start from
_JOIN = 1.0  # K of the vapour's sensible heat, over which one phase's film fades into the next's


@dataclass
class Core:
    hot: Channel
    cold: Channel
    wall: Value
    layout: zones.Layout
    grid: Grid
    scale: Value

    @property
    def channels(self) -> tuple[Channel, Channel]:
        return self.hot, self.cold

    def resistance(self, films: list[Film]) -> Value:
        each = zip(self.channels, films, strict=True)
        return self.wall + sum((1 / film.h + it.stream.fouling) / (film.efficiency * it.area) for it, film in each)


def applied(channel: Channel, at: Local) -> Film:
    film = channel.film(at)
    h, dp = film.h * channel.stream.h_factor, film.dp * channel.stream.dp_factor
    return (
        replace(film, h=h, dp=dp)
        if at.stream.is_constant
        else replace(film, h=m.intermediate(h), dp=m.intermediate(dp))
    )


def _faded(own: Film, last: Film, share: Value, improving: bool) -> Film:
    """With this share of the last film. Where the film improves it is the resistance that fades, or area would fall."""
    h = 1 / ((1 - share) / own.h + share / last.h) if improving else blended(own.h, last.h, share)
    return replace(own, h=m.intermediate(h), dp=m.intermediate(own.dp + share * (last.dp - own.dp)))


class Profile:
    """What follows from a state: the duty's share, then at the nodes the log of each film and each pressure drop."""

    def __init__(self, core: Core, state: Value) -> None:
        self.core, self.share, size = core, state[0], core.grid.size
        blocks = [state[1 + i * size : 1 + (i + 1) * size] for i in range((len(state) - 1) // size)]
        self.logs, self.shares_lost = blocks[:2], blocks[2:]
        lost, sides = iter(self.shares_lost), []
        for index, channel in enumerate(core.channels):
            drops = None if channel.stream.is_constant else next(lost) * channel.stream.pressure
            sides.append(
                Side(channel.stream, None if drops is None else drops[0 if self._against(index) else -1], drops)
            )
        self.pair = Pair(sides[0], sides[1], core.grid)
        self.curves = Curves(self.pair, m.maximum(self.share, 1e-30) * core.scale)

    def _against(self, index: int) -> bool:
        return bool(index) and not self.core.grid.parallel

    def locals(self, index: int) -> list[Local]:
        core, grid, curves = self.core, self.core.grid, self.curves
        channel, side, states = (
            core.channels[index],
            (self.pair.hot, self.pair.cold)[index],
            (curves.hot, curves.cold)[index],
        )
        films = [m.exp(-log) / (_FIRST_FILM * it.area) for it, log in zip(core.channels, self.logs, strict=True)]
        fouling = sum(it.stream.fouling / it.area for it in core.channels)
        gap = m.sqrt(curves.gap**2 + 1e-4)  # a film needs some flux
        heat = gap / (films[0] + films[1] + fouling + core.wall)
        t_wall = states.t + (1 if index else -1) * heat * films[index]
        stream, found = channel.stream, []
        for zone, nodes in zip(grid.zones, grid.nodes, strict=True):
            phase = grid.phases[index][zone[index]]
            pressure = None if side.drops is None else stream.pressure - side.drops[nodes]
            bulk = (
                states
                if len(grid.zones) == 1 and not phase
                else stream.after(curves.gained[index][nodes], pressure, phase)
            )
            named: Phase = phase or ("vapour" if stream.is_gas else "liquid")
            found.append(Local(stream, bulk, named, bool(index), t_wall[nodes], heat[nodes] / channel.area))
        return found

    def films(self, areas: list[Value] | None = None) -> list[Film]:
        """Each channel's, at all the nodes. Given the zones' areas, one that has none states nothing."""
        found, nought = [], 0 * self.core.grid.shares
        for index, channel in enumerate(self.core.channels):
            each, points = [], self.locals(index)
            for zone, at in enumerate(points):
                with hx.only_if(1.0 if areas is None else areas[zone] - _SLIVER):
                    each.append(applied(channel, at))
            each = self._joined(index, points, each)
            joined = {
                k: m.concatenate([getattr(it, k) + nought for it in each])
                for k in ("h", "dp", "reynolds", "efficiency")
            }
            more = {k: m.concatenate([it.more[k] + nought for it in each]) for k in each[0].more}
            found.append(Film(**joined, more=more))
        return found

    def _joined(self, index: int, points: list[Local], films: list[Film]) -> list[Film]:
        """Each phase starts with the film that the last one ended with, so the duty has no corner as a zone appears.

        That film fades exponentially with the heat. Its mean is put on all the nodes, which could not resolve it.
        """
        grid, films, ending = self.core.grid, list(films), list(films)
        end, nought = slice(0, 1) if self._against(index) else slice(-1, None), 0 * grid.shares
        for phase in range(1, len(grid.phases[index])):
            heat = self.curves.edges[index][phase + 1] - self.curves.edges[index][phase]
            fading = _JOIN * points[0].stream.flow * points[0].stream.saturation().vapour.cp
            mean, left = m.intermediate(m.exprel(-heat / fading)), m.intermediate(m.exp(-heat / fading))
            for zone, (i, j) in enumerate(grid.zones):
                if (i, j)[index] == phase:
                    last = ending[grid.zones.index((i, j - 1) if index else (i - 1, j))]
                    last = replace(last, h=(last.h + nought)[end], dp=(last.dp + nought)[end])
                    own, wetting = films[zone], points[zone].phase == "two-phase"
                    films[zone], ending[zone] = (_faded(own, last, share, wetting) for share in (mean, left))
        return films

    def friction(self, index: int, solved: zones.Zones, film: Film) -> Value:
        channel, density = self.core.channels[index], (self.curves.hot, self.curves.cold)[index].density
        ends = (
            (density[0], density[-1])[:: -1 if self._against(index) else 1] if np.ndim(density) > 1 else (density,) * 2
        )
        return m.intermediate(solved.over_segments(film.dp + channel.end_losses(*ends) * channel.stream.dp_factor))

    def flow(self, index: int, solved: zones.Zones, film: Film) -> hydraulics.Flow:
        channel, side = self.core.channels[index], (self.pair.hot, self.pair.cold)[index]
        friction, volume = self.friction(index, solved, film), 1 / (self.curves.hot, self.curves.cold)[index].density
        return channel.stream, side.drops, friction, volume, channel.accelerating, self._against(index)

    def _following(self, films: list[Film], solved: zones.Zones) -> list[Value]:
        blocks = [m.log(film.h * film.efficiency / _FIRST_FILM) for film in films]
        for index, channel in enumerate(self.core.channels):
            if not channel.stream.is_constant:
                drops = hydraulics.pressure_drops(*self.flow(index, solved, films[index]))
                blocks.append(drops / channel.stream.pressure)
        return blocks

    def held(self, films: list[Film]) -> list[Film]:
        """With the state's own coefficients, which are the same at a solution and keep each equation short."""
        return [
            replace(it, h=_FIRST_FILM * m.exp(log) / it.efficiency) for it, log in zip(films, self.logs, strict=True)
        ]

    def residuals(self) -> Value:
        resistance = self.core.resistance(self.held(films := self.films()))
        following = self._following(films, zones.Zones(self.curves, self.core.layout, resistance))
        misses = (now - due for now, due in zip((*self.logs, *self.shares_lost), following, strict=True))
        return m.concatenate([m.stack([self.core.layout.residual(self.curves, resistance)]), *misses])

    def improved(self) -> Value:
        """The duty for these films and pressures, and the films and pressures that go with it."""

        def residual(share: Value, pair: Pair, layout: zones.Layout, scale: Value, resistance: Value) -> Value:
            return layout.residual(Curves(pair, share * scale), resistance)

        core, resistance = self.core, self.core.resistance(films := self.films())
        share = hx.root(m.maximum(self.share, 1e-9), self.pair, core.layout, core.scale, resistance, residual=residual)
        solved = zones.Zones(Curves(self.pair, share * core.scale), core.layout, resistance)
        return m.concatenate([m.stack([share]), *self._following(films, solved)])
