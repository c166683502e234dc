"""An inventory's change-outs, counted from the vouchers that CAPCOA has approved."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Q

from projects.ledger.opening import OpeningBalance
from projects.ledger.paper_reports import earlier_vouchers
from projects.ledger.reported import reported_totals
from projects.ledger.territory import Territory
from projects.models import Estimate, Inventory, Project
from projects.state import ProjectState
from quantifier.formats import day
from quantifier.methods import woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.inventory import County
from quantifier.methods.inventory.tables import CHANGE_OUTS
from quantifier.methods.woodsmoke import tables as woodsmoke_tables
from quantifier.methods.woodsmoke.model import MissingInputError, device_table

_KIND = ("old_device", "old_form", "new_device", "new_form")


@dataclass
class VoucherTally:
    since: date | None
    through: date
    columns: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """The change-outs in each of the inventory's columns, by county."""
    reports: dict[str, Counter[Estimate]] = field(default_factory=lambda: defaultdict(Counter))
    """How many vouchers each report gave, by county."""
    left_out: Counter[str] = field(default_factory=Counter)
    """Change-outs, by why."""
    form_assumed: int = 0

    @property
    def by_report(self) -> list[tuple[Estimate, int]]:
        return list(sum(self.reports.values(), Counter()).items())

    @property
    def left_out_because(self) -> list[tuple[str, int]]:
        return list(self.left_out.items())

    def filled(self, inventory: Inventory) -> list[County]:
        """A county with no vouchers keeps change-outs that were typed, and loses those from an earlier fill."""
        found = []
        for county in inventory.counties:
            counted = self.columns.get(county.name)
            bare = county.without_change_outs()
            if counted is not None:
                values = {**bare.values, **{key: Decimal(counted[key]) for key in CHANGE_OUTS}}
                found.append(County(county.name, values, self._source(county.name), county.has_stand_ins))
            else:
                found.append(bare if county.change_outs_source else county)
        return found

    def _source(self, county: str) -> str:
        period = f"{f'from {day(self.since)} ' if self.since else ''}through {day(self.through)}"
        reports = (f"{n:,} in {each.project.reference}, {each}" for each, n in self.reports[county].items())
        return f"Approved vouchers installed {period}: {'; '.join(reports)}"


def tally(inventory: Inventory, through: date, since: date | None = None) -> VoucherTally:
    found = VoucherTally(since, through)
    wanted = {county.name for county in inventory.counties}
    reports = {}
    for award, report in _approved(inventory):
        earlier = earlier_vouchers(report)
        with_vouchers = earlier.report if earlier else report
        reports[with_vouchers.pk] = with_vouchers, Territory.of(award)
        typed = sum(line.number for line in earlier.rest) if earlier else report.change_outs
        if report.ledger_change is None and typed:
            found.left_out[f"{report.project.reference} reported counts, with no vouchers"] += typed
        if opening := OpeningBalance.from_json(report.opening_balance):
            found.left_out[f"{report.project.reference} has an opening balance, with no vouchers"] += opening.count
    for row in reported_totals(list(reports), ("county", "census_tract", *_KIND), since or date.min, through):
        report, territory = reports[row.report]
        count = row.number
        county = territory.county(row.county, row.census_tract[:5])
        columns = _columns(row.old_device, row.old_form, row.new_device, row.new_form, report.factor_set.load())
        if inventory.district not in (report.project.district, territory.district(county)):
            continue
        if not county:
            found.left_out["the voucher has no county or census tract"] += count
        elif county not in wanted:
            found.left_out[f"{county} is not in this inventory"] += count
        elif columns is None:
            found.left_out["the inventory has no column for its kind of device"] += count
        else:
            found.columns[county].update(dict.fromkeys(columns, count))
            found.reports[county][report] += count
            burns_cord_wood = {"stoves_added", "inserts_added"}.intersection(columns)
            if (row.old_device != "fireplace" and not row.old_form) or (burns_cord_wood and not row.new_form):
                found.form_assumed += count
    return found


def _approved(inventory: Inventory) -> Iterator[tuple[Estimate, Estimate]]:
    """The award and the latest approved report of each project that the district runs, or that is run for it."""
    ours = Q(district=inventory.district) | Q(districts_served=inventory.district)
    reported = (Project.Status.IN_PROGRESS, Project.Status.COMPLETE, Project.Status.CLOSED)
    projects = Project.objects.filter(ours, status__in=reported, round__factor_set__method=woodsmoke.METHOD)
    for project in (
        projects.distinct()
        .select_related("district")
        .prefetch_related("estimates__factor_set", "estimates__districts_served")
    ):
        standing = ProjectState(project.estimates.all())
        if standing.award and standing.report:
            yield standing.award, standing.report


def _columns(old_device: str, old_form: str, new_device: str, new_form: str, factors: FactorSet) -> list[str] | None:
    """A form that was left empty: the old device is a stove, and the new one goes where the old one was."""
    removed = {"fireplace": "fireplaces", "uncertified": "inserts" if old_form == "insert" else "stoves"}.get(
        old_device
    )
    try:
        table = device_table(new_device, factors)
    except MissingInputError:
        return None
    if removed is None:
        return None
    if table is woodsmoke_tables.WOOD:
        return [f"{removed}_removed", f"{new_form or ('stove' if removed == 'stoves' else 'insert')}s_added"]
    if table is woodsmoke_tables.PELLET:
        return [f"{removed}_removed", "pellet_stoves_added"]
    return [f"{removed}_removed"]
