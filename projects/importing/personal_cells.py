"""Asks about a household's name, phone or email in a cell that reviewers would read."""

from collections.abc import Iterator

from projects.ledger import households
from projects.ledger.saved import current_vouchers
from projects.models import Project
from quantifier.spreadsheets.cells.ambiguous_rows import COUNT_THEM
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.personal import SHARED_TEXTS, personal_in, places_with_household
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.problems import Cause
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import voucher_key

_WITHHELD = "the household's name or phone number"


def ask_about_personal_cells(project: Project, table: Table, choices: Choices) -> None:
    """Their rows wait until the cells are fixed, or a person says that they are no household's."""
    if "key" not in table.values:
        return
    table.personal = {(key, number): what for key, number, what in _personal_cells(project, table, choices)}
    if not table.personal:
        return
    saved = current_vouchers(project, key__any=table.values["key"])
    faults = []
    for place, row in enumerate(table.rows):
        before = saved.get(table.values["key"][place])
        for key in SHARED_TEXTS:
            if not (what := table.personal.get((key, row.number))):
                continue
            is_saved = before and (key == "voucher_id" or getattr(before.record, key) == table.values[key][place])
            if not is_saved:
                message = f"This seems to hold {what}, and CAPCOA can read it."
                faults.append(table.fault(place, key, message, Cause.PERSONAL))
    if faults:
        table.doubts[Cause.PERSONAL] = [table.rows[place].number for place, _ in faults]
    if choices.answers.get(Cause.PERSONAL) != COUNT_THEM:
        table.reject(faults)


def _personal_cells(project: Project, table: Table, choices: Choices) -> Iterator[tuple[str, int, str]]:
    """The column, the row's number and what it holds. Faulty rows are looked at too, as the history names them."""
    sheet = table.sheet
    keys = [key for key in SHARED_TEXTS if key in sheet.columns]
    saved = households.details_of(project) if project.district.keeps_households else {}
    name_columns = [
        key for key in ("household_first_name", "household_name", "household_last_name") if key in sheet.columns
    ]
    by_text: dict[str, str] = {}
    for row in sheet.rows:
        texts = [choices.mends.get((key, row.number)) or sheet.cell(row, key) for key in keys]
        known = (
            saved.get(voucher_key(sheet.cell(row, "voucher_id")), HouseholdDetails()) if saved else HouseholdDetails()
        )
        name = " ".join(sheet.cell(row, key) for key in name_columns).strip() or known.household_name
        phone = sheet.cell(row, "household_phone") or known.household_phone
        own = places_with_household(texts, name, phone)
        for place, (key, text) in enumerate(zip(keys, texts, strict=True)):
            if text not in by_text:
                by_text[text] = personal_in(text)
            what = by_text[text] or (personal_in(text, name, phone) if place in own else "")
            is_named = (
                row.number in sheet.grid.named.get(sheet.columns[key], ()) and (key, row.number) not in choices.mends
            )
            if what or is_named:
                yield key, row.number, what or _WITHHELD
