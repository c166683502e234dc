"""The columns of a voucher list, for each program."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial

from quantifier.california import COUNTY_CODES
from quantifier.methods import lawn_garden
from quantifier.methods.calculation import InputError
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.cells.columns import Column, needed, not_an_error, one_of, says_nothing, yes_or_no
from quantifier.spreadsheets.cells.dates import date_parser
from quantifier.spreadsheets.cells.numbers import parse_count, parse_dollars, parse_quantity
from quantifier.spreadsheets.cells.places import parse_county, parse_tract
from quantifier.spreadsheets.cells.stages import parse_stage
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.problems import Cause, quoted
from quantifier.spreadsheets.tables import headings, lawn_garden_file, priorities
from quantifier.spreadsheets.tables.change_outs import device_columns, reject_ineligible
from quantifier.spreadsheets.writing import unguarded
from quantifier.vouchers.data import CORE_FIELDS, VoucherData
from quantifier.vouchers.fields import (
    EMISSION_RATE,
    FORMS,
    LONGEST_ID,
    LONGEST_MODEL,
    LONGEST_NAME,
    MOST_DOLLARS,
    MOST_UNITS,
    RATE_PLACES,
    YES_OR_NO,
)
from quantifier.vouchers.stages import SHOWN_LABELS, VoucherStatus

_SHORTENED = re.compile(r"[0-9](\.[0-9]+)?E\+[0-9]+")
_NO_CENTS = Decimal("0.00")
_PLAIN_ID = re.compile(rf"[A-Za-z0-9-]{{0,{LONGEST_ID - 1}}}[0-9]"), str
_PLAIN_AMOUNT = re.compile(r"[0-9]{1,6}(\.[0-9]{1,2})?"), lambda text: Decimal(text) + _NO_CENTS
_ROUGHLY = {
    VoucherStatus.ACTIVE.value: "Installed or paid",
    VoucherStatus.VOID.value: "Canceled or expired",
    VoucherStatus.PENDING.value: "Waiting or issued",
}
_LAST_DAY = date(2100, 12, 31)


def parse_id(text: str) -> str:
    if text[0].isdigit() and _SHORTENED.fullmatch(text):
        raise ValueError(f"{quoted(text)} is an id that Excel has shortened. Format the column as text and retype it.")
    return _short_text(text, LONGEST_ID)


def parse_model(text: str) -> str:
    return "" if says_nothing(text) else _short_text(text, LONGEST_MODEL)


def _short_text(text: str, longest: int) -> str:
    text = " ".join(not_an_error(text).split())
    if len(text) > longest:
        raise ValueError(f"{quoted(text)} is too long. Use at most {longest} characters.")
    return text


def parse_amount(text: str) -> Decimal:
    amount = parse_dollars(text)
    if amount > MOST_DOLLARS:
        raise ValueError(f"{quoted(text)} is too much for one change-out. Check for a typo.")
    return amount


def parse_rate(text: str) -> Decimal:
    return parse_quantity(re.sub(r"(?i) ?g(rams)? ?(/|per) ?h(ou)?r?$", "", text), EMISSION_RATE, RATE_PLACES)


def parse_units(text: str) -> int:
    if not (units := parse_count(text, MOST_UNITS)):
        raise ValueError("A voucher is for at least one unit.")
    return units


def text_column(key: str, label: str, names: headings.Names, longest: int = LONGEST_NAME) -> Column:
    return Column(key, label, names, lambda text: _short_text(unguarded(text), longest), blank="", is_text=True)


AMOUNT_PAID = Column("amount_paid", "Amount paid", headings.AMOUNTS_PAID, parse_amount, is_money=True, may_wait=True)
"""Only a file has it, beside the amount that was approved."""


def _shared(today: date) -> dict[str, Column]:
    day = partial(Column, parser_for=partial(date_parser, today=today), is_date=True, may_wait=True)
    money = partial(Column, parse=parse_amount, is_money=True, may_wait=True, plainly=_PLAIN_AMOUNT)
    stage = partial(Column, parse=parse_stage, blank="", options=SHOWN_LABELS | _ROUGHLY)
    columns = [
        needed(
            "voucher_id",
            "Voucher ID",
            headings.IDS,
            lambda text: parse_id(unguarded(text)),
            is_id=True,
            plainly=_PLAIN_ID,
        ),
        day("installed_on", "Installed on", headings.INSTALLED, required=True, filled=True),
        Column("make_model", "Make and model", headings.MODELS, lambda text: parse_model(unguarded(text)), blank=""),
        Column("county", "County", ("county name",), parse_county, blank="", options={n: n for n in COUNTY_CODES}),
        Column("census_tract", "Census tract", headings.TRACTS, parse_tract, blank="", may_wait=True),
        money("amount", "Amount", headings.AMOUNTS, required=True, filled=True),
        money("total_cost", "Total cost", headings.COSTS),
        day("old_device_destroyed_on", "Old device destroyed on", headings.DESTROYED),
        stage("status", "Status", headings.STATUS),
        stage("stage", "Status (second column)", headings.STAGE),
        day("applied_on", "Applied on", headings.APPLIED),
        day("issued_on", "Issued on", headings.ISSUED),
        day("expires_on", "Expires on", headings.EXPIRES, parser_for=partial(date_parser, today=_LAST_DAY)),
        day("paid_on", "Paid on", headings.PAID),
        text_column("retailer", "Retailer", headings.RETAILERS),
        text_column("payment_reference", "Check or warrant number", headings.PAYMENTS),
        Column("denied", "Denied", (), yes_or_no, blank="", options=YES_OR_NO),
    ]
    return {column.key: column for column in columns}


def _in_order(shared: dict[str, Column], own: list[Column]) -> list[Column]:
    by_key = shared | {column.key: column for column in own}
    return [by_key[key] for key in VoucherData._fields if key in by_key]


def voucher_columns(factor_set: FactorSet, today: date) -> list[Column]:
    """A voucher's columns for change-outs, in the order of `VoucherData`."""
    shared = _shared(today)
    form = partial(Column, parse=one_of(FORMS, {"stove": ["freestanding"]}), blank="", options=FORMS)
    own = [
        *(replace(each, blank="", may_wait=True) for each in device_columns(factor_set)),
        form("old_form", "Old device: freestanding or insert?", ("old stove or insert",)),
        form("new_form", "New device: freestanding or insert?", ("new stove or insert",)),
        Column("certified_g_per_hr", EMISSION_RATE.label, headings.RATES, parse_rate, may_wait=True),
        priorities.PRIORITY,
        priorities.OTHERS,
        replace(
            shared["old_device_destroyed_on"],
            key="retention_agreement_on",
            label="Retention agreement signed",
            names=headings.AGREED,
        ),
        Column("primary_heat", "Primary heat", headings.HEAT, yes_or_no, blank="", options=YES_OR_NO, may_wait=True),
    ]
    return _in_order(shared, own)


