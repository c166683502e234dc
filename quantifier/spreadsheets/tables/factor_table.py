"""A factor set as a spreadsheet, one line for each factor: written out, and read back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from quantifier.methods.factors import Address, Basis, Factor, FactorSet
from quantifier.methods.layout import MOST_ROWS as MOST_ROWS
from quantifier.methods.layout import KeyPart, Layout, TableLayout
from quantifier.spreadsheets.cells.columns import Column, needed
from quantifier.spreadsheets.cells.numbers import parse_quantity
from quantifier.spreadsheets.cells.table import read_table
from quantifier.spreadsheets.opening.grid import Row
from quantifier.spreadsheets.opening.sheet import Choices, Sheet
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.problems import FileError, Problem, quoted
from quantifier.spreadsheets.writing import new_book

LONGEST_SOURCE = 500
_LONGEST_KEY = 40
_WIDTHS = {"table": 17, "row": 31, "column": 17, "description": 62, "value": 13, "unit": 26, "basis": 15, "source": 80}
_HOW = (
    "Change a value together with its source. To add a row, copy another's lines and give them the new name. "
    "To drop one, delete its lines."
)


def _not_a_formula(text: str) -> str:
    """Which quantity it is depends on the rest of its row."""
    if text.startswith("="):
        raise ValueError(text)
    return text


_COLUMNS = [
    *(needed(key, key, ()) for key in ("table", "row", "column")),
    Column("value", "value", (), _not_a_formula, required=True),
    *(Column(key, key, (), required=key != "unit") for key in ("unit", "basis", "source")),
]


@dataclass(frozen=True)
class FactorLine:
    address: Address
    factor: Factor | None
    number: int


@dataclass(frozen=True)
class FactorFile:
    title: str
    lines: list[FactorLine]
    notes: Sequence[str] = ()


def key_part(text: str) -> str:
    """A name as it goes into a row's key. Raises ValueError with a message."""
    key = "-".join(words(text))
    if not re.fullmatch(f"[a-z0-9-]{{1,{_LONGEST_KEY}}}", key):
        raise ValueError(f"{quoted(text)} cannot be a name. Use up to {_LONGEST_KEY} plain letters, digits and spaces.")
    return key


def row_name(text: str, part: KeyPart) -> str:
    """A known name's key, or else a new one. Raises ValueError with a message."""
    for key, label in part.known.items():
        if words(text) in (words(label), words(key)):
            return key
    try:
        found = part.find(text) if part.find else text
    except ValueError as error:
        raise ValueError(f"{quoted(text)}: {error}") from error
    return key_part(found or text)


def write_factors(factor_set: FactorSet, layout: Layout, title: str) -> bytes:
    with new_book() as book:
        sheet = book.sheet("Factors", _WIDTHS.values())
        book.write(sheet, 0, [title], book.bold)
        book.write(sheet, 1, [_HOW])
        book.write(sheet, 3, _WIDTHS, book.heading)
        sheet.freeze_panes(4, 0)
        cells = (cell for table in layout.tables for row in table.row_keys(factor_set) for cell in table.cells(row))
        for line, (address, quantity) in enumerate(cells, start=4):
            factor = factor_set.get(address)
            given = [factor.value, factor.unit, factor.basis.value, factor.source] if factor else [None, quantity.unit]
            book.write(sheet, line, [*address, layout.name(address), *given])
        basis = list(_WIDTHS).index("basis")
        sheet.data_validation(4, basis, 10_000, basis, {"validate": "list", "source": [each.value for each in Basis]})
    return book.file.getvalue()


def read_factors(content: bytes, layout: Layout) -> FactorFile:
    """Reads a workbook of factors. Raises FileError with every problem in the file."""
    table = read_table(content, _COLUMNS, Choices())
    sheet = table.sheet
    problems = table.problems
    lines: dict[Address, FactorLine] = {}
    for row in table.rows:
        try:
            line = _line(sheet, row, layout)
        except FileError as error:
            problems += error.problems
            continue
        if line.address in lines:
            problems.append(Problem(f"Row {lines[line.address].number} gives the same factor. Keep one.", row.number))
        lines.setdefault(line.address, line)
    if problems:
        raise FileError(sorted(problems, key=lambda each: each.row or 0))
    return FactorFile(" ".join(cell for row in sheet.titles for cell in row.cells), list(lines.values()), table.notes)


def _line(sheet: Sheet, row: Row, layout: Layout) -> FactorLine:
    def refuse(column: str, message: str) -> FileError:
        return FileError([sheet.problem(row, column, message)])

    def choose(column: str, options: list[str]) -> str:
        typed = sheet.cell(row, column)
        for option in options:
            if words(option) == words(typed):
                return option
        raise refuse(column, f"{quoted(typed) if typed else 'An empty cell'} is not one of: {', '.join(options)}.")

    table = layout.table(choose("table", [table.key for table in layout.tables]))
    try:
        key = _row_key(sheet.cell(row, "row"), table) if table.key_parts else None
    except ValueError as error:
        raise refuse("row", str(error)) from error
    key = key or choose("row", list(table.entries or table.fixed_rows))
    address = Address(table.key, key, choose("column", list(table.quantities(key))))
    quantity = table.quantities(key)[address.column]
    if not sheet.cell(row, "value"):
        return FactorLine(address, None, row.number)

    try:
        value = parse_quantity(sheet.cell(row, "value"), quantity)
    except ValueError as error:
        raise refuse("value", str(error)) from error
    unit = sheet.cell(row, "unit")
    source = " ".join(sheet.cell(row, "source").split())
    if unit and words(unit) != words(quantity.unit):
        raise refuse("unit", f"This factor is in {quantity.unit}, not {quoted(unit)}. Convert the value.")
    basis = Basis(choose("basis", list(Basis)))
    if not source:
        raise refuse("source", "Every value needs a source. Name the document and the table or equation.")
    if len(source) > LONGEST_SOURCE:
        raise refuse("source", f"Use at most {LONGEST_SOURCE} characters.")
    return FactorLine(address, Factor(value, quantity.unit, source, basis), row.number)


def _row_key(text: str, table: TableLayout) -> str:
    parts = text.split("/")
    if len(parts) != len(table.key_parts):
        raise ValueError(f"{quoted(text)} should be “{'/'.join(part.label.lower() for part in table.key_parts)}”.")
    return "/".join(map(row_name, parts, table.key_parts))
