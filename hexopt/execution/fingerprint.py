"""All that decides a run's result, as labelled facts, so that a changed study can say what changed."""

import dis
import hashlib
import inspect
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from hexopt.analyses.assembly import setup_of
from hexopt.equations.component import Component, declarations
from hexopt.execution.user_code import is_own
from hexopt.plugins.registry import comes_with_hexopt
from hexopt.results.base import Result
from hexopt.study import Study, problem_of

Facts = Mapping[str, str | None]  # None is a fact that cannot be compared

_LONGEST = 70  # characters of a fact that is shown; a longer one is kept as a digest, which starts with #
# The standard library's objects are mostly handles (files, locks, loggers, the environment). These hold data.
_DATA = {"argparse", "array", "collections", "datetime", "decimal", "fractions", "functools", "operator", "types"}
_BOOKKEEPING = {"_declared", "_typed", "_abc_impl", "description"}


def _digest(content: str | bytes) -> str:
    return "#" + hashlib.sha256(content.encode(errors="replace") if isinstance(content, str) else content).hexdigest()


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else _digest(text)


@lru_cache(maxsize=4096)
def _read(code: CodeType) -> tuple[str, frozenset[str]]:
    """A digest of what code does, whatever its comments, docstring and place in the file; and the globals it reads."""
    steps = []
    names: set[str] = set()
    for step in dis.get_instructions(code):
        argument = step.argval
        if isinstance(argument, CodeType):
            argument, inner = _read(argument)
            names |= inner
        elif isinstance(argument, frozenset):
            argument = sorted(map(repr, argument))
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            names.add(argument)
        if step.opname != "NOP":
            steps.append((step.opname, argument))
    constants = [it for it in code.co_consts if isinstance(it, tuple)]  # among them, the names of keyword arguments
    return _digest(repr((steps, constants, code.co_varnames))), frozenset(names)


def _attributes(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _attributes(constant)


class _Fingerprint:
    """Follows objects into the user's code and the values that it reads. Libraries, hexopt too, are known by name."""

    def __init__(self, plugins: set[str]) -> None:
        self.facts: dict[str, str] = {}
        self._plugins = plugins
        self._seen: dict[int, tuple[object, str]] = {}  # with the object, so that its id is not used again
        self._noted: set[tuple[int, str]] = set()

    def note(self, label: str, value: object) -> None:
        label = self._reserve(label)
        try:
            self.facts[label] = _short(self._text(value, label))
        except RecursionError:
            self.facts[label] = type(value).__name__

    def component(self, owner: Component, prefix: str) -> None:
        """Its code, and what it holds besides its declared inputs, such as a fluid's table."""
        self._text(type(owner), prefix)
        for name, value in sorted(vars(owner).items()):
            if isinstance(value, Component):
                self.component(value, f"{prefix}{name}.")
            elif name in _BOOKKEEPING or isinstance(getattr(type(owner), name, None), cached_property):
                continue
            elif name not in declarations(owner) or not (value is None or np.isscalar(value)):
                self.note(f"the {name.strip('_')} of {prefix[:-1] or 'the model'}", value)

    def _reserve(self, label: str) -> str:
        free, count = label, 1
        while free in self.facts:
            count += 1
            free = f"{label} ({count})"
        self.facts[free] = ""
        return free

    def _follows(self, module: str | None) -> bool:
        return not comes_with_hexopt(module) and (is_own(module) or (module or "").partition(".")[0] in self._plugins)

    def _text(self, value: Any, where: str) -> str:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, str | PurePath):  # a scratch folder has a new name in every run, as an object has a new id
            scratch = str(value).startswith(tempfile.gettempdir())
            return "a temporary path" if scratch else repr(re.sub(r" at 0x\w+>", ">", str(value)))
        if value is None or type(value) in (bool, int, float, complex, bytes, range, slice):
            return repr(value)
        if type(value) in (list, tuple) and not any(isinstance(item, list | tuple) for item in value):
            return f"[{', '.join(self._text(item, where) for item in value)}]"
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            self._seen[id(value)] = value, self._describe(value, where)
        return self._seen[id(value)][1]

    def _describe(self, value: Any, where: str) -> str:
        kind = type(value)
        package = (kind.__module__ or "").partition(".")[0]
        if isinstance(value, np.ndarray):
            if value.dtype.hasobject or value.size < 8:
                return self._text(value.tolist(), where)
            return f"{value.dtype}{value.shape}{_digest(value.tobytes())}"
        if isinstance(value, list | tuple):
            return f"[{', '.join(self._text(item, where) for item in value)}]"
        if isinstance(value, set | frozenset):
            return f"{{{', '.join(sorted(self._text(item, where) for item in value))}}}"
        if isinstance(value, dict) or kind.__name__ == "mappingproxy":
            return f"{{{', '.join(f'{self._text(k, where)}: {self._text(v, where)}' for k, v in value.items())}}}"
        if isinstance(value, FunctionType):
            return self._function(value, where)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, Component):
            own = {k: v for k, v in sorted(vars(value).items()) if k not in _BOOKKEEPING}
            return self._text(kind, where) + self._text(own, where)
        return self._text(self._contents(value, package), where)

    @staticmethod
    def _contents(value: Any, package: str) -> Any:
        """What any other object comes down to."""
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, property | cached_property):
            return value.fget if isinstance(value, property) else value.func
        if (wrapped := inspect.getattr_static(value, "__wrapped__", None)) is not None:
            return getattr(value, "__wrapped__", wrapped)
        if isinstance(value, np.random.RandomState):  # every scipy distribution holds the global one, which is unused
            return "RandomState"
        if isinstance(value, Result):
            return [value.kind, value.table]
        if package == "pandas" and hasattr(value, "axes"):
            return [[axis.to_numpy() for axis in value.axes], value.to_numpy()]
        if package == "pint":
            return [getattr(value, "magnitude", None), str(getattr(value, "units", ""))]
        if package in _DATA or package not in sys.stdlib_module_names:
            with suppress(Exception):
                parts = value.__reduce_ex__(4)
                return parts if isinstance(parts, str) else [list(p) if isinstance(p, Iterator) else p for p in parts]
            if is_own(type(value).__module__):
                return [type(value), getattr(value, "__dict__", None)]
        return [type(value).__name__, value.__name__ if inspect.isroutine(value) and hasattr(value, "__name__") else ""]

    def _class(self, kind: type) -> str:
        if self._follows(kind.__module__):
            for name, member in sorted(vars(kind).items()):
                code = isinstance(member, FunctionType | property | cached_property | staticmethod | classmethod)
                if code and not name.startswith("__annotate"):
                    self._text(member, f"{kind.__name__}.{name}")
                elif not name.startswith("__") and name not in _BOOKKEEPING:
                    self.note(f"{kind.__name__}.{name}", member)
            for base in kind.__bases__:
                self._text(base, kind.__name__)
        return kind.__name__

    def _function(self, function: FunctionType, where: str) -> str:
        code = function.__code__
        name = where if code.co_name == "<lambda>" else function.__qualname__.rpartition("<locals>.")[2]
        if not self._follows(function.__globals__.get("__name__")):
            return f"{function.__module__}.{name}" + self._text(getattr(function, "__wrapped__", ""), where)
        digest, names = _read(code)
        if code.co_name != "<lambda>":
            self.facts[self._reserve(f"the code of {name}")] = digest
        if defaults := [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]:
            self.note(f"the defaults of {name}", defaults)
        for variable, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # a cell that is still empty
                self._value(f"{variable} in {name}", cell.cell_contents, code)
        self._values(function.__globals__, sorted(names), "", code)
        return digest if code.co_name == "<lambda>" else name

    def _values(self, space: Mapping[str, object], names: list[str], prefix: str, code: CodeType) -> None:
        for name in names:
            if name in space and not name.startswith("__"):
                mark = id(space), f"{name} {id(code) if isinstance(space[name], ModuleType) else ''}"
                if mark not in self._noted:
                    self._noted.add(mark)
                    self._value(prefix + name, space[name], code)

    def _value(self, label: str, value: object, reader: CodeType) -> None:
        if not isinstance(value, ModuleType):
            self.note(label, value)
        elif self._follows(value.__name__):
            self._values(vars(value), sorted(set(_attributes(reader))), f"{label}.", reader)


