"""Units are converted here, once, at the edge. Everything inside hexopt is a plain SI float.

pint supplies the unit names and their sizes, and `trade_units` the spellings that it lacks or would misread. The
grammar is the engineer's: everything after a slash divides, so "W/m²K" is W/(m²·K). Nothing typed is evaluated.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, lru_cache
from numbers import Real
from typing import Any

from hexopt.errors import HexoptError, InputError, quote
from hexopt.reading import currencies, trade_units
from hexopt.reading.cache import remembered
from hexopt.reading.numerals import FRACTION, NUMBER, format_number, read_fraction, read_number, tidy

TEMPERATURE = "K"
DIFFERENCE = "delta_K"  # a temperature difference: 5 °C is 5 K
MONEY = currencies.MONEY

Dimension = frozenset[tuple[str, float]]

_FACTOR = re.compile(r"[\s.·⋅*()]*(%|¤|°? ?[^\W\d]+)(?:\^|\*\*)?(-?[1-9](?!\d))?[\s)]*")
_INCH = re.compile(r"""(?i) ?(?:(?:in|inch|inches|pouces?)\b\.?|"|''|”|′′)""")
_FEET = re.compile(r"(?i)(\d{1,3}) ?(?:ft\.?|feet|'|′) ?-? ?(?=\d)", re.ASCII)


class FromFile:
    """Marks a number that a file gave with no unit, where people are apt to mean °C or mm by it."""


@dataclass(frozen=True)
class Unit:
    """SI value = scale × value + offset."""

    scale: float = 1.0
    offset: float = 0.0
    dimension: Dimension = frozenset()

    def to_si(self, value: Any) -> Any:
        return value * self.scale + self.offset

    def from_si(self, value: Any) -> Any:
        return (value - self.offset) / self.scale


def combine(left: Dimension, right: Dimension, power: float = 1) -> Dimension:
    """The dimension of left × right^power."""
    exponents = dict(left)
    for base, exponent in right:
        exponents[base] = exponents.get(base, 0) + exponent * power
    return frozenset((base, exponent) for base, exponent in exponents.items() if exponent)


@cache
def _registry() -> Any:
    try:
        import pint
    except Exception as error:  # some of its releases cannot be imported beside a newer flexparser
        raise HexoptError(f"units need pint, which cannot be imported ({error}); pip install --upgrade pint") from error

    return pint.UnitRegistry()


@remembered
def _from_pint(name: str) -> tuple[float, float, dict[str, float]]:
    registry = _registry()
    unit = registry.Unit(registry.get_name(name))
    zero, one, two = (float(registry.Quantity(x, unit).to_base_units().magnitude) for x in (0, 1, 2))
    if abs(two - 2 * one + zero) > 1e-9 * abs(two):
        raise ValueError("a logarithmic unit")
    scale = float((registry.Quantity(1.0, unit) - registry.Quantity(0.0, unit)).to_base_units().magnitude)
    return float(f"{scale:.15g}"), zero, {base: float(power) for base, power in unit.dimensionality.items()}


@lru_cache(maxsize=1024)
def _named(name: str) -> Unit | None:
    name = trade_units.SCALES.get(name.lower().replace(" ", ""), trade_units.SYMBOLS.get(name, name))
    if name.lower() in trade_units.TRADE:
        times, other = trade_units.TRADE[name.lower()]
        unit = _read(other)
        return unit and replace(unit, scale=times * unit.scale)
    if name == MONEY:
        return Unit(1.0, 0.0, frozenset({(MONEY, 1.0)}))
    try:
        scale, offset, dimension = _from_pint(name)
    except HexoptError:
        raise
    except Exception:  # pint has several errors for a name that it does not know
        return None
    return Unit(scale, offset, frozenset(dimension.items()))


def _read(text: str, recase: bool = False) -> Unit | None:
    factors: list[tuple[Unit, int]] = []
    for index, part in enumerate(text.split("/")):
        if index == 0 and part.strip() == "1":
            continue
        found = list(_FACTOR.finditer(part))
        if not found or sum(len(factor[0]) for factor in found) != len(part):
            return None
        for factor in found:
            name = factor[1].strip()
            if recase:
                name = trade_units.CASES.get(name.lower(), name.lower() if len(name) > 3 else name)
            if (unit := _named(name)) is None:
                return None
            factors.append((unit, int(factor[2] or 1) * (-1 if index else 1)))
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    scale, dimension = 1.0, Dimension()
    try:
        for unit, power in factors:
            scale, dimension = scale * unit.scale**power, combine(dimension, unit.dimension, power)
    except OverflowError:
        return None
    return Unit(scale, 0.0, dimension) if 0 < scale < float("inf") else None


