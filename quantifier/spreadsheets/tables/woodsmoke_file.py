"""What `quantifier estimate woodsmoke` reads: counts by type, or a list of vouchers."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.spreadsheets.cells.numbers import NumberError, parse_count
from quantifier.spreadsheets.cells.table import Table, names_of, read_columns
from quantifier.spreadsheets.opening.sheet import Choices, Content, Sheet, read_sheet
from quantifier.spreadsheets.opening.wording import words
from quantifier.spreadsheets.problems import FileError, Problem, quoted
from quantifier.spreadsheets.tables.change_outs import COUNT, device_columns, tally
from quantifier.spreadsheets.tables.vouchers import check_vouchers, file_columns, read_rows, records
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.stages import STAGE_LABELS, VoucherStatus

# Whole numbers under such a name belong to a voucher list, and are no counts.
_VOUCHER_COLUMN = re.compile(r"\b(id|amount|cost|incentive|tract|zip|year|date|on)\b")


@dataclass(frozen=True)
class ChangeOutFile:
    counts: dict[ChangeOutType, int]
    notes: list[str]
    vouchers: list[VoucherData] | None = None
    """The vouchers that count. Here a voucher may lack its id, date or amount."""
    amount: Decimal | None = None
    stages: dict[str, tuple[int, Decimal | None]] = field(default_factory=dict)
    """How many vouchers are at each, and their amount."""


def read_change_outs(content: Content, factor_set: FactorSet, today: date) -> ChangeOutFile:
    """Reads counts or vouchers. Raises FileError with every problem in the file."""
    of_vouchers = file_columns(factor_set, today)
    sheet = read_sheet(content, names_of([*of_vouchers, COUNT]), required=("old_device", "new_device"))
    if "count" in sheet.columns:
        columns = [*device_columns(factor_set), COUNT]
        used = {column.key: sheet.columns[column.key] for column in columns}
        table = read_columns(replace(sheet, columns=used), columns, Choices())
        counts = tally(table, factor_set)
        return ChangeOutFile(counts, _notes(table, table.problems))

    table = read_rows(sheet, of_vouchers, Choices())
    check_vouchers(table, factor_set)
    notes = _notes(table, [*_unnamed_counts(sheet), *table.problems])
    every = records(table)
    active = [record for record in every if record.status == VoucherStatus.ACTIVE]
    notes.append("The file has no count column, so each row is one change-out.")
    for status, name in ((VoucherStatus.VOID, "Void"), (VoucherStatus.PENDING, "Waiting or issued")):
        if number := table.values["status"].count(status):
            notes.append(f"{name} vouchers not counted: {number:,}.")

    def dollars(vouchers: list[VoucherData]) -> Decimal | None:
        return sum((each.amount or Decimal(0) for each in vouchers), Decimal(0)) if "amount" in sheet.columns else None

    at_stage = {stage: [record for record in every if record.stage == stage] for stage in STAGE_LABELS}
    stages = {stage: (len(vouchers), dollars(vouchers)) for stage, vouchers in at_stage.items()}
    pairs = Counter((record.old_device, record.new_device) for record in active)
    counts = {ChangeOutType(*pair): count for pair, count in pairs.items()}
    return ChangeOutFile(counts, notes, active, dollars(active), stages)


def _notes(table: Table, problems: list[Problem]) -> list[str]:
    if problems:
        raise FileError(problems)
    return table.notes_with_unused_columns


def _unnamed_counts(sheet: Sheet) -> Iterable[Problem]:
    """Counting rows would be a silent misread if the counts are there under a name we do not know."""
    if "voucher_id" in sheet.columns:
        return
    for position, name in sheet.ignored.items():
        values = [row.at(position) for row in sheet.rows[:100] if row.at(position)]
        if (
            values
            and not _VOUCHER_COLUMN.search(" ".join(words(name)))
            and sum(map(_is_count, values)) * 2 >= len(values)
        ):
            yield Problem(
                f"The column {quoted(name)} holds numbers. If they are counts of change-outs, name it count. "
                "If each row is one change-out, remove it.",
                sheet.header.number,
            )


def _is_count(text: str) -> bool:
    try:
        parse_count(text)
    except NumberError:
        return False
    return True
