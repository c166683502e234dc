"""Approved estimates cut into the smallest parts that any statewide table groups by. Every total is a sum of these."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple, cast

from factors.models import FactorSetVersion
from projects.ledger.opening import OpeningBalance
from projects.ledger.paper_reports import EarlierVouchers, earlier_vouchers
from projects.ledger.reported import reported_totals
from projects.ledger.territory import Territory
from projects.models import Estimate, Origin, ServedDistrict, Stage
from projects.programs import PROGRAMS, Program
from projects.programs.vouchers import VoucherLine, VoucherType
from projects.state.approved import NOTHING, Approval, ApprovedProject
from quantifier.accounts.models import District
from quantifier.methods.factors import caveats_among
from quantifier.methods.woodsmoke.devices import ChangeOutType

Values = tuple[Decimal | None, ...]


class BenefitLine(NamedTuple):
    """The smallest part of an estimate that a statewide table groups by.

    With no `kind`, it is money alone: an award, administration, or spending that has no vouchers.
    """

    project: ApprovedProject
    estimate: Approval
    district_id: str
    """The lead district's code, wherever the work was done."""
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
    line: VoucherLine | None = None


def counted(projects: Iterable[ApprovedProject]) -> list[tuple[ApprovedProject, Approval]]:
    live = (project for project in projects if not project.is_cancelled)
    return [(project, each) for project in live for each in (project.award, project.report) if each]


def kind_label(kind: str) -> str:
    labels = {key: label for program in PROGRAMS.values() for key, label in program.kinds.items()}
    return labels.get(kind) or str(ChangeOutType.from_key(kind))


