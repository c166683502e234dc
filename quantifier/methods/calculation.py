"""What a method gives back when it works by equations: its results, with every step and source behind them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, ClassVar

from quantifier.methods.arithmetic import Expression, Given, Result, add_up, givens
from quantifier.methods.factors import Address, Basis, Caveat, FactorSet
from quantifier.methods.layout import Layout, Quantity
from quantifier.methods.measures import Measure

ENTERED = "Entered"
_MOST_PRINTED_STEPS = 100


class InputError(ValueError):
    """What the method cannot take. `column` is the input to correct."""

    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


class Factors:
    """Hands out a set's factors, and remembers which were used."""

    def __init__(self, factor_set: FactorSet, layout: Layout) -> None:
        self.factor_set = factor_set
        self.layout = layout
        self._used: dict[Address, Given] = {}

    def __call__(self, table: str, row: str, column: str = "value") -> Given:
        address = Address(table, row, column)
        if address not in self._used:
            factor = self.factor_set.get(address)
            name = self.layout.name(address)
            self._used[address] = (
                Given(name, factor.value, factor.unit, factor.source, factor.basis)
                if factor
                else Given(name, None, self.layout.quantity(address).unit)
            )
        return self._used[address]

    @property
    def used(self) -> list[Given]:
        order = {address: place for place, (address, _) in enumerate(self.factor_set.cells())}
        return [self._used[address] for address in sorted(self._used, key=lambda each: order.get(each, len(order)))]


class Working:
    """One row of the input, worked through."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.entries: list[Given] = []
        self.steps: list[Result] = []
        self.results: dict[Measure, Result] = {}

    def enter(self, quantity: Quantity, value: Decimal | int | None, source: str = "") -> Given:
        self.entries.append(Given(quantity.label, value, quantity.unit, source or ENTERED))
        return self.entries[-1]

    def step(self, label: str, unit: str, expression: Expression, equation: str = "") -> Result:
        self.steps.append(Result(Measure("", label, unit), expression, equation))
        return self.steps[-1]

    def result(self, measure: Measure, expression: Expression, equation: str = "") -> Result:
        self.results[measure] = Result(measure, expression, equation)
        self.steps.append(self.results[measure])
        return self.results[measure]

    def total(self, measure: Measure, workings: Iterable["Working"]) -> Result:
        return self.result(measure, add_up(each.results[measure] for each in workings))

    @property
    def values(self) -> dict[str, Decimal | None]:
        return {measure.key: result.value for measure, result in self.results.items()}


@dataclass(frozen=True)
class MatrixRow:
    label: str
    cells: Sequence[Expression]
    is_total: bool = False


@dataclass(frozen=True)
class Matrix:
    """A table of results, the same on a page, in a PDF, in a workbook and in the terminal."""

    title: str
    heading: str
    measures: Sequence[Measure]
    rows: Sequence[MatrixRow]
    signed: bool = False
    """Whether it holds changes, so that a gain carries a plus sign."""

    def lines(self) -> Iterator[tuple[MatrixRow, list[tuple[Decimal | None, Measure]]]]:
        for row in self.rows:
            yield row, [(cell.value, measure) for cell, measure in zip(row.cells, self.measures, strict=True)]


def matrix_of(
    title: str, heading: str, measures: Sequence[Measure], workings: Sequence[Working], total: Working
) -> Matrix:
    rows = [MatrixRow(each.name, [each.results[m] for m in measures], each is total) for each in (*workings, total)]
    return Matrix(title, heading, measures, rows)


@dataclass(frozen=True, eq=False)
class Calculation:
    title: str
    factors: Factors
    workings: Sequence[Working]
    total: Working
    notes: Sequence[str] = field(default=(), kw_only=True)

    row_noun: ClassVar[str]
    headline_measure: ClassVar[Measure]

    @property
    def headline(self) -> Result:
        return self.total.results[self.headline_measure]

    @property
    def factor_set(self) -> FactorSet:
        return self.factors.factor_set

    @property
    def factors_by_source(self) -> list[tuple[tuple[str, Basis], list[Given]]]:
        cited: dict[tuple[str, Basis], list[Given]] = {}
        for factor in self.factors.used:
            if factor.basis:
                cited.setdefault((factor.source, factor.basis), []).append(factor)
        return list(cited.items())

    @property
    def is_long(self) -> bool:
        """Too long for a PDF to print every step."""
        return len(self.workings) > 1 and sum(len(working.steps) for working in self.workings) > _MOST_PRINTED_STEPS

    @property
    def matrices(self) -> list[Matrix]:
        raise NotImplementedError

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each row's inputs and results, for JSON and CSV, by the names of the file's columns."""
        raise NotImplementedError

    @property
    def others(self) -> Mapping[str, "Calculation"]:
        """The other calculations that its matrices also draw on, by name."""
        return {}

    @property
    def more_inputs(self) -> Sequence[Working]:
        """What its matrices take besides its own rows."""
        return ()

    @property
    def codes(self) -> Sequence[tuple[str, str, str]]:
        """The emission inventory codes that a submission needs."""
        return ()

    @property
    def totals(self) -> Mapping[str, Any]:
        return self.total.values


def basis_notes(results: Sequence[Result], factors: Factors) -> list[str]:
    """Says which results rest on anything but published factors, and which factors are missing."""
    resting: dict[str, list[str]] = {}
    for result in results:
        bases = {each.basis for each in givens([result]) if each.basis and each.basis != Basis.PUBLISHED}
        if bases and result.value is not None:
            resting.setdefault(" and ".join(sorted(bases)), []).append(result.label)
    notes: list[str] = []
    for named_bases, labels in resting.items():
        rest = "rests" if len(labels) == 1 else "rest"
        notes.append(Caveat(f"{listed(labels)} {rest} on {named_bases} factors, not only on published ones."))
    if missing := [f"“{each.name}”" for each in factors.used if each.value is None]:
        notes.append(f"Some results are not available, because the factor set lacks {listed(missing)}.")
    return notes


def fraction_notes(name: str, percents: Iterable[Decimal]) -> list[str]:
    """A sheet that holds 0.28 for 28%, with no percent format to say so, is otherwise misread without a word."""
    if 0 < max(percents, default=0) < 1:
        return [f"{name}: every percentage entered is under 1. They are taken as typed, so 0.05 is 0.05%, not 5%."]
    return []


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def first_few(names: Sequence[str], most: int = 6) -> str:
    """A list in words that ends, if it is long, in how many more there are."""
    if len(names) <= most:
        return listed(names)
    return listed([*names[:most], f"{len(names) - most} more"])
