"""Arithmetic that remembers how it was done.

An equation is written once, with ordinary operators. That one expression gives the value, the working that pages and
PDFs print, and the formula that a workbook recalculates.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import ROUND_HALF_UP, Decimal
from functools import reduce

from quantifier.methods.factors import Basis
from quantifier.methods.measures import Measure, ratio

PERCENT = "percent"

_OPERATORS: dict[str, tuple[int, Callable[[Decimal, Decimal], Decimal | None]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, ratio),
    "^": (3, operator.pow),
}
_FUNCTIONS: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "MAX": max,
    "MIN": min,
    "ROUND": lambda value, places: value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP),
}
_IN_PRINT = {"+": " + ", "-": " - ", "*": " × ", "/": " ÷ "} | {name: name.lower() for name in _FUNCTIONS}
_TIGHTEST = 4


class Expression:
    """A value of None is "not available", and so is whatever is worked out from it."""

    value: Decimal | None
    parts: tuple["Expression", ...] = ()
    binding = _TIGHTEST

    def __add__(self, other: "Expression | int") -> "Expression":
        return Operation("+", self, other)

    def __sub__(self, other: "Expression | int") -> "Expression":
        return Operation("-", self, other)

    def __mul__(self, other: "Expression | int") -> "Expression":
        return Operation("*", self, other)

    def __truediv__(self, other: "Expression | int") -> "Expression":
        return Operation("/", self, other)

    def __pow__(self, other: "Expression | int") -> "Expression":
        return Operation("^", self, other)

    def written(self, name: Callable[["Expression"], str], signs: Mapping[str, str]) -> str:
        """The expression in a spreadsheet's signs, but for those in `signs`. `name` writes each number."""
        return name(self)


class Number(Expression):
    """A number in an equation. `stated` is as people write it: 28 for 28%, whose value is 0.28."""

    def __init__(self, stated: Decimal | int | None, unit: str = "") -> None:
        self.stated = None if stated is None else Decimal(stated)
        self.unit = unit
        self.value = self.stated / 100 if self.stated and unit == PERCENT else self.stated


class Given(Number):
    """A factor, or without a basis, something that the user entered."""

    def __init__(
        self, name: str, stated: Decimal | int | None, unit: str, source: str = "", basis: Basis | None = None
    ) -> None:
        super().__init__(stated, unit)
        self.name = name
        self.source = source
        self.basis = basis


class Operation(Expression):
    def __init__(self, sign: str, *parts: Expression | int) -> None:
        self.sign = sign
        self.parts = tuple(Number(part) if isinstance(part, int) else part for part in parts)
        self.binding, apply = _OPERATORS.get(sign) or (_TIGHTEST, _FUNCTIONS[sign])
        self.value = reduce(
            lambda left, right: None if left is None or right is None else apply(left, right),
            (part.value for part in self.parts),
        )

    def written(self, name: Callable[[Expression], str], signs: Mapping[str, str]) -> str:
        sign = signs.get(self.sign, self.sign)
        texts = []
        if self.sign in _FUNCTIONS:
            return f"{sign}({signs.get(',', ',').join(part.written(name, signs) for part in self.parts)})"
        for place, part in enumerate(self.parts):
            enclosed = part.binding < self.binding + (place > 0 and self.sign in "-/^")
            texts.append(f"({part.written(name, signs)})" if enclosed else part.written(name, signs))
        return sign.join(texts)


class Result(Expression):
    """A step with a name. Later steps show its value, not its working."""

    def __init__(self, measure: Measure, expression: Expression, equation: str = "") -> None:
        self.measure = measure
        self.equation = equation
        self.parts = (expression,)
        self.value = expression.value
        self.label = measure.label
        self.unit = measure.unit
        if measure.kind == "money" and not measure.unit:
            self.unit = "dollars"

    @property
    def formula(self) -> str:
        """The equation, with {} for each of the operands."""
        signs = _IN_PRINT | {",": ", "}
        return self.parts[0].written(lambda each: "{}%" if _is_percent(each) else "{}", signs)

    @property
    def operands(self) -> tuple[Decimal | None, ...]:
        return tuple(each.stated if isinstance(each, Number) else each.value for each in _operands(self.parts[0]))


ALL = Number(100, PERCENT)


def _is_percent(expression: Expression) -> bool:
    return isinstance(expression, Number) and expression.unit == PERCENT and expression.stated is not None


def _operands(expression: Expression) -> Iterator[Expression]:
    if isinstance(expression, Operation):
        for part in expression.parts:
            yield from _operands(part)
    else:
        yield expression


def add_up(terms: Iterable[Expression]) -> Expression:
    found = list(terms)
    if not found:
        return Number(0)
    return Operation("+", *found) if len(found) > 1 else found[0]


def givens(expressions: Iterable[Expression]) -> list[Given]:
    """All that these rest on, however many steps back."""
    seen: dict[Expression, None] = {}

    def visit(expression: Expression) -> None:
        if expression not in seen:
            seen[expression] = None
            for part in expression.parts:
                visit(part)

    for expression in expressions:
        visit(expression)
    return [each for each in seen if isinstance(each, Given)]