@dataclass
class BenefitLines:
    program: Program
    projects: Sequence[ApprovedProject]
    notes: dict[str, None] = field(default_factory=dict)
    """The methods' own, gathered as benefit lines are worked out."""

    def __post_init__(self) -> None:
        self.versions = FactorSetVersion.objects.readable().filter(method=self.program.method).in_bulk()
        self.districts = District.objects.in_bulk()
        self.served: dict[int, list[str]] = defaultdict(list)
        awards = [award.pk for project in self.projects for award in project.awards]
        others = ServedDistrict.objects.filter(estimate__pk__any=awards).order_by("district__name")
        for award, district in others.values_list("estimate_id", "district_id"):
            self.served[award].append(district)
        self.caveats: dict[tuple[int, str], list[str]] = {}
        self._counted = cache(self._work_out)
        self._county = cache(self._work_out_county)

    def of(
        self, estimates: Sequence[tuple[ApprovedProject, Approval]], *, by_tract: bool = False
    ) -> Iterator[BenefitLine]:
        typed = {each.pk: (project, each) for project, each in estimates if each.ledger_change is None}
        vouchered = {each.pk: (project, each) for project, each in estimates if each.ledger_change is not None}
        by_ledger = defaultdict(list, {pk: [found] for pk, found in vouchered.items()})
        for pk, earlier in self._on_paper(typed).items():
            project, report = typed.pop(pk)
            by_ledger[earlier.report.pk].append((project, report))
            yield self._of_money(project, report, report.program_funds - earlier.amount)
            yield from self._of_lines(project, report, earlier.rest)
        for project, estimate in typed.values():
            yield self._of_money(project, estimate, estimate.program_funds)
        for project, report in vouchered.values():
            yield self._of_money(project, report, report.admin_costs)
        yield from self._of_typed_counts(typed)
        yield from self._of_opening_balances(vouchered)
        yield from self._of_vouchers(by_ledger, by_tract)

    def _of_typed_counts(self, estimates: Mapping[int, tuple[ApprovedProject, Approval]]) -> Iterator[BenefitLine]:
        line_model = getattr(Estimate, self.program.relation).field.model
        lines = line_model.objects.filter(estimate__pk__any=list(estimates))
        for pk, *columns in lines.values_list("estimate_id", *self.program.line_columns):
            project, estimate = estimates[pk]
            yield self._of_line(project, estimate, columns)

    def _of_opening_balances(self, reports: Mapping[int, tuple[ApprovedProject, Approval]]) -> Iterator[BenefitLine]:
        carrying = Estimate.objects.filter(pk__any=list(reports), opening_balance__isnull=False)
        for pk, stored in carrying.values_list("pk", "opening_balance"):
            project, report = reports[pk]
            opening = cast(OpeningBalance, OpeningBalance.from_json(stored))
            yield self._of_money(project, report, opening.amount)
            yield from self._of_lines(project, report, opening.lines)

    def _of_vouchers(
        self, by_ledger: Mapping[int, list[tuple[ApprovedProject, Approval]]], by_tract: bool
    ) -> Iterator[BenefitLine]:
        """The lines of the reports' vouchers.

        `by_ledger` has, for each report with vouchers, the approved reports that include those vouchers.
        """
        for row in reported_totals(
            list(by_ledger), ("county", "census_tract", "priority_counted", *VoucherType._fields)
        ):
            columns = self.program.vouchers.columns(VoucherLine(VoucherType.of(row), row.number, row.dollars))
            for project, report in by_ledger[row.report]:
                yield self._of_line(project, report, columns)._replace(
                    funds=row.dollars,
                    priority=row.priority_counted if self.program.has_priorities else "",
                    county=self._county(project, row.county, row.census_tract[:5]),
                    tract=row.census_tract if by_tract else "",
                    total_cost=row.cost,
                    last_installed_on=row.last_installed_on,
                )

    def _on_paper(self, plain: Mapping[int, tuple[ApprovedProject, Approval]]) -> dict[int, EarlierVouchers]:
        """The reports on paper that include the vouchers of an earlier one."""
        papers = [
            pk for pk, (_, each) in plain.items() if each.origin == Origin.PAPER and each.stage == Stage.IMPLEMENTED
        ]
        found = {report.pk: earlier_vouchers(report) for report in Estimate.objects.filter(pk__in=papers)}
        return {pk: earlier for pk, earlier in found.items() if earlier}

    def _line(self, columns: Sequence[Any]) -> VoucherLine:
        named = dict(zip(self.program.line_columns, columns, strict=True))
        kind = VoucherType(**{name: named[name] for name in VoucherType._fields if name in named})
        return VoucherLine(kind, named["count"], named.get("grant") or NOTHING)

    def _of_lines(
        self, project: ApprovedProject, estimate: Approval, lines: Iterable[VoucherLine]
    ) -> list[BenefitLine]:
        return [self._of_line(project, estimate, self.program.vouchers.columns(line)) for line in lines]

    def _of_line(self, project: ApprovedProject, estimate: Approval, columns: Sequence[Any]) -> BenefitLine:
        kind, number, values = self._counted(estimate.factor_set_id, *columns)
        benefit = self._of_money(project, estimate, NOTHING)
        return benefit._replace(kind=kind, number=number, values=values, line=self._line(columns))

    def _work_out(self, version: int, *columns: object) -> tuple[str, int, Values]:
        kind, count, values, notes = self.program.counted(self.versions[version].load(), *columns)
        self.notes |= dict.fromkeys(notes)
        self.caveats[version, kind] = [caveat.among_others for caveat in caveats_among(notes)]
        return kind, count, values

    def _work_out_county(self, project: ApprovedProject, named: str = "", tract_start: str = "") -> str:
        codes = (project.district_id, *self.served.get(project.award.pk, ()))
        return Territory([self.districts[code] for code in codes]).county(named, tract_start)

    def _of_money(self, project: ApprovedProject, estimate: Approval, funds: Decimal) -> BenefitLine:
        """A line of money alone.

        With no voucher to say where, work done is in the only county that the project covers, or in none.
        """
        county = self._county(project) if estimate.stage == Stage.IMPLEMENTED else ""
        return BenefitLine(project, estimate, project.district_id, funds=funds, county=county)
