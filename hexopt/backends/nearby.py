"""A graph as it is near one design, where most of its choices between two branches are settled."""

from collections.abc import Mapping, Sequence

from hexopt.equations.graph import Node
from hexopt.math import Value

CLEAR = 1e-3  # a gap, between two sides of a comparison or to a limit, that does not close within NEAR
NEAR = 1e-5  # of the unit cube


def settled(nodes: Sequence[Node], values: Mapping[int, Value]) -> list[Node]:
    """The nodes, where each `where` whose comparison is far from turning has given way to the branch that it takes."""
    found, taken = list(nodes), list(range(len(nodes)))
    for number in values:
        operation, *operands = nodes[number]
        found[number] = node = operation, *map(taken.__getitem__, operands)
        if operation == "where" and (test := nodes[node[1]])[0] in ("less", "less_equal"):
            a, b = values[test[1]], values[test[2]]
            if abs(a - b) > CLEAR * max(abs(a), abs(b), 1.0):
                taken[number] = branch = node[2] if a < b else node[3]
                found[number] = "copy", branch
    return found
