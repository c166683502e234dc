"""A calculation as a workbook in which every result is a formula, for an auditor to recompute.

Each formula also carries our own value, for viewers that do not calculate.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from xlsxwriter.utility import quote_sheetname

from quantifier.formats import NOT_AVAILABLE
from quantifier.methods.arithmetic import PERCENT, Expression, Given, Number, Result
from quantifier.methods.calculation import Calculation, Matrix
from quantifier.methods.measures import Measure
from quantifier.spreadsheets.tables.calculator_entries import add_entries
from quantifier.spreadsheets.writing import Book, new_book


def calculation_workbook(
    calculations: Mapping[str, Calculation], matrices: Sequence[Matrix], heading: Sequence[str], notes: Iterable[str]
) -> bytes:
    """A workbook of calculations, with live formulas.

    Each calculation's sheets are named after its key. The matrices may draw on any of them.
    """
    with new_book() as book:
        formulas = Formulas(book)
        sheet = book.sheet("Results", (48, *[15] * max((len(matrix.measures) for matrix in matrices), default=0)))
        for name, calculation in calculations.items():
            formulas.add_calculation(calculation, name)
        for row, line in enumerate(heading):
            book.write(sheet, row, [line], None if row else book.bold)
        row = len(heading)
        for matrix in matrices:
            row = formulas.add_matrix(sheet, row + 1, matrix)
        for offset, note in enumerate(notes, start=1):
            book.write(sheet, row + offset, [note])
        if codes := [row for calculation in calculations.values() for row in calculation.codes]:
            sheet = book.sheet("Submission", (28, 80, 14))
            for row, cells in enumerate([("Item", "Code and meaning", "In the source"), *codes]):
                book.write(sheet, row, cells, None if row else book.heading)
        if "" in calculations:
            add_entries(book, calculations[""])
    return book.file.getvalue()


def number_format(measure: Measure) -> str:
    """Two more places than a page shows, so that small numbers can be read."""
    if measure.kind != "quantity":
        return "$#,##0.00" if measure.kind == "money" else "0.00000"
    return f"#,##0.{'0' * (measure.places + 2)}" if measure.places else "#,##0"


class Formulas:
    """Knows the cell that each input and step was written to."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._cells: dict[Expression, str] = {}
        self._styles: dict[tuple[str, bool], Any] = {}

    def style(self, code: str, bold: bool = False) -> Any:
        if (code, bold) not in self._styles:
            self._styles[code, bold] = self.book.style(num_format=code, align="right", bold=bold)
        return self._styles[code, bold]

    def text(self, expression: Expression) -> str:
        return expression.written(self._name, {})

    def _name(self, expression: Expression) -> str:
        if expression in self._cells:
            return self._cells[expression]
        if isinstance(expression, Number):
            return "NA()" if expression.value is None else f"{expression.value.normalize():f}"
        (inner,) = expression.parts  # a result that has no line of its own
        return f"({self.text(inner)})" if inner.parts and not isinstance(inner, Result) else self.text(inner)

    def write(self, sheet: Any, row: int, column: int, text: str, value: Decimal | int | None, style: Any) -> None:
        if value is None:
            sheet.write_formula(row, column, f'=IFERROR({text},"{NOT_AVAILABLE}")', style, NOT_AVAILABLE)
        else:
            sheet.write_formula(row, column, f"={text}", style, float(value))

    def add_calculation(self, calculation: Calculation, name: str = "") -> None:
        book = self.book
        inputs, steps, factors = (
            book.sheet(f"{name} {part}".strip().capitalize(), widths)
            for part, widths in (
                ("inputs", (40, 46, 14, 18, 60)),
                ("working", (40, 52, 16, 14, 14)),
                ("factors", (66, 14, 22, 14, 80)),
            )
        )
        book.write(factors, 0, [f"Factor set: {calculation.factor_set}"], book.bold)
        book.write(factors, 1, [f"Source document: {calculation.factor_set.citation}"])
        book.write(factors, 3, ("Factor", "Value", "Unit", "Basis", "Source"), book.heading)
        for row, factor in enumerate(calculation.factors.used, start=4):
            self._add_given(factors, row, [factor.name], factor, [factor.basis, factor.source])

        book.write(inputs, 0, ("For", "Input", "Value", "Unit", "Source"), book.heading)
        entries = (
            (working, entry)
            for working in (*calculation.workings, *calculation.more_inputs)
            for entry in working.entries
        )
        for row, (working, entry) in enumerate(entries, start=1):
            self._add_given(inputs, row, [working.name, entry.name], entry, [entry.source])

        book.write(steps, 0, ("For", "Step", "Value", "Unit", "In the source"), book.heading)
        worked = ((working, step) for working in (*calculation.workings, calculation.total) for step in working.steps)
        for row, (working, step) in enumerate(worked, start=1):
            book.write(steps, row, [working.name, step.label])
            self.write(steps, row, 2, self.text(step.parts[0]), step.value, self.style("#,##0.0#####"))
            book.write(steps, row, [step.unit, step.equation], first_column=3)
            self._cells[step] = f"{quote_sheetname(steps.name)}!$C${row + 1}"
        for sheet in (inputs, steps):
            sheet.freeze_panes(1, 0)

    def _add_given(self, sheet: Any, row: int, before: list[str], given: Given, after: Sequence[object]) -> None:
        column = len(before)
        is_percent = given.unit == PERCENT
        self.book.write(sheet, row, before)
        if given.value is None:
            sheet.write_string(row, column, NOT_AVAILABLE)
        else:
            sheet.write_number(row, column, float(given.value), self.style("0.0##%" if is_percent else "General"))
        self.book.write(sheet, row, [given.unit, *after], first_column=column + 1)
        self._cells[given] = f"{quote_sheetname(sheet.name)}!${'ABC'[column]}${row + 1}"

    def add_matrix(self, sheet: Any, row: int, matrix: Matrix) -> int:
        """Gives the row after it."""
        book = self.book
        book.write(sheet, row, [matrix.title], book.bold)
        headings = (", ".join(filter(None, (measure.label, measure.unit))) for measure in matrix.measures)
        book.write(sheet, row + 1, [matrix.heading], book.heading)
        book.write(sheet, row + 1, headings, book.heading_of_numbers, first_column=1)
        sheet.set_row(row + 1, 32)
        for line, found in enumerate(matrix.rows, start=row + 2):
            book.write(sheet, line, [found.label], book.bold if found.is_total else None)
            for column, (cell, measure) in enumerate(zip(found.cells, matrix.measures, strict=True), start=1):
                style = self.style(number_format(measure), found.is_total)
                self.write(sheet, line, column, self.text(cell), cell.value, style)
        return row + 2 + len(matrix.rows)
