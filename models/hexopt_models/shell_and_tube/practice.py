"""What a reviewer would reject in a design that can be built and rated. The limits are taken second-hand."""

from itertools import pairwise

import hexopt as hx
from hexopt import math as m
from hexopt.math import Value
from hexopt_models.shell_and_tube.bundle import Bundle

_INCH, _FOOT = 0.0254, 0.3048
_US_MOMENTUM = 0.45359237 / _FOOT  # one lb/(ft s²), in kg/(m s²)

# TEMA's longest unsupported spans, in inches, by the tubes' diameter
_DIAMETERS = (0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1.0, 1.25, 1.5, 2.0)
_STEEL_SPANS = (26, 35, 44, 52, 60, 69, 74, 88, 100, 125)
_SOFT_SPANS = (22, 30, 38, 45, 52, 60, 64, 76, 87, 110)
_SOFT = ("alumin", "copper", "brass", "bronze", "cupro", "titanium", "zirconium")

# The fastest that water may run in a tube, in ft/s, by a word in the name of its material. Steel's is the default.
_WATER_SPEEDS = {"70/30": 15, "cupro": 10, "alumin": 6, "copper": 6, "brass": 8, "titanium": 50, "stainless": 15}
_WATER_SPEEDS |= dict.fromkeys(("304", "316", "duplex", "monel", "inconel", "hastelloy"), 15)
_STEEL_SPEED = 10
_NOZZLES = {"shell": (1500, "an impingement plate"), "tube": (6000, "protection for the tube ends")}  # TEMA's ρv²
_IN_BUNDLE = 4000


def longest_span(diameter: Value, material: hx.Material) -> Value:
    spans = _SOFT_SPANS if any(word in material.name.lower() for word in _SOFT) else _STEEL_SPANS
    inches, steps = diameter / _INCH, pairwise(zip(_DIAMETERS, spans, strict=True))
    rises = ((high - low) * m.clip((inches - a) / (b - a), 0.0, 1.0) for (a, low), (b, high) in steps)
    return _INCH * sum(rises, spans[0] * m.minimum(inches / _DIAMETERS[0], 1.0))


def review(bundle: Bundle, material: hx.Material, f: Value, tube_momentum: Value, shell_momentum: Value) -> None:
    """Each momentum is a stream's mean ρv²."""
    hx.caution(f, ">=", 0.75, "F is below 0.75, where a small error costs much of the duty: use more shells")

    speed = _FOOT * next((v for word, v in _WATER_SPEEDS.items() if word in material.name.lower()), _STEEL_SPEED)
    erodes = f"the flow may erode the tubes: its ρv² is above that of water at {speed:.3g} m/s, so use fewer passes"
    hx.caution(tube_momentum, "<=", 1000 * speed**2, erodes)
    most = _IN_BUNDLE * _US_MOMENTUM
    scours = f"the flow may erode the bundle: its ρv² is above {most:.0f} kg/(m s²), so space the baffles wider"
    hx.caution(shell_momentum, "<=", most, scours)

    baffles, longest = bundle.baffles, longest_span(bundle.pattern.diameter, material)
    span = m.minimum(baffles.spacing + m.maximum(baffles.spacing, baffles.end_spacing), baffles.length)
    sags = (
        "the tubes in the windows are unsupported for longer than TEMA allows: the most is {mm:.0f} mm, so add baffles"
    )
    hx.caution(span, "<=", longest, sags, mm=1e3 * longest)


def review_nozzle(side: str, momentum: Value) -> None:
    limit, remedy = _NOZZLES[side]
    most = limit * _US_MOMENTUM
    fast = f"ρv² in the {side} inlet is above {most:.0f} kg/(m s²)"
    hx.caution(momentum, "<=", most, f"{fast}, so it needs {remedy}, or a larger {side}_nozzle")
