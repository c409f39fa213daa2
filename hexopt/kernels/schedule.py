"""The order in which a graph's operations are done, with each in the outermost loop that it can be in."""

from collections.abc import Hashable, Sequence, Set
from dataclasses import dataclass

from hexopt.equations.graph import Graph, Loop, Node, Special, needed

Instruction = tuple[Hashable, tuple[int, ...], Node]  # the operation, the nodes that it gives, and its operands


@dataclass(frozen=True)
class Schedule:
    """Besides arithmetic, it may `load` an input, `store` an output, and `copy`.

    A loop starts with `unless`, which leaves it once no design is running. It ends with a `carry` for each value
    that the next pass starts from, and a `jump` back, whose operands are all that must outlast a pass.
    """

    instructions: list[Instruction]
    constants: list[int]
    inputs: list[int]  # those of the graph's that it loads, in order
    arrays: list[int]
    in_place: Set[int] = frozenset()  # values that are made in the register that they are carried in


def schedule_of(graph: Graph, outputs: Sequence[int]) -> Schedule:
    scopes = _Scopes(graph, outputs)
    instructions = scopes.body(0) + [("store", (), (number,)) for number in outputs]
    return Schedule(instructions, scopes.constants, scopes.inputs, graph.arrays)


class _Scopes:
    def __init__(self, graph: Graph, outputs: Sequence[int]) -> None:
        self.graph, self.nodes = graph, (nodes := graph.nodes)
        self.constants: list[int] = []
        self.inputs: list[int] = []
        self.scopes = scopes = [0] * len(nodes)  # the innermost loop that each node depends on
        self.bodies: list[list[int]] = [[] for _ in range(len(graph.loops) + 1)]
        ends, scope_of = [len(nodes), *(loop.end for loop in graph.loops)], scopes.__getitem__
        for loop in graph.loops:
            for number in loop.carried:
                scopes[number] = loop.number
        for number in needed(nodes, outputs):
            node = nodes[number]
            if type(node[0]) is not Special or node[0].kind == "result":
                scope = max(map(scope_of, node[1:]))
            elif node[0].kind in ("input", "loop"):
                scope = graph.loops[node[0].which - 1].parent if node[0].kind == "loop" else 0
            else:
                if node[0].kind == "constant":
                    self.constants.append(number)
                continue
            scopes[number] = scope
            self.bodies[scope].append(number)
        late = any(body and body[-1] > end for body, end in zip(self.bodies, ends, strict=True))
        if late or any(map(scope_of, outputs)):
            graph.refuse("it keeps a value from inside an iteration")

    def body(self, scope: int) -> list[Instruction]:
        found: list[Instruction] = []
        for number in self.bodies[scope]:
            node = self.nodes[number]
            if type(node[0]) is not Special:
                found.append((node[0], (number,), node[1:]))
            elif node[0].kind == "input":
                found.append(("load", (number,), ()))
                self.inputs.append(node[0].which)
            elif node[0].kind == "result":
                found.append(("copy", (number,), (node[0].which,)))
            else:
                found += self._loop(self.graph.loops[node[0].which - 1], node[1:])
        return found

    def _loop(self, loop: Loop, operands: Node) -> list[Instruction]:
        carried, body = loop.carried, self.body(loop.number)
        body += [("carry", (to,), (value,)) for to, value in zip(carried, operands[len(carried) :], strict=True)]
        outer = {number for _, _, used in body for number in used if self.scopes[number] < loop.number}
        first: list[Instruction] = [("copy", (to,), (value,)) for to, value in zip(carried, operands, strict=False)]
        return [*first, ("unless", (), (carried[0],)), *body, ("jump", (), (*carried, *sorted(outer)))]
