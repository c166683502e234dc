"""Households' details and vouchers' notes. Only the lead district's own pages and files may call this."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from django.core.cache import cache
from django.db import transaction
from django.db.models import Count, OuterRef, Q, QuerySet

from projects import state
from projects.ledger.reading import last_change
from projects.models import (
    Applicant,
    ApplicantEvent,
    Household,
    HouseholdChange,
    LedgerChange,
    Mailing,
    Project,
    Voucher,
)
from projects.programs.vouchers import Check
from quantifier import search
from quantifier.accounts import audit
from quantifier.accounts.models import District, User
from quantifier.addresses import StreetAddress, parse_address
from quantifier.errors import RefusedError
from quantifier.mail.models import Email
from quantifier.vouchers.households import CONTACT_FIELDS, SEARCHED_FIELDS, HouseholdDetails

SAME_ADDRESS = "same-address"
_Kind = HouseholdChange.Kind


def details_of(project: Project, keys: Collection[str] | None = None) -> dict[str, HouseholdDetails]:
    rows = project.households.all() if keys is None else project.households.filter(key__any=list(keys))
    return {row[0]: HouseholdDetails._make(row[1:]) for row in rows.values_list("key", *HouseholdDetails._fields)}


def save(project: Project, changes: Mapping[str, Mapping[str, str]], change: LedgerChange | None = None) -> None:
    """Saves the details that change, by voucher key. The caller holds the project's lock."""
    district = District.objects.select_for_update(no_key=True).get(pk=project.district_id)
    if not district.keeps_households and any(each.get(name) for each in changes.values() for name in CONTACT_FIELDS):
        raise RefusedError("Household details have just been turned off, so they cannot be saved.")
    before = details_of(project, changes)
    after = {key: before.get(key, HouseholdDetails())._replace(**each) for key, each in changes.items()}
    project.households.filter(key__any=list(before)).delete()
    rows = (
        Household(project=project, key=key, street=_street(each.household_address), **each._asdict())
        for key, each in after.items()
        if any(each)
    )
    Household.objects.bulk_create(rows, batch_size=2000)
    if change and change.source != LedgerChange.Source.UNDO:
        _record(change, before, after)


def _street(address: str) -> str:
    return parse_address(address).start if address else ""


def _record(
    change: LedgerChange, before: Mapping[str, HouseholdDetails], after: Mapping[str, HouseholdDetails]
) -> None:
    """A household that an import brings with its voucher replaces nothing, and needs no record."""
    project = change.project
    keys = list(after)
    if change.is_import:
        earlier = project.vouchers.as_of_change(change.number - 1).with_keys(keys)
        keys = list(earlier.values_list("key", flat=True))
    kind = _Kind.IMPORT if change.is_import else _Kind.EDIT
    rows = []
    for key in keys:
        old = before.get(key, HouseholdDetails())._asdict()
        names = [name for name, text in after[key]._asdict().items() if text != old[name]]
        replaced = {name: old[name] if change.is_import else "" for name in names}
        rows.append(HouseholdChange(project=project, key=key, number=change.number, kind=kind, replaced=replaced))
    HouseholdChange.objects.bulk_create(rows, batch_size=2000)


@transaction.atomic
def erase(user: User, project: Project, voucher: Voucher | None = None) -> None:
    """Erases households and their notes, and any upload or search that is waiting for this project."""
    state.lock(project)
    which = Q(key=voucher.key) if voucher else Q()
    _record_erasure(project, which, HouseholdDetails._fields)
    project.households.filter(which).delete()
    erase_correspondence(project.applicants.filter(which))
    _forget(f":{project.reference}")
    forget_searches(project.district)
    audit.record(user, project.reference, f"Erased the household details of {'a' if voucher else 'every'} voucher")


def erase_correspondence(applicants: QuerySet[Applicant]) -> None:
    """Erases their emails, and the reasons in their events. That a letter was printed is kept."""
    emailed = Mailing.objects.filter(applicant__in=applicants, how=Mailing.How.EMAILED)
    emails = list(emailed.values_list("email", flat=True))
    emailed.delete()
    Email.objects.filter(pk__in=emails).delete()
    ApplicantEvent.objects.filter(applicant__in=applicants).update(reason="")


def whole_district(district: District) -> str:
    """What stands for a project's reference in the keys of a district-wide search or upload."""
    return f"{district.code}-all"


def forget_searches(district: District) -> None:
    _forget(f":{whole_district(district)}")


