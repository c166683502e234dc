"""A woodsmoke estimate as JSON, CSV or a table for the terminal."""

from decimal import Decimal
from typing import Any

from projects.calculators.writers import aligned, csv_text, document, json_text
from quantifier import formats
from quantifier.methods.woodsmoke import POLLUTANTS, Benefits
from quantifier.methods.woodsmoke.co_benefits import CoBenefits
from quantifier.spreadsheets.tables.woodsmoke_file import ChangeOutFile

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


def as_document(benefits: Benefits, modeled: CoBenefits, file: ChangeOutFile) -> dict[str, Any]:
    totals = benefits.totals | modeled.totals | _amount(file)
    content = document(benefits.factor_set, _rows(modeled), totals, _notes(benefits, modeled, file))
    if file.vouchers is not None:
        content["vouchers"] = [{key: getattr(voucher, key) for key in _VOUCHER_KEYS} for voucher in file.vouchers]
        content["stages"] = {
            stage: {"count": count, "amount": amount} for stage, (count, amount) in file.stages.items()
        }
    return content


def as_json(benefits: Benefits, modeled: CoBenefits, file: ChangeOutFile) -> str:
    return json_text(as_document(benefits, modeled, file))


def as_csv(benefits: Benefits, modeled: CoBenefits, file: ChangeOutFile) -> str:
    """A row for each type, then a total row, which alone has the funds, ratios, yearly figures and notes."""
    total: dict[str, Any] = {"old_device": "Total", "new_device": "", "count": benefits.change_outs}
    total |= {figure.measure.key: figure.value for figure in benefits.reductions}
    total |= {figure.measure.key: figure.value for figure in (*benefits.funds.figures, *benefits.ratios)}
    total |= modeled.totals | _amount(file)
    return csv_text(benefits.factor_set, _rows(modeled), total, _notes(benefits, modeled, file))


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
            [pair.label, *(formats.with_unit(figure.value, figure.measure) for figure in (pair.program, pair.total))]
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
    parts = [heading, aligned(lines, 2), paid, aligned(per_dollar, 1), aligned(co_benefits, 1), "\n".join(notes)]
    return "\n\n".join(filter(None, parts))


FORMATS = {"table": as_table, "json": as_json, "csv": as_csv}