def _ways(text: str) -> Iterator[Unit]:
    if not trade_units.doubt(text):
        for changes in trade_units.SECOND_THOUGHTS:
            for pattern, replacement in changes:
                text = re.sub(pattern, replacement, text).strip()
            yield from filter(None, (_read(text, recase) for recase in (False, True)))


def readings(text: str) -> Iterator[Unit]:
    """Each way to read a unit, the likeliest first: "W/mK" is per metre-kelvin before it is per millikelvin."""
    if len(text := tidy(text)) > 60:
        return
    if (text := trade_units.respelt(text)) in ("", "-", "1"):
        yield Unit()
        return
    yield from _ways(text)
    if marked := trade_units.pressure_zero(text):
        plain, zero = marked
        yield from (replace(unit, offset=zero) for unit in _ways(plain) if unit.dimension == dimension_of("Pa"))


@lru_cache(maxsize=1024)
def dimension_of(declared: str) -> Dimension:
    """The dimension of a declared unit. One that is not physical, such as a currency, is a dimension of its own."""
    unit = _read(tidy(TEMPERATURE if declared == DIFFERENCE else declared)) if declared else Unit()
    if unit:
        return unit.dimension
    currency, slash, rest = declared.partition("/")
    per = _read(tidy(f"1/{rest}")) if slash else Unit()
    return per.dimension | {(currencies.spellings(currency)[0], 1.0)} if per else frozenset({(declared, 1.0)})


@lru_cache(maxsize=1024)
def _converting(typed: str, declared: str) -> Unit | None:
    if typed == declared:
        return Unit()
    currency = declared.partition("/")[0]
    if len(currencies.spellings(currency)) > 1:
        typed, declared = (currencies.as_money(text, currency) for text in (typed, declared))
    wanted = dimension_of(declared)
    base = next(readings(TEMPERATURE if declared == DIFFERENCE else declared), Unit())
    for unit in readings(typed):
        if unit.dimension == wanted:
            offset = 0.0 if declared == DIFFERENCE else unit.offset - base.offset
            return Unit(unit.scale / base.scale, offset / base.scale, wanted)
    return None


def conversion(typed: str, declared: str, name: str, level: bool | None = None) -> Unit:
    """How to turn a number in the `typed` unit into the `declared` one.

    For a pressure, `level` says whether it is one in itself, which a gauge can give, or else a difference.
    """
    if (unit := _converting(typed, declared)) is None:
        raise InputError(f"{name}: {quote(typed)} {_fault(typed, declared)}")
    if level is not None and unit.dimension == dimension_of("Pa"):
        if unit.offset and not level:
            raise InputError(
                f"{name}: {quote(typed)} is a gauge pressure, but a drop or a difference has no atmosphere to add; "
                f"write {difference_label(typed)}"
            )
        if level and trade_units.is_differential(typed):
            raise InputError(f"{name}: {quote(typed)} is a difference of pressure; write psig, psia or inH2O(g)")
    return unit


def fits(typed: str, declared: str) -> bool:
    """Whether a number in the typed unit can be turned into the declared one."""
    return _converting(typed, declared) is not None


def _fault(typed: str, declared: str) -> str:
    text = trade_units.respelt(typed[:100])
    plain, _ = trade_units.pressure_zero(text) or (text, 0)
    if doubt := trade_units.doubt(text) or (fits(declared, "Pa") and trade_units.doubt(plain)):
        return doubt
    if re.match(r"/\d|-?\d+/\d", text):
        return "is not a known unit; only inches may be a fraction, as in '3/4 in' or '1 1/4 in'"
    if fits(typed, "m^3/s") and fits(declared, "kg/s"):
        return "has the wrong dimension: a volume flow cannot be used here; give a mass flow, in a unit like kg/s"
    fault = "has the wrong dimension" if any(readings(typed)) else "is not a known unit"
    if MONEY in declared:
        return f"{fault}; it needs a plain number, or the objective's own currency (none is ever converted)"
    like = "°C or K" if declared == TEMPERATURE else label(declared)
    return f"{fault}; it needs {f'a unit like {like}' if declared else 'a plain number'}"


