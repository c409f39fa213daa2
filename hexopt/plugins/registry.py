"""Models and objectives are found through entry points, the bundled ones exactly as a third party's."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal

from hexopt.equations.inputs import look_up
from hexopt.errors import HexoptError, InputError, quote
from hexopt.plugins.model import Model
from hexopt.plugins.objective import Objective, OfFunction

Group = Literal["models", "objectives"]


class PluginError(HexoptError):
    """An installed plugin cannot be loaded."""


def installed(group: Group) -> dict[str, EntryPoint]:
    """The plugins by name. Nothing is imported."""
    return {point.name: point for point in sorted(entry_points(group=f"hexopt.{group}"), key=lambda point: point.name)}


@cache
def plugin_packages() -> dict[str, str]:
    """Each package that has a plugin, with the name of the distribution that it came in."""
    points = (*installed("models").values(), *installed("objectives").values())
    return {point.module.partition(".")[0]: point.dist.name if point.dist else "" for point in points}


def comes_with_hexopt(module: str | None) -> bool:
    package = (module or "").partition(".")[0]
    return package == "hexopt" or plugin_packages().get(package) == "hexopt"


def find(group: Group, name: str) -> Any:
    """A plugin's class. Only this plugin is imported, so a broken one cannot take the others down."""
    points = installed(group)
    point = points[look_up(name, points, kind=group[:-1])]
    try:
        plugin = point.load()
    except (Exception, SystemExit) as error:
        raise PluginError(f"the plugin {point.name!r} is broken: {type(error).__name__}: {error}") from error
    base = Model if group == "models" else Objective
    if not (isinstance(plugin, type) and issubclass(plugin, base)):
        raise PluginError(f"the plugin {point.name!r} is broken: {point.value} is not a hexopt.{base.__name__}")
    return plugin


def as_objective(given: object, position: int) -> Objective:
    """An objective from an object, a class, a plugin's name or a plain function."""
    if isinstance(given, str):
        given = find("objectives", given)
    if isinstance(given, type) and issubclass(given, Objective):
        return given()
    if isinstance(given, Objective):
        return given
    if callable(given):
        name = getattr(given, "__name__", "")
        return OfFunction(given, name if name.isidentifier() else f"objective-{position}")
    raise InputError(f"{quote(given)} is not an objective; give a plugin or its name, minimize(...), or a function")
