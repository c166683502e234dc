"""What is on file for an applicant, whether it is in a ledger or not yet in any."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from projects.ledger.selection import row_numbers
from projects.ledger.summary import good_through
from projects.models import Applicant, Household, Project, Voucher
from projects.programs import PROGRAMS, Program
from projects.programs.vouchers import VoucherType
from quantifier.accounts.models import District
from quantifier.spelling import name_order
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.households import HouseholdDetails

Identity = tuple[int | None, str]
"""An applicant's project, if any, and key. Two projects may each have a voucher 1."""


@dataclass(frozen=True, repr=False)  # it holds names, which must never reach a log
class ApplicantFile:
    district: str
    method: str
    project: Project | None
    row: int
    """Of the voucher's version, or with no project, of the `Applicant`."""
    key: str
    record: VoucherData
    details: HouseholdDetails

    def __str__(self) -> str:
        return self.record.voucher_id

    @property
    def identity(self) -> Identity:
        return self.project.pk if self.project else None, self.key

    @property
    def reference(self) -> str:
        """How an address or a form names it."""
        return str(self.row) if self.project else f"a{self.row}"

    @property
    def url(self) -> str:
        if self.project:
            return reverse("voucher", args=[self.project.reference, self.row])
        return reverse("applicant", args=[self.row])

    @property
    def program(self) -> Program:
        return PROGRAMS[self.method]

    @property
    def replacement(self) -> str:
        return self.program.vouchers.name(VoucherType.of(self.record))

    @property
    def good_through(self) -> date | None:
        return good_through(self.record, self.project.round) if self.project else None

    @property
    def is_past_expiration(self) -> bool:
        return self.good_through is not None and self.good_through < timezone.localdate()

    def applicant(self) -> Applicant:
        """The row that keeps their letters and events, which is made if need be."""
        if self.project is None:
            return Applicant.objects.get(pk=self.row)
        defaults = {"district_id": self.district, "method": self.method}
        return Applicant.objects.get_or_create(project=self.project, key=self.key, defaults=defaults)[0]


def is_same_applicant(one: ApplicantFile, other: ApplicantFile) -> bool:
    """Whether two ledgers have one application, as after an export from one and an import into the other."""
    if one.key != other.key:
        return False
    names = [set(name_order(each.details.household_name)) for each in (one, other)]
    if all(names):
        return names[0] == names[1]
    return one.record.applied_on is not None and one.record.applied_on == other.record.applied_on


def files_of_vouchers(vouchers: QuerySet[Voucher]) -> list[ApplicantFile]:
    rows = list(vouchers.values_list("project", "pk", "key", *VoucherData._fields))
    projects = Project.objects.select_related("round__factor_set").in_bulk({row[0] for row in rows})
    households = Household.objects.filter(project__in=projects, key__any=[row[2] for row in rows])
    details = {
        (project, key): HouseholdDetails._make(values)
        for project, key, *values in households.values_list("project", "key", *HouseholdDetails._fields)
    }
    files = []
    for project_id, row, key, *values in rows:
        project = projects[project_id]
        its_details = details.get((project_id, key), HouseholdDetails())
        method = project.round.factor_set.method
        files.append(
            ApplicantFile(project.district_id, method, project, row, key, VoucherData._make(values), its_details)
        )
    return files


def files_of_applicants(applicants: QuerySet[Applicant]) -> list[ApplicantFile]:
    """The files of those among them who are in no project."""
    return [
        ApplicantFile(each.district_id, each.method, None, each.pk, each.key, each.record, each.details)
        for each in applicants.filter(project=None)
    ]


def vouchers_of(district: District) -> QuerySet[Voucher]:
    return Voucher.objects.current().filter(project__district=district)


def references_in(texts: Iterable[str]) -> list[str]:
    """Several may share one text, with hyphens between them."""
    return list(dict.fromkeys(part for text in texts for part in text.split("-") if part))


def joined(files: Iterable[ApplicantFile]) -> str:
    return "-".join(file.reference for file in files)


def files_named(district: District, references: Iterable[str]) -> list[ApplicantFile]:
    """The district's files that these name, as they stand now: one may have been edited or issued since."""
    identities: dict[str, Identity] = {}
    references = list(references)
    versions = Voucher.objects.filter(project__district=district, pk__any=row_numbers(references))
    for row, project, key in versions.values_list("pk", "project", "key"):
        identities[str(row)] = project, key
    listed = district.applicants.filter(pk__any=row_numbers(each[1:] for each in references if each[:1] == "a"))
    for row, project, key in listed.values_list("pk", "project", "key"):
        identities[f"a{row}"] = project, key

    candidates = vouchers_of(district).filter(key__any=[key for _, key in identities.values()])
    found = {file.identity: file for file in (*files_of_vouchers(candidates), *files_of_applicants(listed))}
    wanted = dict.fromkeys(identities[each] for each in references if each in identities)
    return [found[identity] for identity in wanted if identity in found]
