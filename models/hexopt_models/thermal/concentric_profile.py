"""The temperatures and pressures along concentric tubes, and how they are solved."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.thermal import balance, hydraulics
from hexopt_models.thermal.cells import Cells
from hexopt_models.thermal.concentric import Film, Tubes

_COARSE_CELLS, _COARSE_PASSES = 7, 4
_MILD = 1.5  # the greatest cp_ratio for which a coarse mesh gives a sound start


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
            dp = m.total(film.friction) if film.drops is None else hydraulics.outlet_drop(*self._hydraulics(i))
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

    def _hydraulics(self, duct: int) -> hydraulics.Flow:
        film = self.films[duct]
        volume, stream = 1 / film.bulk.density, film.duct.stream
        flux = film.duct.mass_velocity if stream.is_gas or film.correlations.accelerates_liquids else 0.0
        return stream, film.drops, film.friction, volume, flux, self._against(duct)

    def _shares_lost(self) -> list[Value]:
        real = (self._hydraulics(i) for i, film in enumerate(self.films) if film.drops is not None)
        return [hydraulics.pressure_drops(stream, *flow) / stream.pressure for stream, *flow in real]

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


def _no_heat(tubes: Tubes) -> Value:
    """The state in which each stream is as it enters, and each wall half way between its two."""
    streams = [duct.stream for duct in tubes.ducts]
    walls = [((side.t_in + streams[1].t_in) / 2 - tubes.coldest) / tubes.kelvin for side in (streams[0], *streams[2:])]
    levels = [0.0] * len(streams) + walls + [0.0 for it in streams if not it.is_constant]
    return m.concatenate([level + 0 * tubes.mesh.nodes for level in levels])


def _one_pass(values: Sequence[Value], tubes: Tubes) -> tuple[list[Value], bool]:
    return [Profile(tubes, values[0]).improved()], True


def _first_passes(_: object, tubes: Tubes) -> tuple[list[Value], bool]:
    """The very first stands outside the loop, so that a kernel sees that its nodes are alike and works one out."""
    first, _ = _one_pass([_no_heat(tubes)], tubes)
    return hx.repeat(_one_pass, first, tubes, most=_COARSE_PASSES - 1), False


def _guess(tubes: Tubes) -> Value:
    """Where properties change gently, the first passes are made on a coarse mesh, at less cost."""
    ratios = [duct.stream.cp_ratio for duct in tubes.ducts if not duct.stream.is_constant]
    if not ratios or max(ratios) > _MILD:
        return _no_heat(tubes)
    coarse = copy(tubes)
    coarse.cells = _COARSE_CELLS
    (state,) = hx.repeat(_first_passes, [start := _no_heat(coarse)], coarse, most=1, optional=True)
    state = m.where(np.isfinite(m.total(state)), state, start)
    return m.concatenate([tubes.mesh.refined(block) for block in coarse.mesh.blocks(state)])


def solve(tubes: Tubes) -> Profile:
    exact = all(duct.stream.is_constant for duct in tubes.ducts)  # then the cells have no error to hide in
    state = hx.solve(
        _guess(tubes),
        tubes,
        residuals=lambda state, tubes: Profile(tubes, state).residuals(),
        step=lambda state, tubes: Profile(tubes, state).improved(),
        scale=1e-4 if exact else 1.0,
        name="temperature profile",
    )
    return Profile(tubes, state)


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
