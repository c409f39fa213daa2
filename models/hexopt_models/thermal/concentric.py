"""Two or three streams of one phase each in concentric tubes, with properties that follow the local state.

Channels are listed from the axis outwards. The second is the core: it shares a wall with each of the others.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.correlations.ducts import Correlations, Flow, LocalWall
from hexopt_models.thermal import balance, hydraulics
from hexopt_models.thermal.cells import Cells
from hexopt_models.thermal.mesh import Mesh, half_step, mesh_of

_COARSE_CELLS, _COARSE_PASSES = 6, 3
_MILD = 1.5  # the greatest cp_ratio for which a coarse mesh gives a sound start


def cells_input() -> hx.Choice:
    return hx.Choice([16, 32, 64, 128], "cells along the tube; more give a check on the accuracy", default=16)


@dataclass
class Duct:
    """A stream inside a tube of this `bore`, round a tube of outer diameter `core` if there is one."""

    stream: hx.Stream
    bore: Value
    core: Value = None

    @cached_property
    def hydraulic_diameter(self) -> Value:
        return self.bore if self.core is None else self.bore - self.core

    @cached_property
    def section(self) -> Value:
        return m.pi / 4 * (self.bore**2 - (0.0 if self.core is None else self.core**2))

    @cached_property
    def mass_velocity(self) -> Value:
        return self.stream.flow / self.section

    @property
    def bore_ratio(self) -> Value:
        return None if self.core is None else self.core / self.bore


@dataclass
class Tubes:
    """`run` is the straight length that entrance effects go by, and `heads` the velocity heads lost at fittings."""

    ducts: Sequence[Duct]
    length: Value
    conductivity: Value
    counterflow: bool
    correlations: type[Correlations]
    run: Value
    heads: Value = 1.5
    cells: int = 16

    def __post_init__(self) -> None:
        """The scales of the state, in which each unknown is about 1 at most."""
        inlets = [duct.stream.t_in for duct in self.ducts]
        self.coldest = reduce(m.minimum, inlets)
        self.span = reduce(m.maximum, inlets) - self.coldest
        self.kelvin = self.span + 0.1
        ends = m.stack([self.coldest, self.coldest + self.kelvin])
        places = (duct.stream.at(ends).place for duct in self.ducts)
        self.watts = [duct.stream.flow * (h[1] - h[0]) for duct, h in zip(self.ducts, places, strict=True)]

    @property
    def mesh(self) -> Mesh:
        return mesh_of(self.cells)

    def no_heat(self) -> Value:
        """The state in which each stream is as it enters, and each wall half way between its two."""
        streams = [duct.stream for duct in self.ducts]
        walls = [
            ((side.t_in + streams[1].t_in) / 2 - self.coldest) / self.kelvin for side in (streams[0], *streams[2:])
        ]
        levels = [0.0] * len(streams) + walls + [0.0 for it in streams if not it.is_constant]
        return m.concatenate([level + 0 * self.mesh.nodes for level in levels])

    def _guess(self) -> Value:
        """Where properties change gently, the first passes are made on a coarse mesh, at less cost."""
        ratios = [duct.stream.cp_ratio for duct in self.ducts if not duct.stream.is_constant]
        if not ratios or max(ratios) > _MILD:
            return self.no_heat()
        coarse = copy(self)
        coarse.cells = _COARSE_CELLS
        start = coarse.no_heat()
        (state,) = hx.repeat(_one_pass, [start], coarse, most=_COARSE_PASSES, optional=True)
        state = m.where(np.isfinite(m.total(state)), state, start)
        return m.concatenate([self.mesh.refined(block) for block in coarse.mesh.blocks(state)])

    def solve(self) -> "Profile":
        streams = [duct.stream for duct in self.ducts]
        state = hx.solve(
            self._guess(),
            self,
            residuals=lambda state, tubes: Profile(tubes, state).residuals(),
            step=lambda state, tubes: Profile(tubes, state).improved(),
            scale=1e-4
            if all(stream.is_constant for stream in streams)
            else 1.0,  # their cells have no error to hide in
            name="temperature profile",
        )
        return Profile(self, state)


def _one_pass(values: Sequence[Value], tubes: Tubes) -> tuple[list[Value], bool]:
    return [Profile(tubes, values[0]).improved()], True


class Film:
    """One duct's flow at each node. `walls` holds the temperature of its inner and outer wall, where heated."""

    def __init__(self, tubes: Tubes, duct: Duct, heat: Value, drops: Value, walls: tuple[Value, Value]) -> None:
        self.tubes, self.duct, self.heat, self.drops, self.walls = tubes, duct, heat, drops, walls
        stream, dh = duct.stream, duct.hydraulic_diameter
        self.bulk = stream.after(heat, None if drops is None else stream.pressure - drops)
        self.t = self.bulk.t
        self.isobaric = self.t if drops is None else stream.after(heat).t  # the temperature with no loss of pressure
        self.reynolds = duct.mass_velocity * dh / self.bulk.viscosity
        spread = 0.0 if stream.is_constant else half_step(self.reynolds)
        self.correlations = tubes.correlations(
            Flow(self.reynolds, self.bulk.prandtl, dh / tubes.run, duct.bore_ratio, spread)
        )

    @cached_property
    def capacities(self) -> Value:
        """Each cell's mean capacity rate."""
        stream = self.duct.stream
        if stream.is_constant:
            return stream.capacity(stream.t_in)
        heat, rise = self.heat[1:] - self.heat[:-1], self.isobaric[1:] - self.isobaric[:-1]
        # Where a cell has next to no heat, the secant gives way to the slope, 1/(flow·cp), from the properties at hand.
        bulk, tiny = self.bulk, (1e-3 * stream.flow) ** 2
        slope = (bulk.viscosity / (stream.flow * bulk.prandtl * bulk.conductivity))[1:]
        return 1 / m.maximum((rise * heat + tiny * slope) / (heat * heat + tiny), 1e-3 * slope)

    @cached_property
    def throttled(self) -> Value:
        """What the loss of pressure has added to the temperature, in each cell."""
        added = self.t - self.isobaric
        return 0.0 if self.drops is None else (added[1:] + added[:-1]) / 2

    @cached_property
    def _both_walls(self) -> LocalWall:
        """At the two walls' mean temperature, weighted by their perimeters."""
        (inside, outside), core, bore = self.walls, self.duct.core, self.duct.bore
        if inside is None or outside is None:
            return LocalWall(self.duct.stream, self.bulk, outside if inside is None else inside, inner=outside is None)
        return LocalWall(self.duct.stream, self.bulk, (inside * core + outside * bore) / (core + bore))

    def h(self, inner: bool, other_share: Value = None) -> Value:
        """On one wall. `other_share` is the heat through the other wall of an annulus, over that through this one."""
        wall = self._walls[inner]
        wall.other_share = other_share
        return self.correlations.nusselt(wall) * (
            self.bulk.conductivity * (self.duct.stream.h_factor / self.duct.hydraulic_diameter)
        )

    @cached_property
    def _walls(self) -> dict[bool, LocalWall]:
        if any(t is None for t in self.walls):
            return {self.walls[1] is None: self._both_walls}
        own = (
            LocalWall(self.duct.stream, self.bulk, t, inner, self._both_walls)
            for inner, t in zip((True, False), self.walls, strict=True)
        )
        return {wall.inner: wall for wall in own}

    @cached_property
    def friction(self) -> Value:
        """The pressure lost in each cell, with the fittings' spread along the length."""
        tubes, duct = self.tubes, self.duct
        heads = self.correlations.friction(self._both_walls) * (tubes.length / duct.hydraulic_diameter) + tubes.heads
        return tubes.mesh.over_cells(heads / self.bulk.density) * (duct.stream.dp_factor * duct.mass_velocity**2 / 2)


