"""Two or three streams of one phase each in concentric tubes, with properties that follow the local state.

Channels are listed from the axis outwards. The second is the core: it shares a wall with each of the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.correlations.ducts import Correlations, Flow, LocalWall
from hexopt_models.thermal.mesh import Mesh, half_step, mesh_of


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
