"""The parser for constraints such as "duty == 170 kW" or "d2 - d1 >= 10 mm". Nothing is passed to eval."""

import math
import operator
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from hexopt.equations.component import Declared
from hexopt.errors import InputError, quote, unknown
from hexopt.math import Value
from hexopt.reading import currencies, trade_units, units
from hexopt.reading.numerals import NUMBER, read_number, tidy
from hexopt.reading.volume_flows import volume_flow_unit

MAX_LENGTH = 2000
MAX_OPERATORS = 100

Tree = Any  # a float, a quantity's name, or (operator, left, right)

_COMPARISON = re.compile(r"(<=|>=|==|=<|=>|≤|≥|<|>|=)")
_SPELLINGS = {"=<": "<=", "=>": ">=", "≤": "<=", "≥": ">=", "=": "=="}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
_UNIT_TEXT = re.compile(r"(?:[^+\-]|(?<=\^)-|(?<=[^\W\d])-[1-9](?![\d.,])|-(?= ?(?:[^\W\d]|°)))*")


def evaluate(tree: Tree, values: Mapping[str, Value]) -> Value:
    if isinstance(tree, tuple):
        return _ARITHMETIC[tree[0]](evaluate(tree[1], values), evaluate(tree[2], values))
    return values[tree] if isinstance(tree, str) else tree


def names_in(tree: Tree) -> set[str]:
    if isinstance(tree, tuple):
        return names_in(tree[1]) | names_in(tree[2])
    return {tree} if isinstance(tree, str) else set()


@dataclass(frozen=True)
class Comparison:
    """`unit` is the SI unit of both sides where it has a name, and `typed` the unit that the user wrote."""

    text: str
    left: Tree
    operator: Any
    right: Tree
    unit: str | None
    typed: str


@dataclass(frozen=True)
class _Term:
    """Part of an expression. A literal keeps its `typed` unit until it meets the term that says what it means."""

    tree: Tree
    dimension: units.Dimension = frozenset()
    unit: str | None = ""
    typed: str | None = None
    shifted: str = ""  # the unit of a literal taken from a temperature, giving a lower one or else a difference
    levels: float = 0.0  # how many temperatures it adds up to: 1 for a mean of two, and 0 for a difference
    pressures: float = 0.0  # the same for pressures, since only 1 can be compared with a gauge's

    @property
    def is_temperature(self) -> bool:
        return self.unit == units.TEMPERATURE


def _in_kelvin(tree: Tree, levels: float, shifted: str = "") -> _Term:
    """A sum of two temperatures is neither a temperature nor a difference, so only K can be compared with it."""
    unit = {1: units.TEMPERATURE, 0: units.DIFFERENCE}.get(round(levels, 9))  # type: ignore[call-overload]
    return _Term(tree, units.dimension_of(units.TEMPERATURE), unit, shifted=shifted, levels=levels)


def _pressures_in(sign: str, left: _Term, right: _Term) -> float:
    """How many pressures a product or a quotient comes to. Only a plain number keeps them pressures."""
    if isinstance(right.tree, float) and not right.dimension:
        return _ARITHMETIC[sign](left.pressures, right.tree)
    return left.tree * right.pressures if isinstance(left.tree, float) and not left.dimension and sign == "*" else 0.0


def parse(text: str, known: Mapping[str, str], declared: Declared | None = None) -> list[Comparison]:
    """The comparisons in a constraint. `known` maps each quantity's name to its unit.

    A flow by volume is read by the `declared` input that it is compared with.
    """
    where = f"the constraint {quote(text)}"
    if len(text) > MAX_LENGTH or len(re.findall(r"[-+*/(^]", text)) > MAX_OPERATORS:
        raise InputError(f"{where} is too long or nested too deep; the limit is {MAX_LENGTH} characters "
                         f"and {MAX_OPERATORS} operators and brackets")  # fmt: skip
    plain = currencies.sign_behind(tidy(text)).replace("**", "^").replace("×", "*")
    pieces = [piece.strip() for piece in _COMPARISON.split(plain)]
    if len(pieces) not in (3, 5) or "!" in text:
        raise InputError(f"{where} needs one comparison (<=, >= or ==), such as 'duty >= 100 kW', or a range")
    sides = [_Parser(piece, known, declared or {}, where) for piece in pieces[::2]]
    terms = [side.whole() for side in sides]
    ends = [term for term in terms[::2] if term.typed is not None and term.tree]
    if len(terms) == 3 and len({bool(term.typed) for term in ends}) == 2 and terms[1].dimension:
        raise InputError(f"{where} has a unit at one end only; give both ends one")
    comparisons = []
    for i in range(len(terms) - 1):
        left, right, sign = terms[i], terms[i + 1], _SPELLINGS.get(pieces[2 * i + 1], pieces[2 * i + 1])
        if not names_in(left.tree) | names_in(right.tree):
            raise InputError(f"{where} names no quantity")
        if not names_in(left.tree):
            left, right, sign = right, left, sign.translate(str.maketrans("<>", "><"))
        if left.shifted and right.typed is not None and {left.shifted, right.typed} != {"K"}:
            sides[i].refuse("subtracts a temperature that could be a level or a difference; move it to the other side")
        right = sides[i].by_mass(right, left)
        typed = right.typed or ""
        right = sides[i].like(right, left)
        if left.is_temperature != right.is_temperature and None not in (left.unit, right.unit):
            sides[i].refuse("compares a temperature with a temperature difference; subtract one from another")
        shown = text.strip() if len(terms) == 2 else " ".join(pieces[2 * i : 2 * i + 3])
        comparisons.append(Comparison(shown, left.tree, sign, right.tree, left.unit, typed))
    return comparisons


