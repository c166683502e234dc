"""Leaves out the rows of a file that would put an applicant in a second ledger."""

from dataclasses import replace

from projects.ledger.elsewhere import kept_elsewhere
from projects.models import Project
from projects.waiting_list.files import files_of_vouchers, is_same_applicant, vouchers_of
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.problems import Cause, quoted
from quantifier.spreadsheets.tables.vouchers import records
from quantifier.spreadsheets.tables.vouchers.households import details
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.stages import VoucherStage, VoucherStatus


def reject_those_elsewhere(project: Project, table: Table) -> None:
    if "key" not in table.values:
        return
    where = _waiting_in_other_ledgers(project, table) | kept_elsewhere(project)
    if not where:
        return
    own = set(project.vouchers.current().with_keys(where).values_list("key", flat=True))
    faults = []
    for place, key in enumerate(table.values["key"]):
        if key in where and key not in own:
            message = f"{quoted(table.values['voucher_id'][place])} {where[key]}."
            faults.append(table.fault(place, "voucher_id", message, Cause.ELSEWHERE))
    table.reject(faults)


def _waiting_in_other_ledgers(project: Project, table: Table) -> dict[str, str]:
    """The file's waiting rows that another of the district's projects has, waiting or further on."""
    keys = table.values["key"]
    places = {keys[place]: place for place, stage in enumerate(table.values["stage"]) if stage == VoucherStage.WAITING}
    method = project.program.method
    theirs = vouchers_of(project.district).exclude(project=project).filter(project__round__factor_set__method=method)
    others = files_of_vouchers(theirs.exclude(status=VoucherStatus.VOID).filter(key__any=list(places)))
    if not others:
        return {}
    given = records(table)
    given_details = details(table) or [{}] * len(given)
    found = {}
    for other in others:
        place = places[other.key]
        row = replace(other, record=given[place], details=HouseholdDetails(**given_details[place]))
        if other.project and is_same_applicant(row, other):
            found[other.key] = f"is already in {other.project.reference}. One waiting list serves all of your projects"
    return found
