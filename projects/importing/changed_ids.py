"""Asks about a row with a new id that seems to be a saved voucher, as when Excel has turned its id into a date."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from projects.importing.differences import VoucherValues
from projects.importing.vouchers import saved_by_number
from projects.ledger import households
from projects.ledger.keys import same_keys
from projects.ledger.saved import current_vouchers
from projects.models import Project
from quantifier.methods.calculation import first_few
from quantifier.spelling import name_order
from quantifier.spreadsheets.cells.ambiguous_rows import COUNT_THEM, MATCH_THEM
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import Cause, WarningNote, quoted
from quantifier.spreadsheets.tables.vouchers import records
from quantifier.spreadsheets.tables.vouchers.households import details
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import spreadsheet_forms, voucher_key

_DATES = ("applied_on", "issued_on", "installed_on")
_TELLING = (*_DATES, "amount", "old_device", "new_device", "category", "county", "census_tract", "make_model")
"""Two rows that differ in any of these are of different vouchers."""
_MOST_COMPARED = 50
_DIGITS_EXCEL_KEEPS = 15


class _Pair(NamedTuple):
    row: VoucherValues
    saved: VoucherValues

    @property
    def saved_id(self) -> str:
        return self.saved.record.voucher_id

    @property
    def may_be_twins(self) -> bool:
        """Whether they could well be two, as when WS-14 and WS-15 are installed on one day. Excel makes no such id."""
        if set(_id_signs(self.row)) & set(_id_signs(self.saved)) or (_name(self.row) and _name(self.saved)):
            return False
        ours, theirs = (_pattern(each.record.voucher_id) for each in self)
        return ours == theirs and not (self.saved_id.isdigit() and len(self.saved_id) > _DIGITS_EXCEL_KEEPS)


def _pattern(voucher_id: str) -> str:
    return re.sub(r"[^\W\d]+", "A", re.sub("[0-9]+", "9", voucher_id))


def read_asking_about_ids(project: Project, read: Callable[[Choices], Table], choices: Choices) -> Table:
    """Reads a file. A row that seems to be a saved voucher waits until a person says whether it is."""
    table = read(choices)
    pairs = _matches(project, table) if "key" in table.values else {}
    matches = {place: pair.saved_id for place, pair in pairs.items() if not pair.may_be_twins}
    twins = {place: pair.saved_id for place, pair in pairs.items() if pair.may_be_twins}
    warnings = [_twins_note(table, twins)] if twins else []
    table.notes += warnings
    if not matches:
        return table
    saved_ids = {table.rows[place].number: voucher_id for place, voucher_id in matches.items()}
    answer = choices.answers.get(Cause.MAYBE_SAVED)
    if answer == MATCH_THEM:  # it is read again, since a row's stage depends on its saved voucher
        corrected = {("voucher_id", number): voucher_id for number, voucher_id in saved_ids.items()}
        table = read(replace(choices, mends={**choices.mends, **corrected}))
        table.notes += warnings
    elif answer != COUNT_THEM:
        faults = []
        for place, voucher_id in matches.items():
            message = f"It matches the saved voucher {quoted(voucher_id)}, which this file does not have."
            faults.append(table.fault(place, "voucher_id", message, Cause.MAYBE_SAVED))
        table.reject(faults)
    table.saved_ids = saved_ids
    table.doubts[Cause.MAYBE_SAVED] = list(saved_ids)
    return table


def _twins_note(table: Table, twins: Mapping[int, str]) -> WarningNote:
    ids = table.values["voucher_id"]
    pairs = first_few([f"{quoted(ids[place])} and {quoted(saved_id)}" for place, saved_id in twins.items()])
    return WarningNote(
        f"Are these different vouchers: {pairs}? The new one has the same details as the saved one, which this file "
        "does not have. If they are one voucher, correct its id in your file first, or it will count twice."
    )


def _matches(project: Project, table: Table) -> dict[int, _Pair]:
    """The saved voucher that each new row seems to be, by the row's place."""
    saved = current_vouchers(project)
    keys = same_keys(table.values["key"], saved)
    if not saved or saved.keys() >= set(keys):
        return {}
    given = records(table)
    by_number = saved_by_number(table, keys, given, saved)
    in_file = {*keys, *by_number.values(), *same_keys(_keys_of_every_row(table), saved)}
    saved_details = households.details_of(project)
    missing = {
        key: VoucherValues(each.record, saved_details.get(key, HouseholdDetails()))
        for key, each in saved.items()
        if key not in in_file
    }
    if not missing:
        return {}
    given_details = details(table) or [{}] * len(given)
    new = {
        place: VoucherValues(given[place], HouseholdDetails(**given_details[place]))
        for place, key in enumerate(keys)
        if key not in saved and key not in by_number
    }
    return {place: _Pair(new[place], missing[key]) for place, key in _paired(new, missing).items()}


def _keys_of_every_row(table: Table) -> Iterable[str]:
    """A row with a problem still names its voucher."""
    sheet = table.sheet
    return (voucher_key(sheet.shown(row, sheet.columns["voucher_id"])) for row in sheet.rows)


def _paired(new: Mapping[int, VoucherValues], missing: Mapping[str, VoucherValues]) -> dict[int, str]:
    """Pairs rows with vouchers, each once at most, on the surest sign first."""
    pairs: dict[int, str] = {}
    for signs_of, must_agree in ((_id_signs, True), (_id_signs, False), (_row_signs, True)):
        paired = set(pairs.values())
        by_sign: dict[object, dict[str, VoucherValues]] = defaultdict(dict)
        for key, voucher in missing.items():
            if key not in paired:
                for sign in signs_of(voucher):
                    by_sign[sign][key] = voucher
        for place, row in new.items():
            if place in pairs:
                continue
            alike = (each for sign in signs_of(row) for each in by_sign.get(sign, {}).items())
            fitting = (key for key, voucher in islice(alike, _MOST_COMPARED) if not must_agree or _agree(row, voucher))
            if found := next(fitting, None):
                pairs[place] = found
                for sign in signs_of(missing[found]):
                    by_sign[sign].pop(found, None)
    return dict(sorted(pairs.items()))


def _id_signs(voucher: VoucherValues) -> list[object]:
    return spreadsheet_forms(voucher_key(voucher.record.voucher_id))


def _row_signs(voucher: VoucherValues) -> list[object]:
    """A date with an amount, or a name with an address. Less than that is often the same by chance."""
    signs: list[object] = []
    if voucher.record.amount is not None:
        signs += [(name, voucher.value(name), voucher.record.amount) for name in _DATES if voucher.value(name)]
    if voucher.details.household_name and voucher.details.household_address:
        signs.append((_name(voucher), voucher.details.household_address.casefold()))
    return signs


def _name(voucher: VoucherValues) -> frozenset[str]:
    return frozenset(name_order(voucher.details.household_name))


def _agree(row: VoucherValues, voucher: VoucherValues) -> bool:
    """Whether they are the same in all that both have."""
    pairs = [(row.value(name), voucher.value(name)) for name in _TELLING]
    pairs.append((_name(row), _name(voucher)))
    return all(ours == theirs for ours, theirs in pairs if ours and theirs)
