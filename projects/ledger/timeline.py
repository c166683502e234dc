"""Everything that happened to one applicant, in whichever ledgers they have been."""

from collections.abc import Sequence
from typing import NamedTuple

from projects.ledger.history import FieldChange, voucher_changes
from projects.models import Applicant, ApplicantEvent, LedgerChange, Mailing, Project, Voucher
from quantifier.methods.factors import FactorSet


class Step(NamedTuple):
    change: LedgerChange | ApplicantEvent | Mailing
    edits: Sequence[FieldChange] = ()


def voucher_timeline(voucher: Voucher, factor_set: FactorSet) -> list[Step]:
    applicant = voucher.project.applicants.filter(key=voucher.key).first()
    steps = _own_steps(applicant) if applicant else []
    ledgers = {(voucher.project, voucher.key)}
    for step in steps:
        if isinstance(step.change, ApplicantEvent) and step.change.left_project:
            ledgers.add((step.change.left_project, step.change.left_key))
    return _newest_first([*steps, *_ledger_steps(ledgers, factor_set)])


def applicant_timeline(applicant: Applicant) -> list[Step]:
    """The same for one who is in no ledger yet."""
    return _newest_first(_own_steps(applicant))


def _own_steps(applicant: Applicant) -> list[Step]:
    events = applicant.events.select_related("left_project")
    mailings = applicant.mailings.select_related("email")
    return [*map(Step, events), *map(Step, mailings)]


def _ledger_steps(ledgers: set[tuple[Project, str]], factor_set: FactorSet) -> list[Step]:
    """A step for each version of the voucher, with what it changed."""
    versions = []
    for project, key in ledgers:
        by_change = {each.added_in: each.record for each in project.vouchers.filter(key=key)}
        changes = project.ledger_changes.filter(number__in=by_change).order_by("number")
        versions += [(change, by_change[change.number]) for change in changes]
    if len(ledgers) > 1:
        versions.sort(key=lambda version: version[0].at)
    steps = []
    before = versions[0][1]
    for change, record in versions:
        steps.append(Step(change, voucher_changes(before, record, factor_set)))
        before = record
    return steps


def _newest_first(steps: list[Step]) -> list[Step]:
    return sorted(steps, key=lambda step: step.change.at)[::-1]