def facts_of(study: Study, method: str, arguments: Mapping[str, object]) -> dict[str, str]:
    """The facts of one call of a study's method. Numbers are in SI units."""
    problem = problem_of(study)
    setup, parts = setup_of(problem), (problem.model, *problem.objectives)
    fingerprint = _Fingerprint({type(part).__module__.partition(".")[0] for part in parts})
    stated = {
        "the method": method,
        "the model": setup["model"],
        **setup["inputs"],
        "the list of variables": list(setup["vary"]),
        **{f"the range of {name}": it.get("choices") or [it["low"], it["high"]] for name, it in setup["vary"].items()},
        **{f"objective {i}": f"{it['sense']} {it['name']}" for i, it in enumerate(setup["objectives"], 1)},
        **{name: value for objective in setup["objectives"] for name, value in objective["constants"].items()},
        **{f"constraint {i}": text for i, text in enumerate(setup["constraints"], 1)},
        **{name: setup[name] for name in ("solve_for", "strict")},
        **{f"the version of {name}": version for name, version in setup["versions"].items()},
    }
    for label, value in (*stated.items(), *arguments.items()):
        if isinstance(value, Mapping) and value:
            fingerprint.note(f"the list in {label}", list(value))
            for key, item in value.items():
                fingerprint.note(f"{key} in {label}", item)
        else:
            fingerprint.note(label, value)
    fingerprint.component(problem.model, "")
    if cases := problem.cases:
        fingerprint.note("the list of cases", [cases.names, cases.shares])
        for name, column in cases.columns.items():
            fingerprint.note(f"{name} in the cases", [column, cases.given[name]])
    for objective in problem.objectives:
        fingerprint.component(objective, f"{objective.name}.")
    for constraint in problem.constraints:
        if function := getattr(constraint, "function", None):
            fingerprint.note(f"the function of {getattr(constraint, 'name', '')}", function)
    for variable in problem.space.variables:
        if picks := getattr(variable, "picks", None):
            fingerprint.note(f"the catalogue of {variable.name}", picks.options)
    return fingerprint.facts


def differences(before: Facts, now: Facts) -> list[str]:
    """What has changed, in words."""
    found = []
    for label in {**before, **now}:
        old, new = before.get(label, ""), now.get(label, "")
        if old is None or new is None or old == new:
            continue
        shown = [f" ({it})" if it and "#" not in it else "" for it in (old, new)]
        if not old or not new:
            found.append(f"{label}{shown[0]} is gone" if old else f"{label}{shown[1]} is new")
        else:
            found.append(f"{label} was {old} and is now {new}" if all(shown) else f"{label} is different")
    return found[:1] if before.get("the method") != now.get("the method") else found