def _equipment_columns(factor_set: FactorSet, today: date) -> list[Column]:
    shared = _shared(today)
    (category, count, life, _) = lawn_garden_file.COLUMNS
    own = [
        replace(shared["installed_on"], names=(*headings.INSTALLED, *headings.PURCHASED)),
        replace(shared["amount"], names=(*headings.AMOUNTS, "grant", "total grant")),
        replace(shared["old_device_destroyed_on"], label="Old equipment destroyed on"),
        replace(category, blank="", may_wait=True),
        Column("units", "Units", ("count", *count.names), parse_units, may_wait=True, is_count=True),
        replace(life, may_wait=True),
    ]
    return _in_order(shared, own)


def _check_change_outs(table: Table, factor_set: FactorSet) -> None:
    if {"old_device", "new_device"} <= table.values.keys():
        rows = zip(*(table.values[key] for key in ("status", "old_device", "new_device")), strict=True)
        reject_ineligible(
            table, factor_set, (status != VoucherStatus.VOID and old and new for status, old, new in rows)
        )
    priorities.gather(table)


def _check_equipment(table: Table, factor_set: FactorSet) -> None:
    faults = []
    rows = zip(*(table.values.get(key, ()) for key in ("status", "category", "project_life")), strict=False)
    for place, (status, category, life) in enumerate(rows):
        try:
            if category and status != VoucherStatus.VOID:
                lawn_garden.checked(lawn_garden.Equipment(category, 1, life), factor_set)
        except InputError as error:
            faults.append(table.fault(place, "project_life", str(error), Cause.UNREADABLE))
    table.reject(faults)


@dataclass(frozen=True)
class VoucherLayout:
    columns: Callable[[FactorSet, date], list[Column]]
    check: Callable[[Table, FactorSet], None]
    """Takes out the rows that the method does not allow."""
    exported: Sequence[str]
    flags: Sequence[Column] = ()
    """The yes/no columns that only a file has."""


_PROGRESS_COLUMNS = ("stage", "applied_on", "issued_on", "expires_on", "paid_on", "retailer", "payment_reference")
# `priority_counted` is worked out from the tract list, so an import leaves it aside. New columns go last.
EXPORTED = (
    *(name for name in CORE_FIELDS if name != "other_priorities"),
    "priority_counted",
    "other_priorities",
    *_PROGRESS_COLUMNS,
    "primary_heat",
)
CHANGE_OUTS = VoucherLayout(voucher_columns, _check_change_outs, EXPORTED, priorities.FLAGS)
EQUIPMENT = VoucherLayout(
    _equipment_columns,
    _check_equipment,
    (
        "voucher_id",
        "installed_on",
        "category",
        "units",
        "project_life",
        "make_model",
        "county",
        "census_tract",
        "amount",
        "total_cost",
        "old_device_destroyed_on",
        "status",
        *_PROGRESS_COLUMNS,
    ),
)
