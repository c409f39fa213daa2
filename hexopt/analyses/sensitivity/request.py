"""From the arguments of `Study.sensitivity` to a result: all that can be checked is checked before anything is run."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hexopt.analyses.front import front
from hexopt.analyses.margins import MOST_CASES, duty_limits
from hexopt.analyses.optimum import optimise
from hexopt.analyses.sensitivity import global_indices, reoptimisation, uncertainty
from hexopt.analyses.sensitivity.baseline import narrow, rate_nominal
from hexopt.analyses.sensitivity.basis import Basis
from hexopt.analyses.sensitivity.elasticities import elasticities, swings
from hexopt.analyses.sensitivity.nominal import Nominal, of_optimum, one_design, read_at, values_at
from hexopt.analyses.sensitivity.shadow_prices import Rebuild
from hexopt.analyses.sensitivity.spreads import Spread, around, of_variable, read_spread, stands_alone
from hexopt.analyses.wording import listed
from hexopt.equations.arrays import Array
from hexopt.equations.component import refuse_rivals
from hexopt.equations.inputs import Choice, Input, look_up
from hexopt.errors import InputError, quote, unknown
from hexopt.math import Value
from hexopt.plugins.model import streams_of
from hexopt.problem.problem import Problem
from hexopt.rating.case_rater import IN_CASE
from hexopt.rating.constraints import by_text
from hexopt.rating.designs import Designs
from hexopt.reading import units
from hexopt.reading.numerals import whole_number
from hexopt.results.kinds import Optimum, Sensitivity

SHARE = 0.1  # how far an input strays unless told: this share of its value, or of the span of the inlets
_LONE_TEMPERATURE = 2.0  # K, where the inlets have no span
_LEADING = 3  # inputs that the optimum is followed through unless told


@dataclass(frozen=True)
class Method:
    run: Callable[..., Sensitivity]
    samples: tuple[int, int] | None  # the least and the most
    solves: bool = True  # by default
    spans: bool = False  # it moves all the inputs at once, so it can do without a design if they are all the variables


METHODS = {
    "local": Method(elasticities, None),
    "morris": Method(global_indices.morris, (4, global_indices.MAX_TRAJECTORIES), spans=True),
    "sobol": Method(global_indices.sobol, (8, global_indices.MAX_BASE), spans=True),
    "optimum": Method(reoptimisation.reoptimise, (2, reoptimisation.MAX_OPTIMA)),
    "uncertainty": Method(uncertainty.uncertainty, (8, uncertainty.MAX_SAMPLES), solves=False),
}


@dataclass
class Request:
    """`index` is the objective whose optimum is the design, unless `at` gives another."""

    problem: Problem
    rebuild: Rebuild
    title: str
    method: str
    inputs: object
    outputs: object
    at: Any
    index: int
    solve: bool | None
    samples: int | None
    seed: int
    solver: str
    probability: float | str | None = None

    def run(self) -> Sensitivity:
        if not isinstance(self.method, str):
            raise InputError(f"the method comes first, one of {', '.join(METHODS)}; give the rest as inputs=...")
        self.method = look_up(self.method, METHODS, kind="method")
        method = METHODS[self.method]
        self._check(method)
        outputs, asked = self._outputs(), self._asked(method)
        self._check_spreads(asked)
        basis = self._basis(asked, outputs)
        if self.probability is not None:
            return method.run(basis, self.samples, self.probability)
        if self.method != "optimum":
            return method.run(basis, self.samples)
        if asked is None:
            basis.spreads = self._leading(basis)
        return method.run(basis, self.samples, self.rebuild, self.solver)

    def _check(self, method: Method) -> None:
        if not isinstance(self.solve, bool | None):
            raise InputError(f"solve must be True or False, not {quote(self.solve)}")
        if self.solve and not self.problem.solve_for:
            raise InputError("solve=True needs a study with solve_for")
        if self.samples is not None:
            if method.samples is None:
                raise InputError("the local method takes no samples; for a global one, say 'morris' or 'sobol'")
            whole_number("samples", self.samples, *method.samples)
        if self.method == "optimum":
            if not isinstance(self.at, Optimum | None) or self.solve is False:
                raise InputError("the optimum method finds its own designs; at can only be an optimum of this study, "
                                 "and solve cannot be False")  # fmt: skip
            if self.outputs is not None:
                raise InputError("the optimum method takes an objective, not outputs; its table has every quantity")
        if self.method == "uncertainty" and self.inputs is None:
            raise InputError("say what is uncertain, such as inputs={'hot.flow': '±10 %', 'hot.t_in': '±2 K'}")
        if self.probability is not None:
            self.probability = Input("", "", above=0, below=1, shown="%").read(self.probability, "probability")[0]
            if self.method != "uncertainty" or self.solve or not duty_limits(self.problem):
                raise InputError(
                    "probability asks for the spare area of an exchanger as built, so it needs the method "
                    "'uncertainty' and a constraint on the duty or an outlet, and solve cannot be True"
                )
            if len(self.problem.cases or ()) > MOST_CASES:
                raise InputError(
                    f"the spare area is found for up to {MOST_CASES} cases; bin them, or keep those that set the limits"
                )
        self.solve = bool(self.problem.solve_for) and (method.solves if self.solve is None else self.solve)

    def _outputs(self) -> list[str]:
        problem = self.problem
        numbers = [
            name
            for name, column in problem.columns.items()
            if column.role != "verdict" and not isinstance(problem.declared.get(name), Choice)
        ]
        if self.outputs is None:
            own = [objective.name for objective in problem.objectives]
            quantities = [name for name in numbers if problem.columns[name].role == "quantity"]
            fallback = ["duty"] if "duty" in quantities else quantities
            solved = [problem.solve_for] if self.solve and problem.solve_for else []
            return [own[self.index]] if self.method == "optimum" else own or solved or fallback
        given = self.outputs if isinstance(self.outputs, list | tuple) else [self.outputs]
        if not given:
            raise InputError("outputs is empty; name a quantity or an objective, or leave it out for the objectives")
        return list(dict.fromkeys(look_up(getattr(it, "name", it), numbers, "outputs", "quantity") for it in given))

    def _asked(self, method: Method) -> dict[str, object] | None:
        """The inputs with the spreads that they were given; None for the default of either."""
        problem, given = self.problem, self.inputs
        if given is None:
            free = [it for it in problem.space.variables if not (self.solve and it.name == problem.solve_for)]
            free = [it for it in free if it.count > 1 and (it.name != problem.solve_for or len(free) > 1)]
            # An exchanger's bounds take in designs so bad that they would make up all of the variance.
            if not (method.spans and self.at is None and free) or streams_of(problem.model):
                return None
            return {it.name: of_variable(it, problem.declared[it.name], problem.columns[it.name]) for it in free}
        given = [given] if isinstance(given, str) else given
        if not isinstance(given, Mapping | list | tuple) or not all(isinstance(name, str) for name in given):
            raise InputError(f"inputs must be a list of names, or map names to spreads, not {quote(given)}")
        if not given and self.method != "optimum":
            raise InputError("inputs is empty; name some, or leave it out for all of them")
        for name in given:
            if name not in problem.declared:
                raise unknown("input", name, problem.declared, "in inputs")
            if self.method == "optimum" and self._is_designed(name):
                raise InputError(f"{name} is for the optimiser to choose; the optimum method changes the other inputs")
            if self.solve and name == problem.solve_for:
                raise InputError(f"{name} is solved for, so it cannot be moved as well; solve=False keeps it as built")
        refuse_rivals(problem.model, {*given, *problem.space.names})
        return dict(given) if isinstance(given, Mapping) else dict.fromkeys(given)

    def _is_designed(self, name: str) -> bool:
        return any(name == own or name.startswith(f"{own}.") for own in self.problem.space.names)

    def _check_spreads(self, asked: Mapping[str, object] | None) -> None:
        """Read the spreads that do not hang on the design, so that a slip in one does not wait for an optimum."""
        values = values_at(self.problem, Designs(1, {}))
        for name, given in (asked or {}).items():
            if self.at is None and not self._is_designed(name):
                self._spread(name, given, values)

    def _spread(self, name: str, given: object, values: Mapping[str, Value]) -> Spread:
        declared, column, value = self.problem.declared[name], self.problem.columns[name], values.get(name)
        if value is None and self.problem.plain_name(name) != name:
            value = values.get(self.problem.plain_name(name))
        if value is None and self.problem.cases and self.problem.cases.everywhere(name):
            case = next(iter(self.problem.cases.named))
            raise InputError(f"every case sets {name}; say whose is meant, as in {case}.{name}")
        if given is not None:
            spread = given if isinstance(given, Spread) else read_spread(given, declared, value, column)
            return replace(spread, column=spread.column.in_system(self.problem.units))
        if not isinstance(declared, Input):
            raise InputError(f"{name} is chosen by name; give its choices, as in inputs={{{name!r}: [...]}}")
        if not value:
            raise InputError(f"{name} is {'not set' if value is None else 'zero'}, so it has no spread of its own; "
                             f"give it a range, as in inputs={{{name!r}: (low, high)}}")  # fmt: skip
        width = SHARE * abs(value)
        if declared.unit == units.TEMPERATURE:
            keys = {f"{stream}.t_in" for stream in streams_of(self.problem.model)}
            inlets = [value for key, value in values.items() if self.problem.plain_name(key) in keys]
            width = SHARE * float(np.ptp(inlets or [0.0])) or _LONE_TEMPERATURE
        return replace(around(value, width, declared, column), caveat="")

    def _nominal(self) -> Nominal:
        problem, free = self.problem, len(self.problem.space) > bool(self.problem.solve_for)
        if self.method == "optimum":
            optimum = optimise(problem, self.title, self.index, self.solver, self.seed, self._near())
            if optimum.status != "optimal":
                raise InputError(f"there is no optimum of {optimum.objective} to follow: {optimum.message}")
            return of_optimum(problem, optimum)
        if isinstance(self.at, str) and self.at == "knee":
            if len(problem.objectives) < 2 or not free:
                raise InputError("at='knee' needs a front: a study with two or more objectives, and inputs that vary")
            knee = front(problem, self.title, self.seed, 60, None, 100).knee()
            return replace(read_at(problem, knee), words="the knee of the front")
        if self.at is not None or not free or not problem.objectives:
            return read_at(problem, {} if self.at is None else self.at)
        optimum = optimise(problem, self.title, self.index, self.solver, self.seed)
        if optimum.status != "infeasible" and len(optimum.table):
            return of_optimum(problem, optimum)
        warning = f"This is at the model's own design, for want of an optimum: {optimum.message}"
        return replace(read_at(problem, {}), warnings=[warning])

    def _near(self) -> Array | None:
        """An optimum that was handed in may be of another study, so it is only a place to start from."""
        if self.at is None or self.at.table.empty:
            return None
        design = one_design(self.problem, self.at.inputs)
        if set(design.columns) != set(self.problem.space.names):
            raise InputError(f"at is an optimum over {listed(design.columns)}, and this study varies other inputs")
        return self.problem.space.snap(self.problem.space.encode(self.at.table))

    def _basis(self, asked: Mapping[str, object] | None, outputs: list[str]) -> Basis:
        problem, solved = self.problem, self.problem.solve_for
        moved = {name for name, given in (asked or {}).items() if stands_alone(given)}
        free = {it.name for it in problem.space.variables} - ({solved} if self.solve else set())
        spanning = METHODS[self.method].spans and self.at is None and bool(free) and free <= moved
        nominal = Nominal(Designs(1, {}), "the design space") if spanning else self._nominal()
        basis = Basis(
            problem,
            self.title,
            nominal,
            {},
            {},
            outputs,
            bool(self.solve),
            self.seed,
            pd.DataFrame({"feasible": []}, dtype=bool),
        )
        basis.values = values_at(problem, nominal.design)
        for name in set(outputs) - {*basis.values, *problem.space.names, *(asked or ())}:
            if problem.columns[name].role == "input":
                raise InputError(f"{name} is not set in this study, so it cannot be an output; give it a value")
        if not spanning:
            rate_nominal(basis, margins=self.method == "uncertainty")
        if asked is None:
            asked = self._everything(basis)
        basis.spreads = {name: self._spread(name, given, basis.values) for name, given in asked.items()}
        for name in basis.spreads.keys() - basis.values.keys():  # a case's input that is the study's until it moves
            if problem.plain_name(name) in basis.values:
                basis.values[name] = basis.values[problem.plain_name(name)]
        if not spanning and self.method != "optimum":  # there, another design may well do where this one fails
            narrow(basis, [name for name, given in asked.items() if given is None])
        return basis

    def _everything(self, basis: Basis) -> dict[str, object]:
        """Every number that the design has, but for those that are zero."""
        held = self.problem.solve_for if self.solve else None
        numbers = [name for name in basis.values if isinstance(self.problem.declared[name], Input) and name != held]
        if self.method == "optimum":
            numbers = [name for name in numbers if not self._is_designed(name)]
        zeros = [name for name in numbers if not basis.values[name]]
        if len(zeros) == len(numbers) and self.method != "optimum":
            raise InputError("this design has no input but zeros; give ranges, as in inputs={name: (low, high)}")
        if zeros and self.method != "optimum":
            basis.warnings.append(f"Left out for being zero: {listed(zeros)}. Give one a range to see its effect.")
        numbers = [name for name in numbers if name not in zeros]
        counts = [
            name
            for name in numbers
            if getattr(self.problem.declared[name], "integer", False) and abs(basis.values[name]) < 5
        ]
        if METHODS[self.method].spans and 0 < len(counts) < len(numbers):
            basis.warnings.append(
                f"Left out for being counts too small to move by 10 %: {listed(counts)}. Give one a list of values."
            )
            numbers = [name for name in numbers if name not in counts]
        return dict.fromkeys(numbers)

    @staticmethod
    def _leading(basis: Basis) -> dict[str, Spread]:
        """The few inputs that move the objective most; or if none does, as with a least area, a limit that binds."""
        for output in (*basis.outputs, *_limited(basis)) if basis.spreads else ():
            effects = elasticities(replace(basis, outputs=[output])).effects
            if len(moving := effects["input"][swings(effects) > 0]):
                return {name: basis.spreads[name] for name in moving[:_LEADING]}
        return {}


def _limited(basis: Basis) -> Iterator[str]:
    """The quantities in the constraints that bind at the optimum, each in the operating case where it does."""
    optimum, problem = basis.nominal.optimum, basis.problem
    assert optimum is not None
    texts = by_text(problem.constraints)
    for label in optimum.constraints.query("binds")["constraint"]:
        text, _, case = label.partition(IN_CASE)
        for name in sorted(texts[text].names if text in texts else ()):
            if problem.columns[name].role == "quantity":
                yield f"{case}.{name}" if f"{case}.{name}" in problem.columns else name
