"""From the graph to Pyomo's expressions, with the terms that the equations use more than once.

Pyomo writes out, and evaluates, a term in full each time it is used, which for a chain of correlations never ends.
So a repeated term gets a name, and a long one becomes a variable with an equation of its own. Where the equations
mark their own intermediate values, those are taken first, because a solver strays on some that it would not pick.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.expression import ExpressionData
from pyomo.core.expr import RelationalExpression, SumExpression

from hexopt.backends.nearby import settled
from hexopt.equations.graph import Graph, Node, evaluate, needed
from hexopt.equations.pyomo_terms import IN_NUMPY, IN_PYOMO, as_number
from hexopt.math import Value

# In operations, written out in full: a marked term, any where none is marked, and any where some are.
_LONG_IF_MARKED, _LONG, _TOO_LONG = 12, 400, 20_000


def is_operation(term: Value) -> bool:
    return hasattr(term, "is_expression_type") and term.is_expression_type()


def _nameable(term: Value) -> Value:
    """As a sum. Pyomo's NL writer (6.11) loses the factor of a named term that comes down to one variable times one."""
    return SumExpression([term, 0.0]) if is_operation(term) and not isinstance(term, SumExpression) else term


class _OnceEach(ExpressionData):
    __slots__ = ()

    def __call__(self, exception: object = True) -> float:
        values: dict[int, Value] = {}
        pending = [self.expr] if is_operation(self.expr) else []
        while pending:
            term = pending[-1]
            if unknown := [x for x in term.args if is_operation(x) and id(x) not in values]:
                pending += unknown
                continue
            try:
                operands = [values[id(x)] if id(x) in values else pyo.value(x) for x in pending.pop().args]
                value = term._apply_operation(operands)  # noqa: SLF001  (Pyomo has no public way)
            except (ArithmeticError, TypeError, ValueError):  # in a branch that is not taken
                value = math.nan
            values[id(term)] = math.nan if isinstance(value, complex) else value
        return values[id(self.expr)] if values else pyo.value(self.expr)


def quantities(terms: Mapping[str, Value]) -> pyo.Expression:
    """An indexed Expression for which `pyo.value` works each shared term out once."""
    component = pyo.Expression(list(terms), rule=lambda _, name: _nameable(terms[name]))
    component._ComponentDataClass = _OnceEach  # noqa: SLF001  (Pyomo's way to choose it)
    return component


def _finite(value: float) -> float:
    return float(value) if math.isfinite(value) else 0.0


def _as_written(node: Node) -> Node:
    """Its operands, each as often as Pyomo writes it."""
    return node[1:] + node[1:2] * (len(node) - 4) if node[0] == "polynomial" else node[1:]


def _length(node: Node, lengths: Sequence[int]) -> int:
    own = 2 * (len(node) - 3) if node[0] == "polynomial" else 1
    return own + sum(map(lengths.__getitem__, _as_written(node)))


class PresentValues:
    """Gives the value of each node that the roots need, at the present values of the graph's variables."""

    def __init__(self, graph: Graph, roots: Sequence[int]) -> None:
        self.graph, self._nodes = graph, graph.nodes
        self._order = needed(self._nodes, roots)
        self._last: tuple[list[float] | None, dict[int, Value]] = None, {}

    def __call__(self) -> dict[int, Value]:
        if (inputs := [float(variable.value) for variable in self.graph.inputs]) != self._last[0]:
            with np.errstate(all="ignore"):
                self._last = inputs, evaluate(self._nodes, self._order, IN_NUMPY, inputs)
        return self._last[1]


class SharedTerms:
    """Adds `term`, `long_term` and `definition` to a model whose variables have values. Index it by a root."""

    def __init__(self, model: pyo.ConcreteModel, present: PresentValues, roots: Sequence[int], near: bool) -> None:
        model.term = pyo.Expression(pyo.Any)
        model.long_term = pyo.Var(pyo.Any, dense=False)
        model.definition = pyo.Constraint(pyo.Any)
        self._values, graph, values = present, present.graph, present()
        nodes = settled(graph.nodes, values) if near else graph.nodes
        order = needed(nodes, roots)
        self._long: list[tuple[pyo.Var, int, float]] = []
        uses = Counter([*roots, *(operand for number in order for operand in _as_written(nodes[number]))])
        # A term in a branch that is not taken may have no value.
        always = set(needed(nodes, roots, lambda node: node[1:2] if node[0] == "where" else node[1:]))
        marked = set() if near else graph.marked  # a solver that takes only small steps does not stray
        longest = _TOO_LONG if marked else _LONG
        length = [0] * len(nodes)

        def named(number: int, term: Value) -> Value:
            if not is_operation(term):
                return term
            length[number] = size = _length(nodes[number], length)
            shared = uses[number] > 1 and not isinstance(term, RelationalExpression)
            if (number in marked and size > _LONG_IF_MARKED) or (shared and size > longest and number in always):
                value, variable = _finite(values[number]), model.long_term[number]
                scale, length[number] = max(abs(value), 1.0), 1
                variable.set_value(value / scale)
                model.definition[number] = variable == term / scale
                self._long.append((variable, number, scale))
                return scale * variable
            if shared:
                model.term[number] = _nameable(term)
                return model.term[number]
            return term

        self._terms = evaluate(nodes, order, IN_PYOMO, graph.inputs, named)

    def __getitem__(self, root: int) -> Value:
        return as_number(self._terms[root])

    def update(self) -> None:
        """Bring the long terms into line with the other variables."""
        values = self._values() if self._long else {}
        for variable, number, scale in self._long:
            variable.set_value(_finite(values[number]) / scale)
