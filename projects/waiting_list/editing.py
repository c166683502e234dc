"""Changes to the waiting list, other than issuing. Each caller holds the district's lock."""

from collections.abc import Mapping, Sequence
from uuid import UUID

from django.utils.crypto import salted_hmac

from projects.ledger import households, writing
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.numbering import next_in_district
from projects.ledger.reading import list_ids
from projects.ledger.writing import ChangeRequest
from projects.models import Applicant, ApplicantEvent, LedgerChange
from projects.models.applicants import APPLICATION_FIELDS
from projects.waiting_list.files import vouchers_of
from projects.waiting_list.issuing import by_project
from projects.waiting_list.ordering import Place, placement_at
from quantifier.accounts import audit
from quantifier.accounts.models import District, User, actor_stamp
from quantifier.errors import RefusedError
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.fields import YES
from quantifier.vouchers.households import CONTACT_FIELDS, HouseholdDetails
from quantifier.vouchers.ids import lookalike_key, voucher_key
from quantifier.vouchers.stages import VoucherStage


def token_for(form_token: UUID, *content: object) -> UUID:
    """The same for a repeated click, and another for a form that is sent again with other content."""
    return UUID(bytes=salted_hmac(__name__, repr((form_token, content)), algorithm="sha256").digest()[:16])


def find_repeat(district: District, token: UUID) -> ApplicantEvent | None:
    return ApplicantEvent.objects.filter(applicant__district=district, token=token).first()


def numbers_in_use(district: District, method: str) -> set[str]:
    """The keys of the district's applicants to one program, in every project and in none."""
    vouchers = vouchers_of(district).filter(project__round__factor_set__method=method)
    listed = district.applicants.filter(method=method, project=None)
    return {lookalike_key(key) for rows in (vouchers, listed) for key in rows.values_list("key", flat=True)}


def add(
    user: User,
    district: District,
    method: str,
    applications: Sequence[tuple[VoucherData, HouseholdDetails]],
    token: UUID,
) -> list[Applicant]:
    """Puts applicants on the list, in no project. One with no number gets the next."""
    in_use = numbers_in_use(district, method)
    added = []
    for record, details in applications:
        _check_may_keep(district, details._asdict())
        number = record.voucher_id or next_in_district(district.code, method)
        if not number:
            raise RefusedError("Enter a number for this applicant.")
        key = lookalike_key(voucher_key(number))
        if key in in_use:
            raise RefusedError(f"Another applicant has the number {number}.")
        in_use.add(key)
        values = _columns(record._replace(voucher_id=number)) | details._asdict()
        added.append(Applicant.objects.create(district=district, method=method, key=key, **values))
    stamp = {"summary": "Added to the waiting list", "token": token, **actor_stamp(user)}
    ApplicantEvent.objects.bulk_create(ApplicantEvent(applicant=each, **stamp) for each in added)
    return added


def update(user: User, applicant: Applicant, record: VoucherData, details: Mapping[str, str], summary: str) -> None:
    """Changes one who is in no project."""
    _check_may_keep(District.objects.get(pk=applicant.district_id), details)
    Applicant.objects.filter(pk=applicant.pk).update(**_columns(record), **details)
    applicant.events.create(summary=summary, **actor_stamp(user))


def _columns(record: VoucherData) -> dict[str, object]:
    return {name: getattr(record, name) for name in APPLICATION_FIELDS}


def _check_may_keep(district: District, details: Mapping[str, str]) -> None:
    if not district.keeps_households and any(details.get(name) for name in CONTACT_FIELDS):
        raise RefusedError("Household details have just been turned off, so they cannot be saved.")


def erase(user: User, applicant: Applicant) -> None:
    """Erases the household and note of one who is in no project."""
    update(user, applicant, applicant.record, HouseholdDetails()._asdict(), "Erased the household details")
    households.erase_correspondence(Applicant.objects.filter(pk=applicant.pk))
    households.forget_searches(applicant.district)
    audit.record(user, applicant.district, "Erased the household details of an applicant")


def deny(user: User, chosen: Sequence[Place], reason: str, token: UUID) -> None:
    files = [file for place in chosen for file in place.copies]
    details = {"denial_reason": reason}
    for file in files:
        if file.project is None:
            update(user, file.applicant(), _denied(file.record), details, "Denied")
    for project, its_files in by_project(files).items():
        entries = [Entry(file.key, _denied(file.record), file.row) for file in its_files]
        summary = f"Denied {list_ids(list(map(str, its_files)))}"
        request = ChangeRequest(user=user, token=token, summary=summary, source=LedgerChange.Source.FORM)
        writing.save_change(project, ChangeSet(entries, {file.key: details for file in its_files}), request)


def _denied(record: VoucherData) -> VoucherData:
    return record.replace(stage=VoucherStage.CANCELLED, denied=YES)


def move(
    user: User, district: District, places: Sequence[Place], place: Place, position: int | None, reason: str
) -> None:
    """Moves one applicant to a position, or with None back to where their application puts them."""
    others = [each for each in places if each is not place]
    applicant = place.file.applicant()
    applicant.placement = placement_at(position, others, district) if position and others else None
    applicant.save(update_fields=["placement"])
    summary = f"Moved from position {place.position} to {position or 'the order of application'}"
    applicant.events.create(summary=summary, reason=reason, **actor_stamp(user))


def set_priority_first(user: User, district: District, is_on: bool) -> None:
    if District.objects.filter(pk=district.pk).exclude(serves_priority_first=is_on).update(serves_priority_first=is_on):
        order = "with priority populations first" if is_on else "by date of application alone"
        audit.record(user, district, f"Ordered the waiting list {order}")