def leading_inches(text: str, bare: bool = False) -> tuple[float, str] | None:
    """The inches in a tidy text that starts like "3/4 in", "23 1/4 in" or "16'-6"", and the text after them.

    With `bare`, a fraction is known to be in inches and needs no unit.
    """
    feet = _FEET.match(text)
    rest = text[feet.end() :] if feet else text
    if number := FRACTION.match(rest):
        inches = read_fraction(number[0])
    elif feet and (number := re.match(r"\d{1,2}(?:\.\d+)?", rest, re.ASCII)):
        inches = float(number[0])
    else:
        return None
    rest = rest[number.end() :]
    unit = _INCH.match(rest)
    if inches is None or (feet and inches >= 12) or not (unit or (bare and not feet and not rest)):
        return None
    return inches + (12 * int(feet[1]) if feet else 0), rest[unit.end() :] if unit else ""


def split_value(text: str, name: str, decimal: str | None = None, usual: str = "") -> tuple[float, str]:
    """The number and the unit of a text such as "0,05 m". `usual` is the unit that a bare number is known to be in."""
    plain = currencies.sign_behind(tidy(text)) if len(text) <= 200 else ""
    if inches := leading_inches(plain, bare=bool(_INCH.fullmatch(usual))):
        return inches[0], f"in{inches[1]}"
    if plain.startswith("?"):
        raise InputError(f"{name} = {quote(text)} is still blank; put your value in place of the ?")
    if not (number := NUMBER.match(plain)):
        raise InputError(f"{name}: {quote(text)} is not a number with a unit, such as '50 mm'")
    typed = plain[number.end() :].strip()
    grouped = "," in number[0] and trade_units.is_us(typed or usual)
    return read_number(number[0], name, decimal, grouped), typed


def as_text(value: object) -> object:
    """A pint quantity as the text that says the same. Anything else stays as it is."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return f"{value.magnitude} {value.units:~C}".replace("Δ", "")
    return value


def to_si(value: Any, declared: str, name: str, level: bool = False, currency: str = "") -> tuple[float, str]:
    """A user's value in the declared unit, and the unit that it was typed in ("" for a bare number).

    `level` is as `conversion` takes it, and `currency` is what a ¤ in the declared unit stands for.
    """
    value = as_text(value)
    if isinstance(value, str):
        number, typed = split_value(value, name)
        if typed:
            unit = currencies.as_money(typed, tidy(currency)) if currency else typed
            return conversion(unit, declared, f"{name} = {quote(value)}", level).to_si(number), typed
        if declared == TEMPERATURE:
            raise _no_scale(number, name)
        return number, ""
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        example = "" if MONEY in declared or not declared else f", or a text such as '1 {label(declared)}'"
        raise InputError(f"{name}: {quote(value)} is not a number{example}")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{name}: the number is too large") from None
    if declared == TEMPERATURE and isinstance(value, FromFile):
        raise _no_scale(number, name)
    return number, ""


def _no_scale(number: float, name: str) -> InputError:
    return InputError(f"{name}: the temperature {number:g} has no unit; write '{number:g} °C' or '{number:g} K'")


def forgotten_unit(number: float, declared: str, meant: str, name: str) -> InputError:
    """The error for a bare number that makes sense in the `meant` unit, and none in SI."""
    size = format_number(conversion(meant, declared, name).from_si(number))
    return InputError(
        f"{name}: {number:g} has no unit, so it would be {size} {label(meant)}; "
        f"write '{number:g} {label(meant)}', or '{number:g} {label(declared)}' if you mean that"
    )


def difference_label(shown: str) -> str:
    """The label for a change in something that is shown in this unit: K for °C, and bar for barg."""
    marked = trade_units.pressure_zero(shown)
    if marked and fits(shown, "Pa") and fits(marked[0], "Pa"):
        return marked[0]
    return {"°C": "K"}.get(shown, shown)


def label(unit: str) -> str:
    """A unit as reports print it."""
    if unit == DIFFERENCE:
        return "K"
    if unit and unit[0] in "\"'”′":
        return trade_units.respelt(unit)
    unit = re.sub(r"(?i)deg ?([cf])\b", lambda found: f"°{found[1].upper()}", unit)
    return re.sub(r"(?<=[^\W\d])(?:\^|\*\*)?([23])(?![\d.])", lambda found: {"2": "²", "3": "³"}[found[1]], unit)
