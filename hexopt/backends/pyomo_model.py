"""Builds the Pyomo model: the same equations, run on Pyomo variables."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import PyomoException

from hexopt import math as m
from hexopt.backends import shared_terms
from hexopt.backends.nearby import CLEAR
from hexopt.backends.shared_terms import PresentValues, SharedTerms
from hexopt.backends.slsqp import MARGIN
from hexopt.equations.arrays import Array
from hexopt.equations.graph import Graph, Untraceable
from hexopt.equations.symbols import Symbol, nodes_of
from hexopt.equations.trace import Trace
from hexopt.errors import DesignError, HexoptError
from hexopt.math import Value
from hexopt.problem.problem import Problem
from hexopt.problem.space import Named
from hexopt.rating.rater import WORTHWHILE


class PyomoModel:
    """A ConcreteModel of the problem, for the choices made, and the fluids' fits used, at one place in the cube.

    `x[name]` are the variables, scaled to 0..1; `quantity[name]` the objectives, or everything, in SI units;
    `limit` the scaled constraints; and `state` and `balance` the model's implicit state and its residuals.
    With `near`, it holds only near that place, and leaves out the branches and the limits that are far from there.
    """

    def __init__(self, problem: Problem, u: Array, *, every_quantity: bool = False, near: bool = False) -> None:
        self.problem = problem
        self.model = model = pyo.ConcreteModel(name=problem.model.name)
        self.numeric = {v.name: (i, v) for i, v in enumerate(problem.space.variables) if not isinstance(v, Named)}
        model.x = pyo.Var(list(self.numeric), bounds=(0, 1))
        model.state = pyo.Var(pyo.Any, dense=False)
        self._solved, self._solved_at = self._solve_states(u), u
        self._states: list[tuple[list[pyo.Var], Value, Value]] = []
        self._balances: dict[tuple[str, int, int], int] = {}

        self._graph = graph = Graph(algebraic=True)

        values = problem.space.decode(u[None]).values(plain=True)
        values |= {
            name: it.value(Symbol(graph, [graph.input(model.x[name])])) for name, (_, it) in self.numeric.items()
        }
        trace = Trace(1, like=problem.space.decode(u[None]).values(), graph=graph, declare_state=self._declare_state)
        quantities, scores = self._run(values, trace)

        named = {k: self._nodes(x)[0] for k, x in (values | quantities | scores).items() if self._is_number(x)}
        if not every_quantity:
            wanted = {objective.name + suffix for objective in problem.objectives for suffix in ("", WORTHWHILE)}
            named = {name: node for name, node in named.items() if name in wanted}
        limits: dict[int, tuple[tuple[str, int], bool]] = {}  # by their nodes, so that none is stated twice
        for key, check in trace.checks.items():
            if check.kind != "note" and (check.kind != "caution" or problem.rater.strict):
                for i, node in enumerate(self._nodes(check.excess / problem.scales.get(key, 1.0))):
                    limits.setdefault(node, ((key, i), check.operator == "=="))
        self._set_variables(u, None, None)
        roots = [*named.values(), *self._balances.values()]
        present = PresentValues(graph, [*roots, *limits])
        if near:
            at_u = present()
            limits = {node: (key, equal) for node, (key, equal) in limits.items() if equal or not at_u[node] < -CLEAR}
        self._shared = terms = SharedTerms(model, present, [*roots, *limits], near)
        self.worth = {name: terms[named.pop(name)] for name in list(named) if name.endswith(WORTHWHILE)}
        model.quantity = shared_terms.quantities({name: terms[node] for name, node in named.items()})
        model.balance = pyo.Constraint(pyo.Any)
        for index, node in self._balances.items():
            model.balance[index] = terms[node] == 0
        model.limit = pyo.Constraint(pyo.Any)
        for node, (label, equality) in limits.items():
            if hasattr(excess := terms[node], "is_expression_type"):
                model.limit[label] = excess == 0 if equality else excess <= -MARGIN

    def _nodes(self, value: Value) -> list[int]:
        return nodes_of(self._graph, value).ravel().tolist()

    @staticmethod
    def _is_number(value: object) -> bool:
        return isinstance(value, Symbol | np.ndarray | np.number | float | int)

    def _run(self, values: dict[str, Value], trace: Trace) -> tuple[dict[str, Value], dict[str, Value]]:
        try:
            if self.problem.model.batch == 1:
                raise Untraceable("it rates one design at a time, on plain numbers")
            return replace(self.problem.rater, detailed=True).score(values, trace)
        except (Untraceable, DesignError, PyomoException, TypeError, ValueError, AttributeError, IndexError) as error:
            if isinstance(error, HexoptError) and not isinstance(error, Untraceable | DesignError):
                raise
            why = error if isinstance(error, Untraceable) else f"on variables it raises {type(error).__name__}: {error}"
            raise Untraceable(
                f"Pyomo cannot take {type(self.problem.model).__name__} with these objectives, because {why}. "
                "Write it in hexopt.math, with lists in place of np.array, or use solver='scipy' or 'pymoo'"
            ) from error

    def _solve_states(self, u: Array) -> list[tuple[Value, Value]]:
        trace = Trace(1)
        try:
            self.problem.rater.score(self.problem.space.decode(u[None]).values(), trace)
        except (TypeError, ValueError):  # it takes plain numbers only, which the run on variables will explain
            return []
        return trace.states

    def _declare_state(self, name: str, residuals: Callable[[Value], Value], bounds: tuple[Value, Value]) -> Symbol:
        number = len(self._states)
        solved, scale = self._solved[number]
        centre, scale = np.nan_to_num(solved), np.nan_to_num(scale)
        if np.ndim(scale) < 2:  # one for all the unknowns
            centre, scale = float(centre.mean()), float(np.max(scale)) or 1.0
        variables = [self.model.state[name, number, i] for i in range(len(solved))]
        for side, bound, room in (("lb", bounds[0], -0.05), ("ub", bounds[1], 0.05)):
            if not m.is_symbolic(bound):
                edges = np.broadcast_to((bound - centre) / scale + room, solved.shape)[:, 0]
                for variable, edge in zip(variables, edges, strict=True):
                    setattr(variable, side, edge if np.isfinite(edge) else None)
        self._states.append((variables, centre, scale))
        state = centre + scale * Symbol(self._graph, [[self._graph.input(variable)] for variable in variables])
        self._balances |= {(name, number, i): node for i, node in enumerate(self._nodes(residuals(state) / scale))}
        return state

    def move_to(self, u: Array, low: Array, high: Array) -> None:
        """Start from u, with the state solved there, and stay within the box."""
        self._set_variables(u, low, high)
        self._shared.update()

    def _set_variables(self, u: Array, low: Array | None, high: Array | None) -> None:
        """With no box, discrete variables are fixed where they are."""
        for name, (i, _) in self.numeric.items():
            x = self.model.x[name]
            if low is not None and high is not None:
                x.bounds, x.fixed = (low[i], high[i]), bool(low[i] == high[i])
            else:
                x.fixed = bool(self.problem.space.discrete[i])
            x.set_value(float(u[i]), skip_validation=True)
        states = self._solved if np.array_equal(u, self._solved_at) else self._solve_states(u)
        for (variables, centre, scale), (solved, _) in zip(self._states, states, strict=False):
            for variable, value in zip(variables, np.nan_to_num((solved - centre) / scale)[:, 0], strict=True):
                variable.set_value(float(value), skip_validation=True)

    def place(self, u: Array) -> Array:
        """u, with the variables' present values."""
        u = u.copy()
        for name, (i, _) in self.numeric.items():
            u[i] = self.model.x[name].value
        return u

    def aim(self, weights: Array, guard: int | None = None) -> None:
        """Minimise this weighted sum of the signed objectives."""
        model, objectives = self.model, self.problem.objectives
        for component in ("objective", "guard"):
            model.del_component(component)
        terms = zip(weights * self.problem.signs, objectives, strict=True)
        model.objective = pyo.Objective(expr=sum(float(w) * model.quantity[o.name] for w, o in terms if w))
        margin: Value = None if guard is None else self.worth.get(objectives[guard].name + WORTHWHILE)
        if hasattr(margin, "is_expression_type"):  # an objective may give none, or a constant
            model.guard = pyo.Constraint(expr=margin >= 0)


def check_algebraic(problem: Problem) -> None:
    """Refuse a wrapper round another program before that has been run for a sample of starts."""
    u = problem.space.sample(4, 0)
    if problem.model.batch == 1 or not problem.rater.takes_arrays(problem.space.decode(u)):
        PyomoModel(problem, u[0])
