"""Vouchers written out: the ledger's exports, and blank templates with drop-downs."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

from xlsxwriter.utility import xl_range, xl_range_abs

from quantifier.methods import woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.tables.priorities import OTHERS
from quantifier.spreadsheets.tables.vouchers.columns import EXPORTED
from quantifier.spreadsheets.writing import Book, csv_file, new_book, unguarded
from quantifier.vouchers.priorities import PRIORITY_CATEGORIES, categories_in

_WIDTHS = {
    **dict.fromkeys(("old_device", "new_device", "priority", "priority_counted", "retailer", "household_name"), 26),
    **dict.fromkeys(("make_model", "category", "household_address", "household_email", "note"), 30),
    **dict.fromkeys(("household_mailing_address", "denial_reason"), 30),
    "project": 36,
}
_TEMPLATE_ROWS = 5000


def ledger_csv(rows: Iterable[Sequence[object]], keys: Sequence[str] = EXPORTED) -> bytes:
    return csv_file(chain([keys], rows))


def ledger_xlsx(rows: Iterable[Sequence[object]], keys: Sequence[str] = EXPORTED) -> bytes:
    with new_book() as book:
        add_ledger_sheet(book, rows, keys)
    return book.file.getvalue()


def add_ledger_sheet(book: Book, rows: Iterable[Sequence[object]], keys: Sequence[str] = EXPORTED) -> None:
    sheet = _voucher_sheet(book, keys, keys)
    for number, row in enumerate(rows, start=1):
        book.write(sheet, number, map(_keeping_its_apostrophe, row))


def _keeping_its_apostrophe(cell: object) -> object:
    """An import takes one apostrophe off text like '=A1, as a CSV export adds one."""
    return f"'{cell}" if isinstance(cell, str) and unguarded(cell) != cell else cell


def _voucher_sheet(book: Book, keys: Sequence[str], headings: Sequence[str], name: str = "Vouchers") -> Any:
    sheet = book.sheet(name, ())
    styles = dict.fromkeys(("voucher_id", "census_tract", "payment_reference"), book.text)
    styles |= dict.fromkeys(("amount", "total_cost"), book.dollars)
    for position, (key, heading) in enumerate(zip(keys, headings, strict=True)):
        style = book.day if key.endswith(("_on", "date")) else styles.get(key)
        sheet.set_column(position, position, max(14, len(heading) + 2, _WIDTHS.get(key, 0)), style)
    book.write(sheet, 0, headings, book.heading)
    sheet.freeze_panes(1, 1)
    return sheet


def readable_xlsx(rows: Iterable[Sequence[object]], columns: Sequence[Column]) -> bytes:
    """An export with labels in place of codes, filters and totals. Each row has a value for each column."""
    with new_book() as book:
        sheet = _voucher_sheet(book, [column.key for column in columns], [column.label for column in columns])
        sums = {position: Decimal(0) for position, column in enumerate(columns) if column.is_money}
        last = 0
        for last, row in enumerate(rows, start=1):
            cells = (_in_words(column, value) for column, value in zip(columns, row, strict=True))
            book.write(sheet, last, map(_keeping_its_apostrophe, cells))
            for position in sums:
                if isinstance(amount := row[position], Decimal):
                    sums[position] += amount
        sheet.autofilter(0, 0, last, len(columns) - 1)
        if last and sums:
            foot = last + 2  # after an empty row, so that sorting and filtering leave it in place
            book.write(sheet, foot, ["Total"], book.bold)
            style = book.style(bold=True, num_format="$#,##0.00")
            for position, total in sums.items():
                formula = f"=SUM({xl_range(1, position, last, position)})"
                sheet.write_formula(foot, position, formula, style, float(total))
    return book.file.getvalue()


def _in_words(column: Column, value: object) -> object:
    if column.key == OTHERS.key:
        return ", ".join(PRIORITY_CATEGORIES[key] for key in categories_in(str(value)))
    return column.options.get(value, value) if isinstance(value, str) else value


def voucher_template(columns: Sequence[Column], name: str = "Vouchers") -> bytes:
    with new_book() as book:
        sheet = _voucher_sheet(book, [column.key for column in columns], [column.label for column in columns], name)
        lists = book.sheet("Lists", ())
        lists.hide()
        for position, column in enumerate(columns):
            if column.options:
                sheet.set_column(position, position, max(len(column.label), *map(len, column.options.values())) + 2)
                book.write(lists, position, column.options.values())
                source = f"=Lists!{xl_range_abs(position, 0, position, len(column.options) - 1)}"
                sheet.data_validation(1, position, _TEMPLATE_ROWS, position, {"validate": "list", "source": source})
    return book.file.getvalue()


def counts_template(factor_set: FactorSet) -> bytes:
    with new_book() as book:
        sheet = book.sheet("Counts", (30, 34, 10))
        book.write(sheet, 0, ("Old device", "New device", "Count"), book.heading)
        for row, change_out in enumerate(woodsmoke.eligible_types(factor_set), start=1):
            book.write(sheet, row, (change_out.old_label, change_out.new_label, 0))
    return book.file.getvalue()