class _Parser:
    def __init__(self, text: str, known: Mapping[str, str], declared: Declared, where: str) -> None:
        self.rest, self.known, self.declared, self.where = text, known, declared, where

    def refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{self.where} {fault}")

    def take(self, symbols: str) -> str:
        self.rest = self.rest.lstrip()
        symbol = self.rest[:1] if self.rest[:1] in symbols else ""
        self.rest = self.rest[len(symbol) :]
        return symbol

    def whole(self) -> _Term:
        term = self.sum()
        if self.rest.strip():
            self.refuse(f"cannot be read from {quote(self.rest.strip())} on")
        return term

    def sum(self) -> _Term:
        left = self.product()
        while sign := self.take("+-"):
            right = self.product()
            shifted = left.shifted or (right.typed if sign == "-" and left.is_temperature else None) or ""
            if left.typed is not None and right.typed is None:
                left = self.like(left, right, difference=sign == "+")
            left = self.alone(left)
            right = self.like(right, left, difference=True)
            tree = self.join(sign, left, right)
            if left.levels or right.levels:
                left = _in_kelvin(tree, _ARITHMETIC[sign](left.levels, right.levels), "" if right.levels else shifted)
            else:
                left = _Term(
                    tree, left.dimension, left.unit, pressures=_ARITHMETIC[sign](left.pressures, right.pressures)
                )
        return left

    def product(self) -> _Term:
        left = self.power()
        while sign := self.take("*/"):
            left, right = self.alone(left), self.alone(self.power())
            tree = self.join(sign, left, right)
            if left.levels and isinstance(right.tree, float) and not right.dimension:
                left = _in_kelvin(tree, _ARITHMETIC[sign](left.levels, right.tree))
                continue
            if right.levels and isinstance(left.tree, float) and not left.dimension and sign == "*":
                left = _in_kelvin(tree, left.tree * right.levels)
                continue
            dimension = units.combine(left.dimension, right.dimension, 1 if sign == "*" else -1)
            unit = left.unit if not right.dimension else right.unit if not left.dimension and sign == "*" else None
            unit = (None if unit == units.TEMPERATURE else unit) if dimension else ""
            left = _Term(tree, dimension, unit, pressures=_pressures_in(sign, left, right))
        return left

    def power(self) -> _Term:
        base = self.factor()
        if not self.take("^"):
            return base
        base, exponent = self.alone(base), self.alone(self.factor())
        if not isinstance(exponent.tree, float) or exponent.dimension or abs(exponent.tree) > 20:
            self.refuse("has a power that is not a plain number from -20 to 20")
        if isinstance(base.tree, float) and not 1e-15 < base.tree < 1e15:
            self.refuse("raises a number that is negative, zero or extreme to a power; write the result")
        dimension = units.combine(frozenset(), base.dimension, exponent.tree)
        return _Term(self.join("^", base, exponent), dimension, None if dimension else "")

    def join(self, sign: str, left: _Term, right: _Term) -> Tree:
        if sign == "/" and right.tree == 0:
            self.refuse("divides by zero")
        tree = (sign, left.tree, right.tree)
        return tree if names_in(tree) else self.finite(evaluate(tree, {}))

    def finite(self, number: float) -> float:
        if not math.isfinite(number):
            self.refuse("has a number that is not finite")
        return number

    def factor(self) -> _Term:
        if self.take("("):
            term = self.sum()
            if not self.take(")"):
                self.refuse("has a bracket that is not closed")
            return term
        if name := self.name():
            self.rest = self.rest[len(name) :]
            unit = self.known[name]
            levels, pressures = unit == units.TEMPERATURE, trade_units.is_pressure_level(name)
            return _Term(name, units.dimension_of(unit), unit, levels=float(levels), pressures=float(pressures))
        if inches := units.leading_inches(self.rest):
            self.rest = f"in{inches[1]}"
            return _Term(inches[0], typed=self.unit())
        if number := NUMBER.match(self.rest):
            self.rest = self.rest[number.end() :]
            typed = self.unit()
            value = read_number(number[0], self.where, grouped=trade_units.is_us(typed))
            return _Term(self.finite(value), typed=typed)
        if self.take("-"):
            term = self.power()
            tree = self.join("*", _Term(-1.0), term)
            return (
                _in_kelvin(tree, -term.levels) if term.levels else replace(term, tree=tree, pressures=-term.pressures)
            )
        if word := re.match(r"[^\W\d][\w.]*(?:-[^\W\d][\w.]*)*", self.rest):
            if self.rest[word.end() :].startswith("("):
                self.refuse(f"calls {word[0]}(), and a text has only + - * / and ^; in a script, give a function")
            raise unknown("quantity", word[0], self.known, f"in {self.where}")
        self.refuse(f"needs a quantity or a number {f'before {quote(self.rest)}' if self.rest else 'on each side'}")

    def name(self) -> str:
        found = (it for it in self.known if self.rest.startswith(it) and not re.match(r"[\w.]", self.rest[len(it) :]))
        return max(found, key=len, default="")

    def unit(self) -> str:
        """The longest run of text after a number that is a unit."""
        text = _UNIT_TEXT.match(self.rest)[0]  # type: ignore[index]
        if not text.strip() or text.strip()[0] in "*/)^-":
            return ""
        ends = [found.start() for found in re.finditer(r"[*/)]|-(?!\d)", text[:80])] + [len(text)]
        for end in reversed(ends):
            unit = self.in_own_currency(text[:end].strip())
            words = re.split(r"[*/]|-(?!\d)", unit)
            if len(words[0].strip()) > 1 and words[0].strip() in self.known:
                self.refuse(f"needs a * before {words[0].strip()}")
            quantity = any(word.partition("^")[0].strip(" ()") in self.known for word in words[1:])
            if unit.count("(") == unit.count(")") and not quantity and self.is_unit(unit):
                self.rest = self.rest[end:]
                return unit
        if re.search(r"\b(and|or)\b", text):
            self.refuse("joins several with a word; give each as a constraint of its own")
        if doubt := trade_units.doubt(trade_units.respelt(text[:100])):
            self.refuse(f"has the unit {quote(text.strip())}, which {doubt}")
        self.refuse(f"has an unknown unit, {quote(text.strip())}")

    def in_own_currency(self, unit: str) -> str:
        """A unit with its currency spelt as the objective spells it."""
        currency, slash, rest = unit.partition("/")
        spelt = (name + slash + rest for name in (currency, *currencies.spellings(currency)))
        return next((it for it in spelt if it in self.known.values()), unit)

    def is_unit(self, text: str) -> bool:
        return text in self.known.values() or any(self.readings(text)) or volume_flow_unit(text) is not None

    def readings(self, text: str) -> Iterator[units.Unit]:
        """Those of a unit, which may be a price in the currency of one of the quantities."""
        yield from units.readings(text)
        currency, _, rest = text.partition("/")
        if rest and self.in_own_currency(currency) in self.known.values() and not any(units.readings(currency)):
            for per in units.readings(f"1/{rest}"):
                yield replace(per, dimension=per.dimension | units.dimension_of(currency))

    def by_mass(self, term: _Term, other: _Term) -> _Term:
        """A literal flow by volume, as a mass flow of the one stream whose flow the other term has."""
        if not (term.typed and other.unit == "kg/s" and volume_flow_unit(term.typed)):
            return term
        flows = [self.declared[it] for it in names_in(other.tree) if it in self.declared and self.declared[it].follows]
        if len(flows) != 1:
            self.refuse("has a flow by volume that is not of one stream's flow; give it by mass, as in kg/s")
        each, typed = flows[0].read(f"1 {term.typed}", self.where)
        return _Term(term.tree * each / units.conversion(typed, "kg/s", self.where).scale, typed=typed)

    def alone(self, term: _Term, dimension: units.Dimension | None = None) -> _Term:
        """A literal read with no named unit to compare it to."""
        if not term.typed:
            return _Term(term.tree) if term.typed == "" else term
        if term.typed in self.known.values() and term.typed != units.TEMPERATURE:
            return _Term(term.tree, units.dimension_of(term.typed), term.typed)
        if not any(self.readings(term.typed)):
            self.refuse(f"calculates with {term.typed}; compare a stream's flow with it directly, or give it by mass")
        unit = max(self.readings(term.typed), key=lambda reading: reading.dimension == dimension)
        if unit.offset:
            absolute = "in K" if units.fits(term.typed, units.TEMPERATURE) else "as an absolute pressure"
            self.refuse(f"calculates with {term.typed}, whose zero is arbitrary; write it {absolute}")
        return _Term(self.finite(term.tree * unit.scale), unit.dimension, None)

    def like(self, term: _Term, other: _Term, difference: bool = False) -> _Term:
        """A term that is added to, or compared with, the other."""
        unit = units.DIFFERENCE if difference and other.is_temperature else other.unit
        term = self.by_mass(term, other)
        if term.typed is not None and unit is not None:
            if not term.typed and unit == units.TEMPERATURE:
                self.refuse(f"has a temperature with no unit; write '{term.tree:g} °C' or '{term.tree:g} K'")
            level = not difference and round(other.pressures, 9) == 1
            number = units.conversion(term.typed, unit, self.where, level).to_si(term.tree) if term.typed else term.tree
            return _Term(self.finite(number), other.dimension, unit, levels=float(unit == units.TEMPERATURE))
        if term.typed == "":
            return _Term(term.tree, other.dimension, unit)
        term = self.alone(term, other.dimension)
        if term.dimension != other.dimension:
            self.refuse("adds or compares things of different dimensions; check the unit of each number")
        return term
