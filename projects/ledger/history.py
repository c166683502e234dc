"""How one version of a voucher differs from another."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from projects.programs import PROGRAMS
from quantifier import formats
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.tables import priorities
from quantifier.spreadsheets.tables.vouchers.households import detail_columns
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.priorities import category_labels


@dataclass(frozen=True)
class FieldChange:
    label: str
    before: str
    after: str


def voucher_changes(before: VoucherData, after: VoucherData, factor_set: FactorSet) -> list[FieldChange]:
    changes = []
    for column in PROGRAMS[factor_set.method].vouchers.layout.columns(factor_set, date.max):
        if column.key in ("status", "denied"):  # the status that people see says both
            continue
        name, label = ("shown_status", "Status") if column.key == "stage" else (column.key, column.label)
        old = getattr(before, name)
        new = getattr(after, name)
        if old != new:
            changes.append(FieldChange(label, _shown(column, old), _shown(column, new)))
    return changes


def detail_changes(before: HouseholdDetails, changed: Mapping[str, str]) -> list[FieldChange]:
    """The changes to a household and its note."""
    return [
        FieldChange(column.label, getattr(before, column.key) or "empty", changed[column.key] or "empty")
        for column in detail_columns(with_households=True)
        if column.key in changed
    ]


def _shown(column: Column, value: Any) -> str:
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, Decimal):
        return formats.exact(value) if column.key == "certified_g_per_hr" else formats.money(value)
    if column is priorities.OTHERS:
        return category_labels(value) or "empty"
    return str(column.options.get(value, value or "empty"))
