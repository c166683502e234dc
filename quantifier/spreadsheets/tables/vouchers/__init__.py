"""A list of vouchers, one to a row, at any stage."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache

from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.cells.columns import Column, is_awaited
from quantifier.spreadsheets.cells.table import FAULTY, Faults, Table, names_of, read_columns
from quantifier.spreadsheets.opening.sheet import Choices, Content, Sheet, find_sheet
from quantifier.spreadsheets.opening.wording import plain, words
from quantifier.spreadsheets.problems import Cause, quoted
from quantifier.spreadsheets.tables.vouchers import stage_inference
from quantifier.spreadsheets.tables.vouchers.columns import AMOUNT_PAID, CHANGE_OUTS, VoucherLayout
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData
from quantifier.vouchers.fields import FORMS
from quantifier.vouchers.ids import lookalike_key, voucher_key

# Their headings also stand over other things, as "Paid" does over dollars or over yes and no.
_DOUBTFUL = ("applied_on", "issued_on", "expires_on", "paid_on", "primary_heat", "denied")
_SAMPLE = 200


def file_columns(factor_set: FactorSet, today: date, layout: VoucherLayout = CHANGE_OUTS) -> list[Column]:
    return [*layout.columns(factor_set, today), *layout.flags, AMOUNT_PAID]


def read_vouchers(
    content: Content,
    factor_set: FactorSet,
    today: date,
    choices: Choices,
    apart: Container[str] = (),
    *,
    layout: VoucherLayout = CHANGE_OUTS,
    more: Sequence[Column] = (),
    saved: stage_inference.SavedLookup = lambda ids: [None] * len(ids),
) -> Table:
    """Reads a list of vouchers. `more` are columns to read besides the voucher's own."""
    columns = [*file_columns(factor_set, today, layout), *more]
    sheet = find_sheet(content, names_of(columns), [column.key for column in columns if column.required], choices)
    table = read_rows(sheet, columns, choices, saved)
    check_vouchers(table, factor_set, apart, layout)
    return table


def read_rows(
    sheet: Sheet, columns: Sequence[Column], choices: Choices, saved: stage_inference.SavedLookup | None = None
) -> Table:
    """Reads each row's cells and stage.

    With `saved`, as for the ledger, a row must have all that its stage needs. Else only what has a column.
    """
    sheet = _without_misfits(sheet, columns, choices.columns)
    may_have_any_stage = saved or not sheet.columns.keys().isdisjoint(stage_inference.TELL_OF_OTHERS)
    if "voucher_id" in sheet.columns and may_have_any_stage:
        sheet = replace(sheet, problems=[each for each in sheet.problems if each.cause is not Cause.NO_COLUMN])

    def judge(table: Table) -> Faults:
        _prefer_amount_paid(table)
        return stage_inference.infer_stages(table, choices=choices, saved=saved)

    return read_columns(sheet, columns, choices, judge)


def _prefer_amount_paid(table: Table) -> None:
    """A voucher's amount is what was approved, until something is paid."""
    if not {"amount", AMOUNT_PAID.key} <= table.values.keys():
        return
    for place, paid in enumerate(table.values[AMOUNT_PAID.key]):
        if paid and paid is not FAULTY:
            table.values["amount"][place] = paid
    header = table.sheet.header
    paid_heading = quoted(header.at(table.sheet.columns[AMOUNT_PAID.key]))
    heading = quoted(header.at(table.sheet.columns["amount"]))
    table.notes.append(f"A voucher's amount is its {paid_heading}, or where nothing is paid, its {heading}.")


def _without_misfits(sheet: Sheet, columns: Sequence[Column], chosen: Mapping[str, str]) -> Sheet:
    """Leaves aside a column that we only guessed at, if few of its values are of that kind."""

    def fits(column: Column) -> bool:
        heading = sheet.header.at(sheet.columns[column.key])
        texts = {text for row in sheet.rows[:_SAMPLE] if not is_awaited(text := sheet.cell(row, column.key))}
        parse = column.parser_for(texts, [], today=date.max) if column.parser_for else column.parse
        faulty = 0
        for text in texts:
            try:
                parse(text)
            except ValueError:
                faulty += not text.startswith("#")  # a spreadsheet error is no sign of another kind
        return heading in (column.key, column.label) or plain(heading) in chosen or 2 * faulty <= len(texts)

    out = [each.key for each in columns if each.key in _DOUBTFUL and each.key in sheet.columns and not fits(each)]

    def without(part: Sheet) -> Sheet:
        kept = {key: place for key, place in part.columns.items() if key not in out}
        meanings = [None if each in out else each for each in part.meanings]
        return replace(part, columns=kept, meanings=meanings, parts=list(map(without, part.parts)))

    return without(sheet) if out else sheet


def check_vouchers(
    table: Table, factor_set: FactorSet, apart: Container[str] = (), layout: VoucherLayout = CHANGE_OUTS
) -> None:
    """Takes out the rows that are sound cell by cell but cannot stand together. The keys `apart` are like no other."""
    if not table.values:
        return
    if "dated" not in table.values:  # it was read by `read_table`
        table.reject(stage_inference.infer_stages(table, choices=Choices(), saved=None))
    layout.check(table, factor_set)
    if "voucher_id" not in table.values:
        return
    table.values["key"] = list(map(voucher_key, table.values["voucher_id"]))
    keys = [key if key.isascii() or key in apart else lookalike_key(key) for key in table.values["key"]]
    if len(set(keys)) < len(keys):
        first: dict[str, int] = {}
        faults = []
        for place, key in enumerate(keys):
            if first.setdefault(key, place) != place:
                message = f"{quoted(table.texts['voucher_id'][place])} is also in row {table.rows[first[key]].number}."
                faults.append(
                    table.fault(place, "voucher_id", f"{message} Give each voucher its own id.", Cause.DUPLICATE)
                )
        table.reject(faults)


def records(table: Table) -> list[VoucherData]:
    """A column that the file lacks is blank, but for stove or insert, which a device's wording may tell."""
    values = {key: table.values.get(key) or [blank] * len(table.rows) for key, blank in BLANK_VOUCHER._asdict().items()}
    for side in ("old", "new"):
        if f"{side}_form" not in table.values and f"{side}_device" in table.texts:
            values[f"{side}_form"] = list(map(cache(_form_in), table.texts[f"{side}_device"]))
    return list(map(VoucherData._make, zip(*values.values(), strict=True)))


def _form_in(wording: str) -> str:
    said = words(wording)
    if "old" in said[1:] or "retained" in said:  # "heat pump (old stove retained)" speaks of the other device
        return ""
    named = [form for form in FORMS if any(word.rstrip("s").endswith(form) for word in said)]
    return named[0] if len(named) == 1 else ""
