"""JSON, CSV and tables for the terminal: the parts that every method uses, and a whole calculation in each."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from quantifier import formats
from quantifier.methods.calculation import Calculation, Matrix
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.writing import guarded


def document(
    factor_set: FactorSet, rows: Sequence[Mapping[str, Any]], totals: Mapping[str, Any], notes: Sequence[str]
) -> dict[str, Any]:
    return {
        "factor_set": factor_set.name,
        "factor_set_version": factor_set.version,
        "rows": rows,
        "totals": totals,
        "notes": notes,
    }


def json_value(value: Decimal | date) -> int | float | str:
    if isinstance(value, date):
        return value.isoformat()
    return int(value) if value == value.to_integral_value() else float(value)


def json_text(content: Mapping[str, Any]) -> str:
    return json.dumps(content, indent=2, default=json_value)


def csv_text(
    factor_set: FactorSet, rows: Sequence[Mapping[str, Any]], total: Mapping[str, Any], notes: Iterable[str]
) -> str:
    """The total row comes last, and holds the notes."""
    text = io.StringIO()
    first_row = rows[0] if rows else {}
    first = [name for name in first_row if name not in total]
    writer = csv.DictWriter(
        text, [*list(total)[:1], *first, *list(total)[1:], "factor_set", "notes"], lineterminator="\n"
    )
    writer.writeheader()
    for row in (*rows, {**total, "notes": " ".join(notes)}):
        writer.writerow({name: _cell(value) for name, value in row.items()} | {"factor_set": factor_set.reference})
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return guarded(value) if isinstance(value, str) else value


def aligned(rows: list[list[str]], text_columns: int) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(widths[i]) if i < text_columns else cell.rjust(widths[i]) for i, cell in enumerate(row))
        for row in rows
    )


def calculation_document(calculation: Calculation) -> dict[str, Any]:
    return document(calculation.factor_set, calculation.rows, calculation.totals, calculation.notes)


def _flat(values: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= {f"{name}_{key}": each for key, each in _flat(value).items()}
        else:
            flat[name] = value
    return flat


def _calculation_csv(calculation: Calculation) -> str:
    rows = list(map(_flat, calculation.rows))
    total = {next(iter(rows[0])) if rows else "row": "Total"} | _flat(calculation.totals)
    return csv_text(calculation.factor_set, rows, total, calculation.notes)


def _matrix_text(matrix: Matrix) -> str:
    lines = [
        [matrix.heading, *(measure.label for measure in matrix.measures)],
        ["", *(measure.unit for measure in matrix.measures)],
        *(
            [row.label, *(formats.number(*cell, signed=matrix.signed) for cell in cells)]
            for row, cells in matrix.lines()
        ),
    ]
    return f"{matrix.title}\n{aligned(lines, 1)}"


def _calculation_table(calculation: Calculation) -> str:
    heading = f"{calculation.title}\nFactor set: {calculation.factor_set}"
    return "\n\n".join([heading, *map(_matrix_text, calculation.matrices), "\n".join(calculation.notes)]).strip()


CALCULATION_FORMATS: dict[str, Callable[[Calculation], str]] = {
    "table": _calculation_table,
    "json": lambda calculation: json_text(calculation_document(calculation)),
    "csv": _calculation_csv,
}
