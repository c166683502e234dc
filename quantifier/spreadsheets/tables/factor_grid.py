"""One factor table as its source prints it: a row for each thing, and a column for each factor."""

from decimal import Decimal
from typing import Any

from quantifier.methods.arithmetic import PERCENT
from quantifier.methods.calculation import InputError, fraction_notes
from quantifier.methods.factors import FactorSet
from quantifier.methods.layout import KeyPart, TableLayout
from quantifier.spreadsheets.cells.columns import Column, needed
from quantifier.spreadsheets.opening.wording import plain, words
from quantifier.spreadsheets.tables.factor_table import row_name
from quantifier.spreadsheets.tables.method_files import Reading, only, quantity_column, read_entries
from quantifier.spreadsheets.writing import new_book

GridRow = tuple[str, dict[str, Decimal]]


def _key(part: KeyPart) -> str:
    return "_".join(words(part.label))


def read_grid(content: bytes, table: TableLayout) -> Reading[GridRow]:
    """Reads the rows of a factor table to which rows can be added. Raises FileError with every problem."""
    columns = [needed(_key(part), part.label, part.headings) for part in table.key_parts]
    columns += [Column(f"{_key(p)}_type", "", p.kind_headings) for p in table.key_parts if p.kind_headings]
    columns += [quantity_column(key, quantity, required=True) for key, quantity in table.columns.items()]
    seen = set()
    notes = []

    def make(cells: dict[str, Any]) -> GridRow:
        names = []
        for part in table.key_parts:
            name = cells[_key(part)]
            kind = cells.get(f"{_key(part)}_type", "")
            try:
                names.append(row_name(name if plain(name).endswith(plain(kind)) else f"{name} {kind}", part))
            except ValueError as error:
                raise InputError(_key(part), str(error)) from error
            if part.find and names[-1] not in part.known:
                notes.append(f"“{table.row_label(names[-1]).strip(', ')}” is not a known name, so it is added as new.")
        row = "/".join(names)
        values = only(cells, table.columns)
        if row in seen:
            raise InputError(
                _key(table.key_parts[0]), f"An earlier row is also for “{table.row_label(row)}”. Keep one."
            )
        seen.add(row)
        notes.extend(
            fraction_notes(table.row_label(row), (v for k, v in values.items() if table.columns[k].unit == PERCENT))
        )
        return row, values

    read = read_entries(content, columns, make, most=table.most_rows)
    return Reading(read.entries, [*read.notes, *dict.fromkeys(notes)])


def write_grid(factor_set: FactorSet, table: TableLayout) -> bytes:
    with new_book() as book:
        headings = [*map(_key, table.key_parts), *table.columns]
        sheet = book.sheet("Table", [36, *(max(16, len(heading) + 2) for heading in headings[1:])])
        book.write(sheet, 0, headings, book.heading)
        for line, (row, factors) in enumerate(factor_set.rows(table.key).items(), start=1):
            names = [part.known.get(name, name) for part, name in zip(table.key_parts, row.split("/"), strict=True)]
            book.write(sheet, line, [*names, *(factors[c].value if c in factors else None for c in table.columns)])
    return book.file.getvalue()
