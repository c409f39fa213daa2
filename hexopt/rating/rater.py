"""Runs a model, its objectives and its constraints over designs. Arrays and Pyomo both come through `score`."""

import traceback
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from hexopt.equations.arrays import Indices, Mask
from hexopt.equations.component import C, Declared, bind, declared_inputs, entries, input_values
from hexopt.equations.graph import Graph
from hexopt.equations.inputs import Input
from hexopt.equations.loops import take
from hexopt.equations.stepwise import Catalogues, relaxed
from hexopt.equations.symbols import Symbol
from hexopt.equations.trace import Check, Trace, tracing
from hexopt.errors import DesignError, HexoptError
from hexopt.kernels import machine
from hexopt.kernels.kernel import Kernel, kernel_of
from hexopt.math import Value
from hexopt.plugins.model import Model
from hexopt.plugins.objective import Objective, OfQuantity, Quantities
from hexopt.rating import batching
from hexopt.rating.batch import Batch
from hexopt.rating.constraints import Constraint
from hexopt.rating.designs import Designs, Picks, Rows, split_by
from hexopt.rating.evaluation import evaluate
from hexopt.rating.kernel_store import is_bundled, stored
from hexopt.rating.preparation import Ranges, moves_an_inlet, prepare, regimes
from hexopt.rating.progress import setting
from hexopt.rating.recall import Recall
from hexopt.rating.scheduling import rate_here
from hexopt.rating.verdict import Findings, findings_of, judge

_HOME = Path(__file__).parents[1]
# glibc returns freed memory to the system, to be faulted in again by the next temporary array, until it has once seen
# a large block freed. Showing it one makes batched rating a fifth faster.
np.empty(30_000_000, np.uint8)

T = TypeVar("T")

WORTH_A_KERNEL = 1000  # designs in one rating
_PRECISION = "?precision"
HIDDEN = "?"  # in the name of a value that no table shows
WORTHWHILE = f"{HIDDEN}worthwhile"  # after an objective's name: its margin past the trap


