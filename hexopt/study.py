"""A study: a model, what may vary, what is wanted and what is required."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from hexopt.analyses.calls import announced
from hexopt.analyses.comparison import compare
from hexopt.analyses.front import front
from hexopt.analyses.optimum import optimise
from hexopt.analyses.sweep import sweep
from hexopt.backends.pyomo_import import import_pyomo
from hexopt.equations.inputs import look_up
from hexopt.errors import InputError, quote
from hexopt.plugins.model import Model
from hexopt.plugins.objective import Objective
from hexopt.plugins.registry import as_objective, installed
from hexopt.problem.problem import Problem
from hexopt.reading.numerals import whole_number
from hexopt.results.kinds import Calibration, Comparison, Front, Optimum, Sensitivity, Sweep

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.problem import Problem as PymooProblem
    from pyomo.environ import ConcreteModel
MAX_FRONT = 20_000


def _as_list(given: object) -> list[object]:
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


class Study:
    """Everything is checked here, before any run.

    vary: an input's name to a range `(low, high)` or a catalogue `[a, b, c]`. Stream inputs are named like
        "middle.flow", and an objective's constants like "total-cost.price_per_kwh".
    objectives: plugin objects or their names, `minimize(...)`, `maximize(...)`, or functions of the quantities.
    constraints: texts such as "middle.dp <= 50 kPa", or functions that return a comparison.
    solve_for: an input that is found for every design so that the first equality constraint holds.
    strict: forbid designs that have a warning, such as a correlation outside its range.
    cases: the operating points of the one exchanger: a list of `Case`, or a table with a row for each.
    units: "SI" or "US", for all that is shown. By default, what was typed stays, and the rest follows most of it.
    """

    def __init__(
        self,
        model: Model,
        vary: Mapping[str, object] | None = None,
        objectives: Sequence[object] = (),
        constraints: Sequence[object] = (),
        solve_for: str | None = None,
        *,
        strict: bool = False,
        title: str | None = None,
        cases: object = None,
        units: str | None = None,
    ) -> None:
        if not isinstance(model, Model):
            raise InputError(f"a study needs a model with its inputs, not {quote(model)}")
        if not isinstance(vary, Mapping | None):
            raise InputError(f"vary must map inputs to ranges or catalogues, not {quote(vary)}")
        if not isinstance(solve_for, str | None):
            raise InputError(f"solve_for must be the name of one input, not {quote(solve_for)}")
        chosen = [as_objective(given, i) for i, given in enumerate(_as_list(objectives), 1)]
        self._arguments: dict[str, Any] = {
            "model": model,
            "vary": dict(vary or {}),
            "objectives": chosen,
            "constraints": _as_list(constraints),
            "solve_for": solve_for,
            "strict": strict,
            "cases": cases,
            "units": units,
        }
        self._problem = Problem(**self._arguments)
        self.title = str(title) if title is not None else f"{model.name.replace('-', ' ').capitalize()} study"

    @property
    def model(self) -> Model:
        return self._problem.model

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self._problem.objectives

    def replace(self, **changes: Any) -> "Study":
        """A study with some arguments changed: `study.replace(constraints=["duty == 200 kW"])`."""
        arguments = {**self._arguments, "title": self.title}
        return Study(**arguments | {look_up(name, arguments, kind="argument"): v for name, v in changes.items()})

    @announced
    def sweep(
        self, over: Mapping[str, object] | pd.DataFrame | None = None, *, points: int | Mapping[str, int] | None = None
    ) -> Sweep:
        """Rate a grid of designs. Infeasible ones are marked, and the rest go on.

        By default the grid is over the study's variables, with `points` even steps along each range. `over` gives
        other ranges or lists, for any inputs, or a DataFrame of designs; what it leaves out keeps the model's value.
        """
        return sweep(self._problem, self.title, over, points)

    @announced
    def optimize(
        self,
        objective: object = None,
        solver: str = "scipy",
        *,
        seed: int = 0,
        max_iterations: int | None = None,
        options: Mapping[str, object] | None = None,
    ) -> Optimum:
        """The best design for one objective: by default, the study's first.

        `solver` is "scipy", "pyomo", "pymoo", or the name of any installed Pyomo solver, which is handed `options`.
        """
        problem, index = self._aimed_at(objective)
        if max_iterations is not None:
            whole_number("max_iterations", max_iterations, 1)
        settings: dict[str, Any] = {"max_iterations": max_iterations, "options": options}
        return optimise(problem, self.title, index, str(solver).lower(), whole_number("seed", seed, 0), **settings)

    @announced
    def pareto(
        self, *, seed: int = 0, points: int = 250, algorithm: "Algorithm | None" = None, max_generations: int = 100
    ) -> Front:
        """The designs that no other beats in every objective: up to `points` of them, evenly spread.

        `algorithm` is a pymoo algorithm to explore with, in place of NSGA-II or NSGA-III.
        """
        if len(self.objectives) < 2:
            raise InputError("a front needs at least two objectives; for one, use optimize()")
        if algorithm is not None and not hasattr(algorithm, "setup"):
            raise InputError(f"algorithm must be a pymoo algorithm such as NSGA2(), not {quote(algorithm)}")
        problem, _ = self._aimed_at(None)
        seed, points = whole_number("seed", seed, 0), whole_number("points", points, len(self.objectives), MAX_FRONT)
        return front(problem, self.title, seed, points, algorithm, whole_number("max_generations", max_generations, 1))

    @announced
    def compare(
        self, objectives: Sequence[object] | None = None, solver: str = "scipy", *, seed: int = 0
    ) -> Comparison:
        """The optimum of each objective, scored by all the others. By default the objectives are the study's."""
        chosen = list(self.objectives) if objectives is None else self._resolved(_as_list(objectives))
        names = [objective.name for objective in chosen]
        if len(names) < 2 or len(set(names)) < len(names):
            raise InputError(f"a comparison needs two or more objectives with different names, not {names}")
        return compare(self._including(chosen), self.title, names, str(solver).lower(), whole_number("seed", seed, 0))

    @announced
    def sensitivity(
        self,
        method: str = "local",
        inputs: Mapping[str, object] | Sequence[str] | None = None,
        *,
        outputs: Sequence[str] | None = None,
        at: object = None,
        objective: object = None,
        solve: bool | None = None,
        samples: int | None = None,
        seed: int = 0,
        solver: str = "scipy",
        probability: float | str | None = None,
    ) -> Sensitivity:
        """How the answer depends on the model's inputs and the objectives' constants.

        method: "local" for elasticities and a tornado chart; "morris" to screen; "sobol" to share out the variance;
            "optimum" for how the optimum moves, and what each limit is worth; "uncertainty" for the spread of each
            output and the chance of missing a constraint.
        inputs: names, or names with spreads: `(low, high)`, "±10 %", "±2 K", a list, or a distribution. By default,
            every number that is not zero, by ±10 %. For a model with no streams, such as a test function,
            "morris" and "sobol" take the study's variables over their bounds.
        outputs: objectives or quantities; by default the objectives.
        at: an optimum, a row of a front, "knee", or a mapping of inputs, where `{}` is the model's own design. By
            default it is the optimum of `objective`, which is the study's first, as `solver` finds it.
        solve: whether solve_for is found again for every change. By default it is, except under "uncertainty",
            which takes the exchanger as built.
        samples: base samples, trajectories, random draws, or for "optimum" the values of each input.
        probability: under "uncertainty", asks for the spare area that meets the duty with this probability.
        """
        follows = str(method).strip().lower() == "optimum"
        if follows and objective is None and isinstance(at, Optimum):
            objective = at.objective
        problem, index = self._aimed_at(objective) if follows or objective is not None else (self._problem, 0)
        seed, solver = whole_number("seed", seed, 0), str(solver).lower()
        asked = method, inputs, outputs, at, index, solve, samples, seed, solver, probability
        from hexopt.analyses.sensitivity.request import Request

        return Request(problem, self._rebuilt, self.title, *asked).run()

    @announced
    def calibrate(
        self,
        measurements: object,
        inputs: Sequence[str] | str,
        *,
        uncertainty: Mapping[str, object] | None = None,
        each: bool = False,
    ) -> Calibration:
        """Fit inputs of the study's model to measured runs, as `Model.calibrate` does."""
        units = self._arguments["units"]
        from hexopt.analyses.calibration.calibrate import calibrate

        return calibrate(self.model, self.title, measurements, _as_list(inputs), uncertainty, each, units)

    def to_pyomo(self, objective: object = None, *, at: Mapping[str, object] | None = None) -> "ConcreteModel":
        """The plain ConcreteModel, started at a good design, or with the variables in `at` as given.

        `x[name]` are the variables, scaled to run from 0 to 1, and `quantity[name]` every input, quantity and
        objective in SI units. Discrete variables are fixed where they start.
        """
        import_pyomo()
        from hexopt.analyses.export import export

        return export(*self._aimed_at(objective), at or {})

    def to_pymoo(self) -> "PymooProblem":
        """The plain pymoo Problem. Its variables run from 0 to 1, and `problem.table(X)` gives the designs."""
        from hexopt.backends.pymoo_problem import StudyProblem

        return StudyProblem(self._aimed_at(None)[0])

    def _rebuilt(self, **changes: Any) -> Problem:
        return Problem(**self._arguments | changes)

    def _resolved(self, wanted: Sequence[object]) -> list[Objective]:
        """Each as the study's own objective if it names one, and otherwise as a new one."""
        found = []
        for position, given in enumerate(wanted, len(self.objectives) + 1):
            names = [own.name for own in self.objectives]
            if isinstance(given, str) and given not in names:
                given = look_up(given, [*names, *installed("objectives")], kind="objective")
            same = (
                own for own in self.objectives if given in (own, own.name, type(own), getattr(own, "function", own))
            )
            found.append(next(same, None) or as_objective(given, position))
        return found

    def _including(self, chosen: Sequence[Objective]) -> Problem:
        """The problem to optimise these on. One that the study does not list is added for this run."""
        if not len(self._problem.space):
            raise InputError("this study has nothing to vary; give it vary={...}")
        if all(objective in self.objectives for objective in chosen):
            return self._problem
        names = {objective.name for objective in chosen}
        return self._rebuilt(objectives=[*chosen, *(own for own in self.objectives if own.name not in names)])

    def _aimed_at(self, objective: object) -> tuple[Problem, int]:
        """The problem, and an objective's place in it: by default, the first's."""
        chosen = self.objectives[:1] if objective is None else self._resolved([objective])
        problem = self._including(chosen)
        if not chosen:
            raise InputError("this study has no objective; give it objectives=[...]")
        return problem, problem.objectives.index(chosen[0])


def problem_of(study: Study) -> Problem:
    """For the layers above: what a study has made of its arguments."""
    return study._problem
