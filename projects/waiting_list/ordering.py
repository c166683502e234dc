"""Who is waiting in a district, and in what order. Positions are worked out when they are read."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from projects.models import Applicant, PriorityTract, TractList, Voucher
from projects.waiting_list.files import (
    ApplicantFile,
    Identity,
    files_of_applicants,
    files_of_vouchers,
    is_same_applicant,
)
from quantifier.accounts.models import District
from quantifier.california import ENHANCED, NO_PRIORITY, PRIORITIES
from quantifier.vouchers.stages import FUNDED_STAGES, VoucherStage


class Rank(NamedTuple):
    """What the list is sorted by. One who is moved takes a neighbor's rank, with a nudge."""

    is_after_priorities: bool
    applied_on: str
    number: Sequence[Any]
    nudge: float = 0


@dataclass(frozen=True, repr=False)
class Place:
    """One applicant on the list."""

    position: int
    copies: Sequence[ApplicantFile]
    """Their file, and any in other ledgers that is of the same application."""
    priority: str
    rank: Rank
    is_moved: bool

    @property
    def file(self) -> ApplicantFile:
        return self.copies[0]

    @property
    def lacks_low_income(self) -> bool:
        """Whether they have shown a low income, but are in no category that gets the enhanced amount."""
        has_shown = self.file.program.vouchers.has_priorities and bool(self.file.details.household_income_proof)
        return has_shown and self.priority not in ENHANCED

    @property
    def priority_label(self) -> str:
        return "" if self.priority == NO_PRIORITY else PRIORITIES[self.priority]


def waiting_list(district: District, method: str) -> list[Place]:
    return waiting_lists([district], method)[district.code]


def waiting_lists(districts: Sequence[District], method: str) -> dict[str, list[Place]]:
    """Each district's list for one program, by the district's code."""
    vouchers = Voucher.objects.current().filter(
        project__district__in=districts, project__round__factor_set__method=method
    )
    applicants = Applicant.objects.filter(district__in=districts, method=method)
    waiting = files_of_vouchers(vouchers.filter(stage=VoucherStage.WAITING).order_by("-project"))
    waiting += files_of_applicants(applicants.filter(stage=VoucherStage.WAITING))
    funded = files_of_vouchers(vouchers.filter(stage__in=FUNDED_STAGES, key__any=[file.key for file in waiting]))
    moved = applicants.exclude(placement=None).values_list("district", "project", "key", "placement")
    placements: dict[tuple[str, Identity], Any] = {
        (code, (project, key)): placement for code, project, key, placement in moved
    }
    suggested = _suggested_priorities(waiting)

    by_district = defaultdict(list)
    for copies in _one_for_each_application(waiting, funded):
        by_district[copies[0].district].append(copies)
    return {each.code: _in_order(each, by_district[each.code], placements, suggested) for each in districts}


def by_identity(places: Iterable[Place]) -> dict[Identity, Place]:
    return {file.identity: place for place in places for file in place.copies}


def _one_for_each_application(
    waiting: Iterable[ApplicantFile], funded: Iterable[ApplicantFile]
) -> list[list[ApplicantFile]]:
    """The waiting files, with the copies of one application together. None is of one that has a voucher already."""
    alike: dict[tuple[str, str], list[list[ApplicantFile]]] = defaultdict(list)
    for file in (*funded, *waiting):
        applications = alike[file.district, file.key]
        same = next((copies for copies in applications if is_same_applicant(copies[0], file)), None)
        if same is None:
            applications.append([file])
        else:
            same.append(file)
    return [copies for each in alike.values() for copies in each if copies[0].record.stage == VoucherStage.WAITING]


def _suggested_priorities(files: Iterable[ApplicantFile]) -> dict[str, str]:
    tracts = list({file.record.census_tract for file in files})
    listed = PriorityTract.objects.filter(tract_list__in=TractList.objects.all()[:1], tract__any=tracts)
    return dict(listed.values_list("tract", "category"))


def _in_order(
    district: District,
    applications: Iterable[list[ApplicantFile]],
    placements: Mapping[tuple[str, Identity], dict[str, Any]],
    suggested: Mapping[str, str],
) -> list[Place]:
    ranked = []
    for copies in applications:
        file = copies[0]
        priority = NO_PRIORITY
        if file.program.vouchers.has_priorities:
            priority = file.record.priority or suggested.get(file.record.census_tract, NO_PRIORITY)
        number = [file.key.rstrip("0123456789"), len(file.key), file.key, file.project.pk if file.project else 0]
        placement = placements.get((district.code, file.identity), {})
        rank = Rank(priority == NO_PRIORITY, (file.record.applied_on or date.max).isoformat(), number)
        rank = rank._replace(**placement)
        if not district.serves_priority_first:
            rank = rank._replace(is_after_priorities=False)
        ranked.append((rank, copies, priority, bool(placement)))
    ranked.sort(key=lambda each: each[0])
    return [
        Place(position, copies, priority, rank, is_moved)
        for position, (rank, copies, priority, is_moved) in enumerate(ranked, start=1)
    ]


def placement_at(position: int, others: Sequence[Place], district: District) -> dict[str, Any]:
    """The rank that puts someone at this position among the others, as it is stored."""
    if position > len(others):
        rank = others[-1].rank._replace(nudge=others[-1].rank.nudge + 1)
    else:
        below = others[position - 1].rank
        above = others[position - 2].rank if position > 1 else None
        is_close = above is not None and above._replace(nudge=below.nudge) == below
        rank = below._replace(nudge=(above.nudge + below.nudge) / 2 if above and is_close else below.nudge - 1)
    placement = rank._asdict()
    if not district.serves_priority_first:  # if that is turned on later, their own category decides
        del placement["is_after_priorities"]
    return placement
