"""Approved estimates cut into the smallest parts that any statewide table groups by. Every total is a sum of these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from factors.models import FactorSetVersion
from projects.approved import NOTHING, Approval, ApprovedProject
from projects.ledger.reported import reported_vouchers
from projects.ledger.territory import Territory
from projects.models import EquipmentLine, EstimateLine, ServedDistrict, Stage
from projects.programs import WOODSMOKE, Program
from quantifier.accounts.models import District
from quantifier.methods import lawn_garden, woodsmoke
from quantifier.methods.devices import ChangeOutType
from quantifier.methods.lawn_garden_tables import CATEGORIES
from quantifier.methods.measures import Measure

Values = tuple[Decimal | None, ...]


class Credit(NamedTuple):
    """With no `kind`, it is money alone: an award, administration, or spending that has no vouchers."""

    project: ApprovedProject
    estimate: Approval
    district_id: str
    """Always the lead district."""
    kind: str = ""
    number: int = 0
    values: Values = ()
    funds: Decimal = NOTHING
    # Only vouchers have these, but for the county.
    priority: str = ""
    county: str = ""
    tract: str = ""
    total_cost: Decimal = NOTHING
    last_installed_on: date | None = None


def measures_of(program: Program) -> Sequence[Measure]:
    """What a credit's values are."""
    return woodsmoke.POLLUTANTS if program is WOODSMOKE else (*lawn_garden.REDUCTIONS, lawn_garden.ANNUAL_COST)


def kind_label(kind: str) -> str:
    return CATEGORIES.get(kind) or str(ChangeOutType.from_key(kind))


@dataclass
class Credits:
    program: Program
    projects: Sequence[ApprovedProject]
    notes: dict[str, None] = field(default_factory=dict)
    """The methods' own, gathered as credits are worked out."""

    def __post_init__(self) -> None:
        self.versions = FactorSetVersion.objects.readable().filter(method=self.program.method).in_bulk()
        self.districts = District.objects.in_bulk()
        self.served: dict[int, list[str]] = defaultdict(list)
        awards = [award.pk for project in self.projects for award in project.awards]
        others = ServedDistrict.objects.filter(estimate__pk__any=awards).order_by("district__name")
        for award, district in others.values_list("estimate_id", "district_id"):
            self.served[award].append(district)
        self._change_outs, self._county = cache(self._work_out_change_outs), cache(self._work_out_county)

    def of(self, estimates: Sequence[tuple[ApprovedProject, Approval]], *, by_tract: bool = False) -> Iterator[Credit]:
        plain = {each.pk: (project, each) for project, each in estimates if each.ledger_change is None}
        vouchered = {each.pk: (project, each) for project, each in estimates if each.ledger_change is not None}
        for project, each in estimates:
            funds = each.program_funds if each.pk in plain else each.admin_costs
            yield self._credit(project, each, funds=funds)
        yield from self._typed(plain) if self.program is WOODSMOKE else self._equipment(plain)
        yield from self._vouchers(vouchered, by_tract)

    def _work_out_change_outs(self, version: int, kind: str, count: int) -> Values:
        counts = {ChangeOutType.from_key(kind): count}
        benefits = woodsmoke.estimate(counts, woodsmoke.Funds(), self.versions[version].load())
        self.notes |= dict.fromkeys(benefits.notes)
        return tuple(figure.value for figure in benefits.reductions)

    def _typed(self, estimates: dict[int, tuple[ApprovedProject, Approval]]) -> Iterator[Credit]:
        lines = EstimateLine.objects.filter(estimate__pk__any=list(estimates))
        for pk, old_device, new_device, count in lines.values_list("estimate_id", "old_device", "new_device", "count"):
            (project, each), kind = estimates[pk], f"{old_device}/{new_device}"
            yield self._credit(project, each, kind, count, self._change_outs(each.factor_set_id, kind, count))

    def _equipment(self, estimates: dict[int, tuple[ApprovedProject, Approval]]) -> Iterator[Credit]:
        for line in EquipmentLine.objects.filter(estimate__pk__any=list(estimates)):
            project, each = estimates[line.estimate_id]
            benefits = lawn_garden.estimate([line.equipment], self.versions[each.factor_set_id].load())
            self.notes |= dict.fromkeys(benefits.notes)
            values = tuple(benefits.total.results[measure].value for measure in measures_of(self.program))
            yield self._credit(project, each, line.category, line.count, values)

    def _vouchers(self, reports: dict[int, tuple[ApprovedProject, Approval]], by_tract: bool) -> Iterator[Credit]:
        rows = reported_vouchers(
            list(reports), ("county", "census_tract" if by_tract else "tract_start", "type", "priority")
        )
        for pk, named, tract, kind, priority, count, funds, cost, last in rows:
            project, each = reports[pk]
            county, values = self._county(project, named, tract[:5]), self._change_outs(each.factor_set_id, kind, count)
            yield Credit(
                project,
                each,
                project.district_id,
                kind,
                count,
                values,
                funds,
                priority,
                county,
                tract * by_tract,
                cost,
                last,
            )

    def _work_out_county(self, project: ApprovedProject, named: str = "", tract_start: str = "") -> str:
        codes = (project.district_id, *self.served.get(project.award.pk, ()))
        return Territory([self.districts[code] for code in codes]).county(named, tract_start)

    def _credit(
        self,
        project: ApprovedProject,
        estimate: Approval,
        kind: str = "",
        number: int = 0,
        values: Values = (),
        funds: Decimal = NOTHING,
    ) -> Credit:
        """With no voucher to say where, work done is in the only county that the project covers, or in none."""
        county = self._county(project) if estimate.stage == Stage.IMPLEMENTED else ""
        return Credit(project, estimate, project.district_id, kind, number, values, funds, county=county)
