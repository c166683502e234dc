"""A woodsmoke estimate as JSON, CSV or a table for the terminal."""

import csv
import io
import json
from datetime import date
from decimal import Decimal
from typing import Any

from quantifier import formats
from quantifier.methods.co_benefits import CoBenefits
from quantifier.methods.woodsmoke import POLLUTANTS, Benefits
from quantifier.spreadsheets.woodsmoke_file import ChangeOutFile

_VOUCHER_KEYS = ("voucher_id", "installed_on", "old_device", "new_device", "county", "census_tract", "amount")


def _rows(modeled: CoBenefits) -> list[dict[str, Any]]:
    return [
        {"old_device": each.line.type.old_device, "new_device": each.line.type.new_device, "count": each.line.count}
        | {figure.measure.key: figure.value for figure in (*each.line.terms, *each.figures)}
        for each in modeled.lines
    ]


def _notes(benefits: Benefits, modeled: CoBenefits, file: ChangeOutFile) -> list[str]:
    return [*benefits.notes, *modeled.notes, *file.notes]


def _amount(file: ChangeOutFile) -> dict[str, Decimal]:
    return {} if file.amount is None else {"voucher_amount_usd": file.amount}


def _json_value(value: Decimal | date) -> int | float | str:
    if isinstance(value, date):
        return value.isoformat()
    return int(value) if value == value.to_integral_value() else float(value)


def as_json(benefits: Benefits, modeled: CoBenefits, file: ChangeOutFile) -> str:
    document = {
        "factor_set": benefits.factor_set.name,
        "factor_set_version": benefits.factor_set.version,
        "rows": _rows(modeled),
        "totals": benefits.totals | modeled.totals | _amount(file),
        "notes": _notes(benefits, modeled, file),
    }
    if file.vouchers is not None:
        document["vouchers"] = [{key: getattr(voucher, key) for key in _VOUCHER_KEYS} for voucher in file.vouchers]
    return json.dumps(document, indent=2, default=_json_value)


def as_csv(benefits: Benefits, modeled: CoBenefits, file: ChangeOutFile) -> str:
    """A row for each type, then a total row, which alone has the funds, ratios, yearly figures and notes."""
    total: dict[str, Any] = {"old_device": "Total", "new_device": "", "count": benefits.change_outs}
    total |= {figure.measure.key: figure.value for figure in benefits.reductions}
    total |= {figure.measure.key: figure.value for figure in (*benefits.funds.figures, *benefits.ratios)}
    total |= modeled.totals | _amount(file)
    text = io.StringIO()
    writer = csv.DictWriter(text, [*total, "factor_set", "notes"], lineterminator="\n")
    writer.writeheader()
    for row in (*_rows(modeled), total | {"notes": " ".join(_notes(benefits, modeled, file))}):
        cells = {name: f"{value:f}" if isinstance(value, Decimal) else value for name, value in row.items()}
        writer.writerow(cells | {"factor_set": benefits.factor_set.reference})
    return text.getvalue()


def as_table(benefits: Benefits, modeled: CoBenefits, file: ChangeOutFile) -> str:
    lines = [
        ["Old device", "New device", "Count", *(pollutant.label for pollutant in POLLUTANTS)],
        ["", "", "", *(pollutant.unit for pollutant in POLLUTANTS)],
        *(
            [line.type.old_device, line.type.new_device, formats.quantity(line.count)]
            + [formats.quantity(term.value) for term in line.terms]
            for line in benefits.lines
        ),
        ["Total", "", *(formats.quantity(figure.value) for figure in benefits.results)],
    ]
    per_dollar = [
        ["", "Program funds", "Total funds"],
        ["GGRF funds", formats.money(benefits.funds.program), formats.money(benefits.funds.total)],
        *(
            [
                pair.label,
                *(formats.with_unit(figure.value, figure.measure) for figure in (pair.program, pair.total)),
            ]
            for pair in benefits.per_dollar
        ),
    ]
    co_benefits = [
        ["Modeled, not official", "Lifetime", "A year"],
        *(
            [each.measure.label, *(formats.with_unit(value, each.measure) for value in (each.value, each.per_year))]
            for each in modeled.figures
        ),
        *([each.measure.label, "", formats.with_unit(each.per_year, each.measure)] for each in modeled.official),
    ]
    heading = f"Reductions over the life of the new devices\nFactor set: {benefits.factor_set}"
    paid = "" if file.amount is None else f"The vouchers add up to {formats.money(file.amount)}."
    notes = _notes(benefits, modeled, file)
    parts = [heading, _aligned(lines, 2), paid, _aligned(per_dollar, 1), _aligned(co_benefits, 1), "\n".join(notes)]
    return "\n\n".join(filter(None, parts))


def _aligned(rows: list[list[str]], text_columns: int) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(widths[i]) if i < text_columns else cell.rjust(widths[i]) for i, cell in enumerate(row))
        for row in rows
    )


FORMATS = {"table": as_table, "json": as_json, "csv": as_csv}
