"""Imports Pyomo without the parts of scipy that it asks for in case they are wanted, which take longer than a solve."""

import sys
from importlib import import_module
from types import ModuleType

_UNWANTED = "scipy.stats", "scipy.integrate"


def import_pyomo() -> None:
    """An empty module stands in for each meanwhile. scipy imports the real one when it is first used."""
    absent = [] if "pyomo" in sys.modules else [name for name in _UNWANTED if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in absent})
    try:
        import_module("pyomo")
    finally:
        for name in absent:
            del sys.modules[name]
