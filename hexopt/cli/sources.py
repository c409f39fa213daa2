"""Finds a study by its name or path, and executes scripts."""

import ast
import atexit
import gc
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import hexopt
from hexopt.errors import HexoptWarning, InputError, quote, unknown
from hexopt.reading.text_files import read_text

T = TypeVar("T")

SUFFIXES = (".py", ".toml")


def bundled() -> dict[str, Path]:
    """The bundled studies by name: the checkout's own if this is one, or else the wheel's."""
    package = Path(hexopt.__file__).parent
    checkout = (package.parent / "pyproject.toml").is_file() and (package.parent / "studies").is_dir()
    folder = package.parent / "studies" if checkout else package / "bundled"
    files = sorted(path for path in folder.glob("[!_.]*") if path.suffix in SUFFIXES)
    return {name_of(path): path for path in reversed(files)}  # a script goes before a TOML file of its name


def name_of(path: Path) -> str:
    return path.stem.replace("_", "-")


def summary(path: Path) -> str:
    """The first line of a script's docstring, or of a TOML file's opening comment."""
    text = path.read_text("utf-8")
    opening = (ast.get_docstring(ast.parse(text)) or "") if path.suffix == ".py" else text.removeprefix("#")
    return opening.strip().partition("\n")[0]


def locate(study: str) -> Path:
    """The file that a command's STUDY means."""
    path, studies = Path(study).expanduser(), bundled()
    beside = sorted(str(other) for suffix in SUFFIXES for other in path.parent.glob(f"*{suffix}"))
    if path.suffix.lower() in SUFFIXES:
        if path.is_file():
            return path
        raise unknown("study file", study, [*beside, *sorted(studies)])
    own = [file for suffix in SUFFIXES if (file := Path(study + suffix)).is_file()]
    if found := studies.get("-".join(study.lower().replace("_", " ").split())):
        for file in own:
            if file.resolve() != found.resolve():
                warnings.warn(f"this is the bundled {study}; for your own, give {file}", HexoptWarning, stacklevel=2)
        return found
    if len(own) == 1:
        return own[0]
    if path.is_file():
        raise InputError(f"{quote(study)} is not a study; give a .py script, a .toml file or a bundled study's name")
    raise unknown("study", study, [*sorted(studies), *beside])


def is_script(path: Path) -> bool:
    return path.suffix.lower() == ".py"


@contextmanager
def script_module(path: Path, name: str) -> Iterator[dict[str, object]]:
    """The empty namespace of a script, in the surroundings that `python script.py` would give it."""
    module = ModuleType(name)
    if path not in bundled().values():  # a file that it leaves open is written out only when that is freed
        atexit.unregister(gc.freeze)
        atexit.register(vars(module).clear)
    vars(module).update(__file__=str(path.absolute()), __hexopt_script__=True)
    before = sys.modules["__main__"], sys.argv, list(sys.path)
    sys.modules[name], sys.argv = module, [str(path)]
    sys.path.insert(0, str(path.absolute().parent))
    try:
        yield vars(module)
    finally:
        del sys.modules[name]
        sys.modules["__main__"], sys.argv, sys.path[:] = before


def execute(path: Path, namespace: dict[str, Any]) -> None:
    """Run a script. One that ends by calling exit() with no complaint has simply ended."""
    try:
        exec(compile(read_text(path), namespace["__file__"], "exec", dont_inherit=True), namespace)
    except SystemExit as leaving:
        if leaving.code:
            raise InputError(f"the script stopped with exit({leaving.code!r})") from None


def defined(namespace: dict[str, Any], kind: type[T], name: str) -> list[T]:
    """The script's object of this kind that has the customary name, or else all that it has of the kind."""
    if isinstance(namespace.get(name), kind):
        return [namespace[name]]
    return list({id(value): value for value in namespace.values() if isinstance(value, kind)}.values())