class Profile:
    """What follows from a state: each stream's heat, each wall's temperature and each pressure drop, at the nodes."""

    def __init__(self, tubes: Tubes, state: Value) -> None:
        self.tubes, self.state = tubes, state
        count, blocks = len(tubes.ducts), tubes.mesh.blocks(state)
        self.t_walls = [
            m.maximum(tubes.coldest + block * tubes.kelvin, 0.2 * tubes.coldest)
            for block in blocks[count : 2 * count - 1]
        ]
        walls, lost = [None, *self.t_walls, None], iter(blocks[2 * count - 1 :])
        self.films = []
        for i, duct in enumerate(tubes.ducts):
            drops = None if duct.stream.is_constant else next(lost) * duct.stream.pressure
            self.films.append(Film(tubes, duct, blocks[i] * tubes.watts[i], drops, (walls[i], walls[i + 1])))

    def _against(self, duct: int) -> bool:
        return duct == 1 and self.tubes.counterflow

    @cached_property
    def _solid(self) -> list[Value]:
        """Per metre, the resistance of each wall with its fouling."""
        found = []
        for inside, outside in pairwise(self.tubes.ducts):
            fouling = inside.stream.fouling / (m.pi * inside.bore) + outside.stream.fouling / (m.pi * outside.core)
            found.append(fouling + m.log(outside.core / inside.bore) / (2 * m.pi * self.tubes.conductivity))
        return found

    @cached_property
    def coefficients(self) -> list[tuple[Value, Value]]:
        """The film coefficients inside and outside each wall."""
        films, shares = self.films, [None] * 2
        if len(films) == 3:
            # In laminar flow each wall's film depends on the heat through the other. Like the entrance effect, that
            # goes by the whole length. The ratio is exact for equal heats, and levels off beyond five to one.
            first, second, tiny = films[0].heat[-1], films[2].heat[-1], (1e-6 * self.tubes.watts[1]) ** 2
            shares = [1.04 * a * b / (a * a + 0.04 * b * b + tiny) for a, b in ((first, second), (second, first))]
        return [
            (a.h(False, shares[1] if a is films[1] else None), b.h(True, shares[0] if b is films[1] else None))
            for a, b in pairwise(films)
        ]

    @cached_property
    def _film_resistances(self) -> list[tuple[Value, Value]]:
        """Per metre, inside and outside each wall."""
        each = zip(pairwise(self.tubes.ducts), self.coefficients, strict=True)
        return [(1 / (m.pi * a.bore) / inside, 1 / (m.pi * b.core) / outside) for (a, b), (inside, outside) in each]

    @cached_property
    def conductances(self) -> list[Value]:
        """UA per metre through each wall."""
        return [
            1 / (first + second + solid)
            for (first, second), solid in zip(self._film_resistances, self._solid, strict=True)
        ]

    def passages(self) -> list[balance.Passage]:
        found = []
        for i, film in enumerate(self.films):
            outlet = 0 if self._against(i) else -1
            dp = m.total(film.friction) if film.drops is None else self._drops(i)[outlet]
            density = self.tubes.mesh.mean(film.bulk.density)
            found.append(balance.Passage(film.duct.stream, film.heat[outlet], dp, density, film.bulk, self._against(i)))
        return found

    @property
    def ua(self) -> Value:
        return sum(self.tubes.mesh.mean(wall) for wall in self.conductances) * self.tubes.length

    def _cells(self) -> Cells:
        tubes, (first, core, *last) = self.tubes, self.films
        ua = [tubes.mesh.over_cells(wall) * tubes.length for wall in self.conductances]
        cells = Cells.of(ua, [side.capacities for side in (first, *last)], core.capacities, tubes.counterflow)
        felt = tubes.span**2 / (tubes.span**2 + 1e-4)  # streams that enter alike exchange nothing
        return replace(cells, bias=[felt * (core.throttled - side.throttled) for side in (first, *last)])

    def _walls(self, t: Sequence[Value]) -> list[Value]:
        """The mean of the streams on either side, weighted by h × perimeter, as the state has it."""
        return [
            (t[i] + (t[i + 1] - t[i]) * (inside / (inside + outside)) - self.tubes.coldest) / self.tubes.kelvin
            for i, (inside, outside) in enumerate(self._film_resistances)
        ]

    def _drops(self, duct: int) -> Value:
        film = self.films[duct]
        volume, stream = 1 / film.bulk.density, film.duct.stream
        flux = film.duct.mass_velocity if stream.is_gas or film.correlations.accelerates_liquids else 0.0
        return hydraulics.pressure_drops(stream, film.drops, film.friction, volume, flux, self._against(duct))

    def _shares_lost(self) -> list[Value]:
        return [
            self._drops(i) / film.duct.stream.pressure for i, film in enumerate(self.films) if film.drops is not None
        ]

    def residuals(self) -> Value:
        tubes, t = self.tubes, [film.isobaric for film in self.films]
        inlets = [
            (film.heat[-1:] if self._against(i) else film.heat[:1]) / tubes.watts[i]
            for i, film in enumerate(self.films)
        ]
        cells = [miss / tubes.kelvin for miss in self._cells().residuals([t[0], *t[2:]], t[1])]
        rest = m.concatenate([*self._walls([film.t for film in self.films]), *self._shares_lost()])
        return m.concatenate([*inlets, *cells, self.state[len(t) * (tubes.cells + 1) :] - rest])

    def improved(self) -> Value:
        """The state that satisfies the residuals while the coefficients stay as they are now."""
        inlets = [duct.stream.t_in for duct in self.tubes.ducts]
        sides, core = self._cells().temperatures([inlets[0], *inlets[2:]], inlets[1])
        isobaric, heats = [sides[0], core, *sides[1:]], []
        for i, (film, t) in enumerate(zip(self.films, isobaric, strict=True)):
            heat = balance.so_far(film.capacities * (t[1:] - t[:-1]))
            heats.append((heat - heat[-1] if self._against(i) else heat) / self.tubes.watts[i])
        actual = [t + (film.t - film.isobaric) for film, t in zip(self.films, isobaric, strict=True)]
        return m.concatenate([*heats, *self._walls(actual), *self._shares_lost()])

    def _surfaces(self, duct: int) -> list[Value]:
        """The temperatures of what a stream touches, on each of its heated walls."""
        t, found = [film.t for film in self.films], []
        for wall in (wall for wall in (duct - 1, duct) if 0 <= wall < len(self.t_walls)):
            inside = wall == duct
            share = self._film_resistances[wall][not inside] * self.conductances[wall]
            found.append(t[duct] + share * (t[wall + inside] - t[duct]))
        return found

    def flow_quantities(self) -> dict[str, Value]:
        """Each stream's velocity, Re and walls. This also states the limits of its fluid and of its correlations."""
        q: dict[str, Value] = {}
        mesh = self.tubes.mesh
        for i, film in enumerate(self.films):
            stream, walls = film.duct.stream, m.concatenate(self._surfaces(i))
            stream.keeps_phase(film.t, None if film.drops is None else film.bulk.pressure)
            stream.wall_keeps_phase(walls)
            film.correlations.state_range(f"of the {stream.name} stream")
            own = {
                "velocity": film.duct.mass_velocity * mesh.mean(1 / film.bulk.density),
                "mass_velocity": film.duct.mass_velocity,
                "reynolds": mesh.mean(film.reynolds),
                "h": mesh.mean(self.coefficients[i - 1][1] if i else self.coefficients[0][0]),
                "charge": mesh.mean(film.bulk.density) * film.duct.section * self.tubes.length,
                "t_wall_max": m.highest(walls),
                "t_wall_min": m.lowest(walls),
            }
            q |= {f"{stream.name}.{name}": value for name, value in own.items()}
        return q

    def along(self) -> dict[str, Value]:
        """The profiles. An annulus with two heated walls has the film coefficient of each."""
        films, nodes = self.films, self.tubes.mesh.nodes
        found = {"x": nodes * self.tubes.length} | {f"{film.duct.stream.name}.t": film.t for film in films}
        for i, film in enumerate(films):
            name = film.duct.stream.name
            found[f"{name}.h"] = self.coefficients[i - 1][1] if i else self.coefficients[0][0]
            if 0 < i < len(self.t_walls):
                found[f"{name}.h_outer"] = self.coefficients[i][0]
            found[f"{name}.reynolds"] = film.reynolds
        for i, (t_wall, ua) in enumerate(zip(self.t_walls, self.conductances, strict=True), 1):
            found |= {f"wall{i}.temperature": t_wall, f"wall{i}.ua": ua}
        gains = [np.diff(film.heat, axis=0) * (-1 if self._against(i) else 1) for i, film in enumerate(films)]
        found["heat"] = balance.so_far(sum(map(np.abs, gains)) / 2)
        return found | balance.entropy_so_far(self.passages(), gains, [film.t for film in films], nodes)


OUTPUTS = hx.outputs(
    *balance.OUTPUTS,
    *(
        f"<stream>.{name}"
        for name in ("velocity", "mass_velocity", "reynolds", "h", "charge", "t_wall_max", "t_wall_min")
    ),
)
PROFILE_OUTPUTS = balance.PROFILE_OUTPUTS | {
    "<stream>.h_outer": hx.Quantity("W/(m^2 K)", "film coefficient on the outer wall"),
    "<stream>.temperature": hx.Quantity("K", "wall temperature", "degC"),
    "<stream>.ua": hx.Quantity("W/(m K)", "conductance per metre"),
}