def lock_district(district: District) -> list[Project]:
    """Locks all of a district's projects, and then the district, in the order that a save takes them."""
    projects = list(district.projects.select_for_update().order_by("pk"))
    district.refresh_from_db(from_queryset=District.objects.select_for_update(no_key=True))
    return projects


def is_undecided(district: District) -> bool:
    """Whether a district that is starting its first ledger should be asked about household details."""
    if district.keeps_households or district.has_answered_on_households:
        return False
    return not Voucher.objects.filter(project__district=district).exists()


def note_answered(district: District) -> None:
    District.objects.filter(pk=district.pk).update(has_answered_on_households=True)


@transaction.atomic
def set_keeps_households(user: User, district: District, is_on: bool) -> None:
    """Turning them off erases them in every project, but for the notes."""
    projects = lock_district(district)
    if District.objects.filter(pk=district.pk).exclude(keeps_households=is_on).update(keeps_households=is_on):
        audit.record(user, district, f"Turned {'on' if is_on else 'off and erased'} household details")
    note_answered(district)
    if not is_on:
        for project in projects:
            _record_erasure(project, Q(), CONTACT_FIELDS)
        rows = Household.objects.filter(project__district=district)
        rows.filter(note="", denial_reason="").delete()
        rows.update(street="", **dict.fromkeys(CONTACT_FIELDS, ""))
        district.applicants.update(**dict.fromkeys(CONTACT_FIELDS, ""))
        erase_correspondence(district.applicants.all())
        _forget(f":{district.code}-")


def _record_erasure(project: Project, which: Q, names: Collection[str]) -> None:
    """Records an erasure, so that no import undoes it unasked. What imports had replaced is erased too."""
    erased = dict.fromkeys(names, "")
    imports = list(project.household_changes.filter(which, kind=_Kind.IMPORT))
    for each in imports:
        each.replaced = {name: erased.get(name, text) for name, text in each.replaced.items()}
    HouseholdChange.objects.bulk_update(imports, ["replaced"], batch_size=2000)

    has_any = ~Q(**erased)
    keys = set(project.households.filter(which, has_any).values_list("key", flat=True))
    keys.update(each.key for each in imports)
    number = last_change(project) + 1
    rows = (
        HouseholdChange(project=project, key=key, number=number, kind=_Kind.ERASURE, replaced=erased) for key in keys
    )
    HouseholdChange.objects.bulk_create(rows, batch_size=2000)


def _forget(part_of_key: str) -> None:
    cache.delete_containing(part_of_key)  # type: ignore[attr-defined]


def matching(project: Project, text: str) -> QuerySet[Household, str]:
    """The keys of those that have each word of this text."""
    return project.households.filter(search.every_word(text, SEARCHED_FIELDS)).values_list("key", flat=True)


class _Home(NamedTuple):
    reference: str
    key: str
    voucher_id: str
    address: StreetAddress


def same_address(project: Project) -> list[Check]:
    """A warning that no report carries: another voucher that is not void, in any of the district's projects."""
    if not project.district.keeps_households:
        return []
    messages = {}
    for homes in _homes_alike(project):
        for home in homes:
            others = (each for each in homes if each is not home and home.address.is_same_as(each.address))
            if home.reference == project.reference and (other := next(others, None)):
                where = "" if other.reference == project.reference else f" in {other.reference}"
                messages[home.key] = f"Same address as voucher {other.voucher_id}{where}"
    if not messages:
        return []
    faulty = Q(key__any=list(messages))
    return [Check(SAME_ADDRESS, False, "Second voucher at one address", faulty, lambda each: messages[each.key], True)]


def _homes_alike(project: Project) -> list[list[_Home]]:
    """The district's homes that have a voucher, in groups whose addresses start alike."""
    ours = Household.objects.filter(project__district=project.district_id).exclude(street="")
    shared = ours.values("street").annotate(n=Count("pk")).filter(n__gt=1).values("street")
    live = Voucher.objects.current().not_void().filter(project=OuterRef("project"), key=OuterRef("key"))
    rows = ours.filter(street__in=shared).annotate(own_id=live.values("voucher_id"))
    groups = defaultdict(list)
    for row in rows.values_list("street", "household_address", "project__reference", "key", "own_id", named=True):
        if row.own_id:
            home = _Home(row.project__reference, row.key, row.own_id, parse_address(row.household_address))
            groups[row.street].append(home)
    return list(groups.values())
