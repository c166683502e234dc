"""Bringing applicants from wherever they wait into the ledger of the project that pays for them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from uuid import UUID

from projects.ledger import writing
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.reading import list_ids
from projects.ledger.writing import ChangeRequest
from projects.models import Applicant, LedgerChange, Project
from projects.models.applicants import APPLICATION_FIELDS
from projects.waiting_list.files import ApplicantFile, Identity
from projects.waiting_list.ordering import Place
from quantifier.accounts.models import User, actor_stamp
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData
from quantifier.vouchers.fields import LONGEST_ID
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import voucher_key


def passed_over(places: Sequence[Place], chosen: Sequence[Place]) -> list[Place]:
    """Those who are ahead of someone chosen, and are not chosen."""
    positions = {place.position for place in chosen}
    return [place for place in places[: max(positions, default=0)] if place.position not in positions]


def new_numbers(chosen: Sequence[Place], project: Project) -> dict[Identity, str]:
    """Another number for each applicant whose own the project has used for someone else."""
    identities = {file.identity for place in chosen for file in place.copies}
    taken = set(project.vouchers.current().values_list("key", flat=True))
    for key, *now in project.departures.values_list("left_key", "applicant__project", "applicant__key"):
        if tuple(now) not in identities:
            taken.add(key)
    numbers = {}
    for place in chosen:
        file = place.file
        if file.key in taken and not _copy_in(project, place):
            prefix = file.project.reference if file.project else file.district
            numbers[file.identity] = f"{prefix}-{file}"[:LONGEST_ID]
        taken.add(file.key)
    return numbers


def bring_into(
    project: Project, chosen: Sequence[Place], records: Mapping[Identity, VoucherData], user: User, token: UUID
) -> ChangeSet:
    """Takes them out of everywhere else, and gives the edits that put them in the project as these `records`.

    The caller holds the district's lock, and saves those edits in the same transaction or else rolls it back.
    """
    entries = []
    details = {}
    for place in chosen:
        record = records[place.file.identity]
        own = _copy_in(project, place)
        key = place.file.key if str(place.file) == record.voucher_id else voucher_key(record.voucher_id)
        entries.append(Entry(key, record, own.row if own else None))
        if known := _known_details(place.copies):
            details[key] = known
        _move_applicant(place, project, key, user)
    leaving = (file for place in chosen for file in place.copies if file.project != project)
    _take_out_of_ledgers(leaving, project, user, token)
    return ChangeSet(entries, details)


def _copy_in(project: Project, place: Place) -> ApplicantFile | None:
    return next((file for file in place.copies if file.project == project), None)


def _known_details(copies: Sequence[ApplicantFile]) -> dict[str, str]:
    """Each detail from the first copy that has it."""
    return {name: text for file in reversed(copies) for name, text in file.details._asdict().items() if text}


def _move_applicant(place: Place, project: Project, key: str, user: User) -> None:
    """Leaves one row for them, in the project, with the letters and events of every copy."""
    applicant, *others = (file.applicant() for file in place.copies)
    for other in others:
        other.events.update(applicant=applicant)
        other.mailings.update(applicant=applicant)
        other.delete()
    for file in place.copies:
        if file.project and file.project != project:
            applicant.events.create(
                summary=f"Moved from {file.project.reference} to {project.reference}",
                left_project=file.project,
                left_key=file.key,
                **actor_stamp(user),
            )
    emptied = {name: getattr(BLANK_VOUCHER, name) for name in APPLICATION_FIELDS} | HouseholdDetails()._asdict()
    Applicant.objects.filter(pk=applicant.pk).update(project=project, key=key, placement=None, **emptied)


def _take_out_of_ledgers(files: Iterable[ApplicantFile], destination: Project, user: User, token: UUID) -> None:
    for project, leaving in by_project(files).items():
        keys = [file.key for file in leaving]
        project.households.filter(key__any=keys).delete()
        project.household_changes.filter(key__any=keys).delete()
        summary = f"Moved to {destination.reference}, to be issued: {list_ids(list(map(str, leaving)))}"
        request = ChangeRequest(user=user, token=token, summary=summary, source=LedgerChange.Source.FORM)
        writing.save_change(project, ChangeSet(removes={file.key: file.row for file in leaving}), request)


def by_project(files: Iterable[ApplicantFile]) -> dict[Project, list[ApplicantFile]]:
    """Those that are in a ledger, by its project."""
    found = defaultdict(list)
    for file in files:
        if file.project:
            found[file.project].append(file)
    return found