def in_words(error: Exception) -> str:
    """One short sentence. For another program's failure, its last word is what the user needs."""
    text = (
        str(error) if isinstance(error, DesignError) else f"a plugin raised {type(error).__name__}: {str(error)[:200]}"
    )
    if not isinstance(error, DesignError):
        frames = [(Path(frame.filename), frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        own = [(path, line) for path, line in frames if "-packages" not in str(path) and _HOME not in path.parents]
        text += "".join(f" (in {path.name}, line {line})" for path, line in own[-1:])
    if said := getattr(error, "stderr", None):
        lines = (said.decode(errors="replace") if isinstance(said, bytes) else str(said)).strip().splitlines()
        text += "".join(f" ({line[:200]})" for line in lines[-1:])
    return " ".join(text.split()).replace("; ", ", ") or "a plugin refused this design"


def _in_numpy(component: C) -> C:
    """With NumPy's floats, which give NaN as arrays do, where Python's would raise or turn complex."""
    return bind(
        component,
        {name: np.float64(x) for name, d, x, _ in entries(component) if isinstance(d, Input) and x is not None},
    )


@dataclass(frozen=True)
class Rater:
    """Everything needed to rate designs, in a form that can be sent to another process."""

    model: Model
    objectives: tuple[Objective, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    ranges: Ranges = field(default_factory=dict)  # of the inlet states; they must hold every design
    scales: Mapping[str, float] = field(default_factory=dict)  # of the constraints
    strict: bool = False
    detailed: bool = False  # keep each check's numbers
    precision: float = Trace.precision
    screened: bool = True  # the designs are known to be within the inputs' declared limits
    catalogues: Catalogues = field(default_factory=dict)  # in a search, which passes between their sizes
    repeated: bool = False  # it will rate many times, so that a kernel pays for any number of designs
    dogged: bool = True  # as in a Trace
    searching: bool = False  # then seconds are not spent on the state of a design that is refused anyway
    recall: Recall | None = None

    @cached_property
    def declared(self) -> Declared:
        """Every input by its dotted name: the model's, then the objectives' constants."""
        constants = {
            f"{o.name}.{name}": declared for o in self.objectives for name, declared in declared_inputs(o).items()
        }
        return declared_inputs(self.model) | constants

    @cached_property
    def values(self) -> dict[str, Value]:
        """Those of the inputs that have one."""
        return input_values(self.model) | self._constants

    @cached_property
    def _constants(self) -> dict[str, Value]:
        return {f"{o.name}.{name}": x for o in self.objectives for name, x in input_values(o).items()}

    def in_case(self, designs: Designs, place: int) -> tuple["Rater", Designs]:
        """The designs in one of the operating cases, with a rater for them. Here there is only the one."""
        return self, designs

    def constants(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """Those of the objectives, as they are for these designs."""
        return {name: values.get(name, own) for name, own in self._constants.items()}

    def _own(self, values: Mapping[str, Value]) -> dict[str, Value]:
        return {name: value for name, value in values.items() if name in self._model_inputs}

    def prepared(self, values: Mapping[str, Value], like: Mapping[str, Value] | None = None) -> Model:
        own = self._own(values)
        if self.model.batch == 1:  # NumPy's floats would print as "np.float64(1.0)" in another program's input
            return prepare(
                self.model, {k: v.item() if isinstance(v, np.floating) else v for k, v in own.items()}, self.ranges
            )
        return prepare(self._numpy_model, own, self.ranges, like and self._own(like))

    def regimes(self, designs: Designs) -> list[Indices]:
        """For designs that share their choices, codes that tell apart those whose fluids need other fits."""
        if not any(map(moves_an_inlet, designs.columns)):
            return []
        return regimes(self.model, self._own(designs.values()), self.ranges, designs.size)

    def groups(self, designs: Designs) -> Iterator[Indices]:
        """The rows that can be rated in one call."""
        for rows in designs.groups():
            yield from (
                rows[alike]
                for alike in split_by(self.regimes(designs if len(rows) == designs.size else designs[rows]), len(rows))
            )

    @cached_property
    def _numpy_model(self) -> Model:
        return _in_numpy(self.model)

    @cached_property
    def _model_inputs(self) -> Declared:
        return declared_inputs(self.model)

    @cached_property
    def _numpy_objectives(self) -> list[Objective]:
        return [_in_numpy(objective) for objective in self.objectives]

    def score(self, values: Mapping[str, Value], trace: Trace) -> tuple[dict[str, Value], dict[str, Value]]:
        """The quantities, and the objectives with their parts. Every check is left in the trace."""
        with tracing(trace), setting(relaxed, self.catalogues), np.errstate(all="ignore"):
            model, quantities = self._evaluated(values, trace)
            if not self.objectives and not self.constraints:
                return quantities, {}
            known = {**input_values(model), **quantities}
            scores: dict[str, Value] = {}
            for declared in self._numpy_objectives:
                if isinstance(declared, OfQuantity):
                    scores[declared.name] = declared.value(Quantities(known))
                    continue
                constants = {key: f"{declared.name}.{key}" for key in declared_inputs(declared)}
                objective = bind(declared, {key: values[name] for key, name in constants.items() if name in values})
                q = Quantities(known)
                parts = objective.parts(q)
                summed = parts and type(objective).value is Objective.value
                scores[objective.name] = sum(parts.values()) if summed else objective.value(q)
                scores |= {f"{objective.name}.{name}": part for name, part in {**parts, **objective.figures(q)}.items()}
                if self.detailed and (margin := objective.worthwhile(q)) is not None:
                    scores[objective.name + WORTHWHILE] = margin
            known = self.constants(values) | known | scores
            for constraint in self.constraints:
                for check in constraint.checks(known):
                    trace.add(check)
        return quantities, scores

    def _evaluated(self, values: Mapping[str, Value], trace: Trace) -> tuple[Model, dict[str, Value]]:
        def run() -> tuple[Model, dict[str, Value]]:
            model = self.prepared(values, trace.like)
            return model, evaluate(model)

        return run() if self.recall is None or trace.graph else self.recall.once(run, self._own(values), trace)

    def takes_arrays(self, designs: Designs) -> bool:
        options = (option for it in designs.columns.values() if isinstance(it, Picks) for option in it.options)
        parts = self.model, *self.objectives, *self.constraints, *options
        tried = partial(batching.takes_arrays, replace(self, recall=None).score, self.groups)
        return is_bundled(parts) or rate_here(tried, designs)

    def __call__(self, designs: Designs) -> Batch:
        return Batch.gather(designs.size, self._parts(designs))

    def _parts(self, designs: Designs) -> Iterator[tuple[Rows, Batch]]:
        for rows in self.groups(designs):
            if len(rows) == designs.size:
                yield slice(0, designs.size), self._by_kernel(designs)
            else:
                yield rows, self._by_kernel(designs[rows])

    def findings(self, values: Mapping[str, Value], trace: Trace) -> Findings:
        with np.errstate(all="ignore"):
            if not self.screened:
                self._screen(values, trace)
            return findings_of(trace, *self.score(values, trace), self.scales, self.strict, self.detailed)

    def kernel(
        self, designs: Designs, purpose: Hashable, function: Callable[[dict[str, Value], Trace], T]
    ) -> Kernel[T] | None:
        """For designs of one group: the kernel of a function of their values and a trace, if there is to be one.

        That never hangs on what has been traced or compiled before, so neither does a result.
        """
        if self.model.batch == 1 or not (self.repeated or designs.size >= WORTH_A_KERNEL) or not machine.available():
            return None
        chosen = {name: it.options[it.codes[0]] for name, it in designs.columns.items() if isinstance(it, Picks)}
        first = designs[:1]
        example = {name: first.columns[name] for name in sorted(first.columns) if name not in chosen}
        if not example:
            return None

        def traced(graph: Graph, symbols: dict[str, Symbol]) -> T:
            trace = Trace(1, symbols.pop(_PRECISION), like=first.values(), graph=graph, dogged=self.dogged)
            return function(symbols | chosen, trace)

        regime = tuple(int(codes[0]) for codes in self.regimes(first))
        settings = (tuple(it.items()) for it in (self.ranges, self.scales, self.catalogues))
        return stored(
            (self.model, *self.objectives, *self.constraints, *chosen.values()),
            (purpose, tuple(example), tuple(chosen), regime, self.strict, self.detailed, self.screened, *settings),
            lambda trusted: kernel_of(traced, example | {_PRECISION: self.precision}, trusted=trusted),
        )

    def run(self, kernel: Kernel[T], designs: Designs) -> tuple[T, Mask]:
        return kernel(designs.columns | {_PRECISION: self.precision}, designs.size)

    def _by_kernel(self, designs: Designs, thorough: bool = False) -> Batch:
        """What the quick kernel leaves goes to one with the slower methods of solving, and from there to NumPy."""
        rater = replace(self, repeated=True) if thorough else self
        kernel = rater.kernel(
            designs,
            (thorough, thorough and self.dogged),
            lambda values, it: self.findings(values, replace(it, thorough=thorough)),
        )
        if kernel is None:
            return self._by_numpy(designs)
        findings, left = self.run(kernel, designs)
        if thorough and self.searching:
            left = left & ~findings.hopeless(designs.size)
        if not left.any():
            return judge(findings, designs.size, self.strict)
        done, rest = np.flatnonzero(~left), np.flatnonzero(left)
        others = self._by_numpy(designs[rest]) if thorough else self._by_kernel(designs[rest], thorough=True)
        if not len(done):
            return others
        some = judge(take(findings, done, designs.size), len(done), self.strict)
        return Batch.gather(designs.size, [(done, some), (rest, others)])

    def _by_numpy(self, designs: Designs) -> Batch:
        pieces = designs.pieces(self.model.batch)
        return Batch.gather(
            designs.size, ((rows, self._guarded(designs[rows], self.model.batch == 1)) for rows in pieces)
        )

    def _guarded(self, designs: Designs, plain: bool) -> Batch:
        """Rate designs that share their choices. If a plugin raises, halve them until the culprits stand alone."""
        trace, values = Trace(designs.size, self.precision, dogged=self.dogged), designs.values(plain)

        def as_stated() -> Batch:
            return judge(findings_of(trace, {}, {}, {}, False, self.detailed), 1, False)

        if plain and not self.screened:  # another program is not given a design beyond the inputs' limits
            self._screen(values, trace)
            if trace.unbuildable().all():
                return as_stated()
            trace.checks.clear()
        try:
            return judge(self.findings(values, trace), designs.size, self.strict)
        except Exception as error:
            if isinstance(error, HexoptError) and not isinstance(error, DesignError):
                raise
            raised = error
        if not plain:
            pieces = designs.pieces(max(1, designs.size // 8))
            parts = ((rows, self._guarded(designs[rows], designs.size < 16)) for rows in pieces)
            batch = Batch.gather(designs.size, parts)
            if not batch.faults:
                batching.explain_slowness(raised)
            return batch
        return as_stated() if trace.unbuildable().all() else Batch.failed(1, in_words(raised))

    def _screen(self, values: Mapping[str, Value], trace: Trace) -> None:
        for name, value in values.items():
            if isinstance(declared := self.declared[name], Input):
                outside = 1.0 * ~declared.allows(value, whole=False)
                trace.add(Check("requirement", outside, "<", 0.5, f"{name} must be {declared.limits or 'finite'}"))
