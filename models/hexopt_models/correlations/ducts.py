"""Heat transfer and friction inside a tube or an annulus. f is the Darcy factor throughout.

Both sets change their form at fixed Reynolds numbers. A stretch of duct covers a range of Re, because viscosity
follows the temperature, so each change is spread over that range. That integrates more accurately than one value
would, and it leaves no jump for a solver to cycle on.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value

LAMINAR = 2300.0
_ROUNDING = 1e-3  # the least half-width, relative to Re, over which a change of form is spread


def _positive(x: Value) -> Value:
    return m.maximum(x, 0.0)


@dataclass
class Flow:
    """The flow along a stretch of duct."""

    reynolds: Value
    prandtl: Value
    slenderness: Value  # Dh/L
    bore_ratio: Value = None  # di/do of an annulus; None for a tube
    spread: Value = 0.0  # half the change in Re along the stretch

    @cached_property
    def _width(self) -> Value:
        return m.minimum(m.sqrt(self.spread**2 + (_ROUNDING * self.reynolds) ** 2), self.reynolds / 4)

    def share_above(self, reynolds: float) -> Value:
        """The part of the stretch in which Re is above a value."""
        return m.clip(0.5 + (self.reynolds - reynolds) / (2 * self._width), 0.0, 1.0)

    def excess_over(self, reynolds: float) -> Value:
        """max(Re − reynolds, 0), with the corner rounded in such a way that the area under it stays the same."""
        over, width = self.reynolds - reynolds, self._width
        far = m.abs(over) / (2 * width)
        if not m.may_hold(far < 1):
            return _positive(over)
        within, near = _positive(1 - far), _positive(0.5 - far)
        return _positive(over) + width * (near * near - within * within * (0.25 - within / 6))

    @cached_property
    def entrance(self) -> Value:
        return 1 + self.slenderness ** (2 / 3)


@dataclass
class Wall:
    """How the fluid at a wall differs from the bulk. `inner` is the inner wall of an annulus."""

    viscosity_ratio: Value = 1.0  # μ/μw, at the perimeter-weighted temperature of the heated walls
    turbulent_factor: Value = 1.0  # on Nu, for the difference in properties at this wall
    laminar_thinning: Value = 0.0  # ln(μ/μw) at this wall, for a liquid
    inner: bool = False
    other_share: Value = None  # in an annulus with two heated walls: the other's heat over this one's


class LocalWall(Wall):
    """A wall at the temperature t. Each ratio is worked out only if a correlation asks for it.

    `both` is the wall at the mean temperature of an annulus's two, and `state` the fluid at this one.
    """

    def __init__(
        self, stream: hx.Stream, bulk: Any, t: Value, inner: bool = False, both: "LocalWall | None" = None
    ) -> None:
        self.stream, self.bulk, self.t, self.inner, self._both = stream, bulk, t, inner, both
        self.gas = stream.is_gas

    @cached_property
    def state(self) -> Any:
        return self.stream.at(self.t)

    @cached_property
    def _own_ratio(self) -> Value:
        return 1.0 if self.stream.is_constant else self.bulk.viscosity / self.state.viscosity

    @property
    def viscosity_ratio(self) -> Value:
        return self._both.viscosity_ratio if self._both else self._own_ratio

    @cached_property
    def turbulent_factor(self) -> Value:
        """(Pr/Prw)^0.11 for a liquid (Gnielinski), and (T/Tw)^0.5 for a gas that is heated (Kays and Crawford)."""
        if self.stream.is_constant:
            return 1.0
        if self.gas:
            return m.sqrt(self.bulk.t / m.maximum(self.t, self.bulk.t))
        return m.exp(0.11 * m.log(self.bulk.prandtl / self.state.prandtl))

    @cached_property
    def laminar_thinning(self) -> Value:
        return 0.0 if self.gas else m.log(self._own_ratio)


_AS_THE_BULK = Wall()


class Correlations(Protocol):
    accelerates_liquids: bool  # whether a liquid's change of density counts in its pressure drop

    def __init__(self, flow: Flow) -> None: ...

    def friction(self, wall: Wall = ...) -> Value: ...

    def nusselt(self, wall: Wall) -> Value: ...

    def state_range(self, where: str) -> None: ...


def _blend(share: Value, below: Callable[[], Value], above: Callable[[], Value]) -> Value:
    """(1 − share)·below + share·above, without working out a side that no design needs."""
    if not m.may_hold(share != 0):
        return below()
    if not m.may_hold(m.abs(share - 1) > 1e-12):
        return above()
    first = below()
    return first + share * (above() - first)


def _petukhov(f: Value, reynolds: Value, prandtl: Value, constant: Value = 1.0) -> Value:
    eighth = f / 8
    below = constant + 12.7 * m.sqrt(eighth) * (m.cbrt(prandtl) ** 2 - 1)
    return eighth * reynolds * prandtl / m.maximum(below, 0.05)  # which a liquid metal would make negative


class Classic:
    """The set of Touatit (Batna, 2014): Stephan's laminar form, Gnielinski (1976) to Re 1e4, then Sieder and Tate.

    It treats an annulus as a tube of the hydraulic diameter, and it jumps at Re 2300 and 1e4.
    """

    accelerates_liquids = False

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.not_laminar = flow.share_above(LAMINAR)
        self.turbulent_re = m.maximum(flow.reynolds, 0.9 * LAMINAR)

    def _turbulent_friction(self) -> Value:
        return 1 / (1.82 * m.log10(self.turbulent_re) - 1.64) ** 2

    def friction(self, wall: Wall = _AS_THE_BULK) -> Value:
        isothermal = _blend(self.not_laminar, lambda: 64 / self.flow.reynolds, self._turbulent_friction)
        return isothermal * wall.viscosity_ratio**-0.14

    def nusselt(self, wall: Wall) -> Value:
        flow, pr = self.flow, self.flow.prandtl

        def laminar() -> Value:
            reach = flow.reynolds * flow.slenderness
            return 3.657 + 0.0677 * (reach * pr) ** 1.33 / (1 + 0.1 * pr * reach**0.83)

        def transitional() -> Value:
            return _petukhov(self._turbulent_friction(), self.turbulent_re - 1000, pr) * flow.entrance

        def turbulent() -> Value:
            return 0.027 * flow.reynolds**0.8 * m.cbrt(pr) * wall.viscosity_ratio**0.14

        return _blend(self.not_laminar, laminar, lambda: _blend(flow.share_above(1e4), transitional, turbulent))

    def state_range(self, where: str) -> None:
        source = "the classic correlations"
        hx.valid_range(source, f"Re {where}", self.flow.reynolds, None, 5e6)
        hx.valid_range(source, f"Pr {where}", self.flow.prandtl, 0.5, 16700)


class Gnielinski:
    """Gnielinski's tube (2013) and annulus (2009): continuous in Re, and different on the two walls of an annulus."""

    accelerates_liquids = True

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        turbulent = 4000.0 if flow.bore_ratio is None else 1e4
        past_laminar, past_transition = flow.excess_over(LAMINAR), flow.excess_over(turbulent)
        self.laminar_re = flow.reynolds - past_laminar
        self.turbulent_re = turbulent + past_transition
        self.share = (past_laminar - past_transition) / (turbulent - LAMINAR)

    @cached_property
    def _shape(self) -> Value:
        """Re*/Re, which gives an annulus the laminar friction of a tube. It tends to 2/3 as the gap closes."""
        if (a := self.flow.bore_ratio) is None:
            return 1.0
        log_a = m.log(a)
        narrow = log_a > -0.01
        exact = ((1 + a**2) * log_a + 1 - a**2) / m.where(narrow, 1.0, (1 - a) ** 2 * log_a)
        return m.where(narrow, 2 / 3 + log_a**2 / 90, exact)

    @cached_property
    def _turbulent_friction(self) -> Value:
        return 1 / (1.8 * m.log10(self.turbulent_re * self._shape) - 1.5) ** 2

    def friction(self, wall: Wall = _AS_THE_BULK) -> Value:
        """The laminar power of μw/μ is 0.58 when heated (Kays and Crawford), and 0.25 when cooled (Sieder and Tate)."""
        thinning = m.log(wall.viscosity_ratio)

        def laminar() -> Value:
            return 64 / (self.laminar_re * self._shape) * m.exp(-0.25 * thinning - 0.33 * _positive(thinning))

        return _blend(self.share, laminar, lambda: self._turbulent_friction / m.exp(0.14 * thinning))

    @cached_property
    def _graetz(self) -> Value:
        return self.laminar_re * self.flow.prandtl * self.flow.slenderness

    @cached_property
    def _plate(self) -> Value:
        """The cube of the term for a velocity profile that is still developing."""
        return self._graetz * m.sqrt(self._graetz * 2 / (1 + 22 * self.flow.prandtl))

    def _cubed(self, developed: Value, curvature: Value) -> Value:
        """Nu³ in an annulus."""
        return developed**3 + (1.615 * (1 + 0.14 * curvature)) ** 3 * self._graetz + self._plate

    @cached_property
    def _inner_cubed(self) -> Value:
        return self._cubed(3.66 + 1.2 * self.flow.bore_ratio**-0.8, self.flow.bore_ratio**-0.5)

    @cached_property
    def _outer_cubed(self) -> Value:
        return self._cubed(3.66 + 1.2 * self.flow.bore_ratio**0.5, self.flow.bore_ratio ** (1 / 3))

    @cached_property
    def _conductances(self) -> tuple[Value, Value]:
        """Of the inner and the outer wall, each heated alone, in units in which the outer wall's is its Nu."""
        return self.flow.bore_ratio * m.cbrt(self._inner_cubed), m.cbrt(self._outer_cubed)

    @cached_property
    def _influence(self) -> Value:
        """The resistance by which the heat through one wall brings the other nearer to the bulk.

        Its value makes two walls at one temperature give the Nu of the VDI Heat Atlas (G2) for that case.
        """
        a, (inner, outer) = self.flow.bore_ratio, self._conductances
        both = (1 + a) * m.cbrt(self._cubed(3.66 + (4 - 0.102 / (a + 0.02)) * a**0.04, a**0.1))
        return _positive(m.sqrt(_positive((both / inner - 1) * (both / outer - 1)) + 1e-12) - 1) / both

    def _laminar(self, wall: Wall) -> Value:
        if self.flow.bore_ratio is None:
            entry = 1.615 * m.cbrt(self._graetz) - 0.7
            return self._corrected(3.66**3 + 0.7**3 + entry * entry * entry + self._plate, wall)
        alone = self._corrected(self._inner_cubed if wall.inner else self._outer_cubed, wall)
        if wall.other_share is None:
            return alone
        return alone / m.maximum(1 - self._influence * wall.other_share * self._conductances[not wall.inner], 0.2)

    def _corrected(self, cubed: Value, wall: Wall) -> Value:
        """Nu from its cube. A duct's power of μ/μw is 0.14 (Sieder and Tate). The developing term is a flat plate's,
        whose power is 0.25 (Žukauskas).
        """
        thinning = wall.laminar_thinning
        if isinstance(thinning, float) and not thinning:
            return m.cbrt(cubed)
        return m.exp(0.14 * thinning) * m.cbrt(cubed + self._plate * (m.exp(0.33 * thinning) - 1))

    @cached_property
    def _core(self) -> Value:
        re, pr, f = self.turbulent_re, self.flow.prandtl, self._turbulent_friction
        if self.flow.bore_ratio is None:
            return _petukhov(f, re - 1000, pr)
        return _petukhov(f, re, pr, 1.07 + 900 / re - 0.63 / (1 + 10 * pr))

    def _turbulent(self, wall: Wall) -> Value:
        a = self.flow.bore_ratio
        annulus = 1.0 if a is None else 0.75 * a**-0.17 if wall.inner else 0.9 - 0.15 * a**0.6
        return self._core * (self.flow.entrance * annulus) * wall.turbulent_factor

    def nusselt(self, wall: Wall) -> Value:
        return _blend(self.share, lambda: self._laminar(wall), lambda: self._turbulent(wall))

    def state_range(self, where: str) -> None:
        source = "Gnielinski (2013)" if self.flow.bore_ratio is None else "Gnielinski (2009)"
        hx.valid_range(source, f"Re {where}", self.flow.reynolds, None, 1e6)
        hx.valid_range(source, f"Pr {where}", self.flow.prandtl, 0.1, None)
        with hx.only_if(self.flow.reynolds / LAMINAR - 1):  # the laminar forms hold for any oil
            hx.valid_range(source, f"Pr {where}", self.flow.prandtl, None, 1000)
        hx.valid_range(source, f"Dh/L {where}", self.flow.slenderness, None, 1)


CORRELATIONS: dict[str, type[Correlations]] = {"gnielinski": Gnielinski, "classic": Classic}
