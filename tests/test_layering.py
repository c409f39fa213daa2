import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import hexopt as hx
import hexopt_models
import hexopt_objectives

PLUGINS = [hexopt_models, hexopt_objectives]


def sources(package):
    return sorted(Path(package.__file__).parent.rglob("*.py"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


@pytest.mark.parametrize("package", [hx, hx.math, *PLUGINS])
def test_every_public_name_exists(package):
    assert [name for name in package.__all__ if not hasattr(package, name)] == []


def test_the_framework_names_no_plugin():
    things = {name: getattr(package, name) for package in PLUGINS for name in package.__all__}
    classes = [name for name, it in things.items() if isinstance(it, type) and issubclass(it, hx.Model | hx.Objective)]
    named = re.compile(rf"\b({'|'.join(['hexopt_models', 'hexopt_objectives', *classes])})\b")
    assert [path.name for path in sources(hx) if named.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("package", PLUGINS)
def test_plugins_use_only_the_public_interface(package):
    used = {name for path in sources(package) for name in imports(path) if name.startswith("hexopt")}
    assert {name for name in used if not name.startswith(package.__name__)} <= {"hexopt", "hexopt.math"}


def test_rating_imports_no_solver_or_plotting_library():
    script = (
        "import sys; from support import main_study; main_study.study().sweep(points=2);"
        "print({'CoolProp', 'pint', 'pyomo', 'pymoo', 'SALib', 'plotly', 'matplotlib'} & set(sys.modules))"
    )
    for _ in range(2):  # the first run may have to fill the cache of fits
        done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parent, capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stderr


# What a function may import: a module that is slow to load, or one of the ways up that the contracts list.
HEAVY = """analyses.calibration.calibrate analyses.export analyses.sensitivity.request backends.pymoo_problem
backends.pyomo_solver equations.pyomo_terms execution.cluster execution.fingerprint
fluids.table_fit kernels.interpreter reports.charts.matplotlib_figure reports.page reports.workbook""".split()


def test_functions_import_only_heavy_modules_and_the_listed_exceptions():
    contracts = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]
    exceptions = {line for contract in contracts["contracts"] for line in contract.get("ignored_imports", ())}
    root, late = Path(hx.__file__).parents[1], set()
    for path in sources(hx):
        module = ".".join(path.relative_to(root).with_suffix("").parts)
        functions = (node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.FunctionDef))
        for node in (node for function in functions for node in ast.walk(function)):
            own = isinstance(node, ast.ImportFrom) and node.module.startswith("hexopt.")
            if own and node.module.removeprefix("hexopt.") not in HEAVY:
                late.add(f"{module} -> {node.module}")
    commands = ("hexopt.cli.__init__ ", "hexopt.cli.commands ")  # which must answer --help without loading NumPy
    assert {line for line in late - exceptions if not line.startswith(commands)} == set()
