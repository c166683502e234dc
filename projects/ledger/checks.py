"""What must be right, or be explained, before a report is submitted."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import CharField, Count, Exists, F, Func, OuterRef, Q, QuerySet, TextField, Value
from django.db.models.functions import Left
from django.db.models.lookups import Exact
from django.template.defaultfilters import pluralize

from projects.ledger.heaters import certified_heaters
from projects.ledger.reading import Ledger, list_ids
from projects.models import Estimate, Finding, PriorityTract, Project, Voucher
from projects.programs.vouchers import Check, VoucherRules
from quantifier import formats
from quantifier.california import COUNTY_CODES, ENHANCED
from quantifier.vouchers.ids import DASHES
from quantifier.vouchers.stages import FUNDED_STAGES, VoucherStage, VoucherStatus

_COUNTY_CODE = Func(
    Value(json.dumps(COUNTY_CODES)),
    "county",
    template="(%(expressions)s)",
    arg_joiner="::jsonb ->> ",
    output_field=CharField(),
)
DUPLICATE = "duplicate"
OVER_AWARD = "over-award"
# Our own choice. No rule gives a figure.
LONG_BEFORE = timedelta(days=90)


@dataclass(frozen=True)
class Bounds:
    """When and where vouchers may be installed without an explanation. A report keeps those that it was held to."""

    since: str
    through: str | None
    counties: list[str]

    @classmethod
    def of(cls, award: Estimate) -> "Bounds":
        project = award.project
        last = award.project.round.work_ends_on
        served = {name for district in (project.district, *award.districts_served.all()) for name in district.counties}
        return cls(project.round.opens_on.isoformat(), last.isoformat() if last else None, sorted(served))

    def outside_dates(self) -> Q:
        return Q(installed_on__lt=self.since) | (Q(installed_on__gt=self.through) if self.through else Q())

    def outside_counties(self) -> Q:
        within = Q(census_tract__regex=f"^({'|'.join(COUNTY_CODES[name] for name in self.counties)})")
        return ~Q(county__in=["", *self.counties]) | Q(county="") & ~Q(census_tract="") & ~within


def checks(ledger: Ledger, award: Estimate) -> list[Check]:
    """The checks that apply under the round's settings. A voucher that was approved fails none that it passed then."""
    project = ledger.project
    rules = award.program.vouchers
    kept = ledger.report and ledger.report.voucher_bounds
    bounds = Bounds(**kept) if kept else Bounds.of(award)
    period = " through ".join(formats.day(date.fromisoformat(each)) for each in (bounds.since, bounds.through) if each)
    tracts = PriorityTract.objects.filter(tract_list=ledger.tract_list).values("tract")
    is_enhanced = Q(priority__in=ENHANCED) | (Q(priority="", census_tract__in=tracts) if ledger.tract_list else Q())
    approved = _ApprovedVouchers(ledger, bounds)

    usual = [*rules.checks(project.round, is_enhanced), *_shared(project, rules)]
    if rules.has_certified_models and (heaters := certified_heaters()):
        models = ledger.in_force().values_list("make_model", flat=True).distinct()
        usual += heaters.checks(models, project.round.most_g_per_hr)
    dates = Check(
        code="outside-round",
        is_error=False,
        label=f"Installed outside the round, which runs from {period}",
        faulty=bounds.outside_dates(),
        explain=lambda each: f"Installed on {formats.day(each.installed_on)}, but the round runs from {period}",
    )
    counties = Check(
        code="outside-districts",
        is_error=False,
        label="County outside the districts served",
        faulty=bounds.outside_counties(),
        explain=lambda each: f"{each.county or f'Tract {each.census_tract}'} is outside the districts served",
        is_early=True,
    )
    bounded = [approved.exempt(dates, Bounds.outside_dates), approved.exempt(counties, Bounds.outside_counties)]
    # A payment often follows the approval, so that settles nothing about it.
    return [*map(approved.exempt, usual), *bounded, *_of_payments()]


def _shared(project: Project, rules: VoucherRules) -> Iterator[Check]:
    day = formats.day
    money = formats.money
    old = f"Old {rules.thing}"
    yield Check(
        code="wrong-county",
        is_error=True,
        label="Census tract outside its county",
        faulty=~Q(county="") & ~Q(census_tract="") & ~Q(Exact(Left("census_tract", 5), _COUNTY_CODE)),
        explain=lambda each: (
            f"Tract {each.census_tract} is not in {each.county}, whose tracts begin {COUNTY_CODES[each.county]}"
        ),
        is_early=True,
    )
    yield Check(
        code=DUPLICATE,
        is_error=True,
        label="Same id and install date in another of the district's projects",
        faulty=Q(Exists(_elsewhere(project))),
    )
    yield Check(
        code="not-destroyed",
        is_error=False,
        label=f"{old} not destroyed",
        faulty=rules.to_be_destroyed & Q(old_device_destroyed_on=None),
    )
    yield Check(
        code="destroyed-early",
        is_error=False,
        label=f"{old} destroyed over {LONG_BEFORE.days} days before the installation",
        faulty=Q(old_device_destroyed_on__lt=Func("installed_on", template=f"(%(expressions)s - {LONG_BEFORE.days})")),
        explain=lambda each: (
            f"{old} destroyed on {day(each.old_device_destroyed_on)}, "
            f"{(each.installed_on - each.old_device_destroyed_on).days:,} days before the installation"
        ),
    )
    yield Check(
        code="before-issue",
        is_error=False,
        label="Installed before its voucher was issued",
        faulty=Q(installed_on__lt=F("issued_on")),
        explain=lambda each: f"Installed on {day(each.installed_on)}, before it was issued on {day(each.issued_on)}",
    )
    yield Check(
        code="over-cost",
        is_error=False,
        label="Amount over the total cost",
        faulty=Q(amount__gt=F("total_cost")),
        explain=lambda each: f"{money(each.amount)} is over the total cost of {money(each.total_cost)}",
        is_early=True,
    )
    yield Check(
        code="no-amount",
        is_error=False,
        label="Amount of $0",
        faulty=Q(amount=0),
        stages=FUNDED_STAGES,
    )
    yield Check(
        code="no-tract",
        is_error=False,
        label="No census tract",
        faulty=Q(census_tract=""),
        stages=FUNDED_STAGES,
    )


def _of_payments() -> Iterator[Check]:
    yield Check(
        code="paid-early",
        is_error=False,
        label="Paid before it was installed or issued",
        faulty=Q(paid_on__lt=F("installed_on")) | Q(paid_on__lt=F("issued_on")),
        explain=_paid_early,
    )
    yield Check(
        code="void-but-paid",
        is_error=False,
        label="Canceled or expired, but has a paid date",
        faulty=Q(status=VoucherStatus.VOID, paid_on__isnull=False),
        explain=lambda each: f"Paid on {formats.day(each.paid_on)}, but it no longer counts as spending",
        stages=(VoucherStage.CANCELLED, VoucherStage.EXPIRED),
    )


def _paid_early(voucher: Voucher) -> str:
    paid = f"Paid on {formats.day(voucher.paid_on)}"
    if voucher.paid_on and voucher.installed_on and voucher.paid_on < voucher.installed_on:
        return f"{paid}, before it was installed on {formats.day(voucher.installed_on)}"
    return f"{paid}, before it was issued on {formats.day(voucher.issued_on)}"


def _elsewhere(project: Project) -> QuerySet[Voucher]:
    """Keys are compared by their index, unless one of the district's may have a dash for a hyphen."""
    has_odd_key = Exists(Voucher.objects.with_odd_keys().filter(project=OuterRef("pk")))
    projects = dict(project.district.projects.values_list("pk", has_odd_key))

    def alike(key: F) -> Any:
        hyphens = Func(key, Value(DASHES), Value("-" * len(DASHES)), function="translate", output_field=TextField())
        return hyphens if any(projects.values()) else key

    return (
        Voucher.objects.current()
        .alias(alike=alike(F("key")))
        .filter(
            project__pk__any=[pk for pk in projects if pk != project.pk],
            alike=alike(OuterRef("key")),
            installed_on=OuterRef("installed_on"),
            status=VoucherStatus.ACTIVE,
        )
    )


class _ApprovedVouchers:
    """The vouchers that earlier approved reports covered, which fail no check that they passed then."""

    def __init__(self, ledger: Ledger, bounds: Bounds) -> None:
        self.reports = ledger.approvals
        self.bounds = bounds
        self.rows = ledger.rows_by_approval()
        self.explained = set(Finding.objects.filter(estimate__in=self.reports).values_list("estimate", "code"))

    def exempt(self, check: Check, outside: Callable[[Bounds], Q] | None = None) -> Check:
        """The check, without the vouchers that passed it then. `outside` is for a check of the bounds."""
        faulty = check.faulty
        for report in self.reports:
            is_its_own = Q(pk__any=self.rows.get(report.pk, []))
            if outside is None or report.voucher_bounds is None:
                if (report.pk, check.code) not in self.explained:  # no report with an error was ever submitted
                    faulty &= ~is_its_own
            elif (its_bounds := Bounds(**report.voucher_bounds)) != self.bounds:
                faulty &= ~is_its_own | outside(its_bounds)
        return replace(check, faulty=faulty)


def voucher_findings(ledger: Ledger, award: Estimate, made: Sequence[Check] = ()) -> list[Finding]:
    """A finding for each check that a counted voucher fails. `made` has the checks, if they are already built."""
    made = made or checks(ledger, award)
    vouchers = ledger.counted()
    counts = vouchers.aggregate(**{c.code: Count("pk", filter=c.faulty) for c in made if c.code != DUPLICATE})
    # In a query of its own Postgres can join the ledgers, instead of searching for each voucher.
    counts |= {c.code: vouchers.filter(c.faulty).count() for c in made if c.code == DUPLICATE}
    return [
        Finding(code=c.code, is_error=c.is_error, label=c.label, detail=_which(vouchers.filter(c.faulty), count))
        for c in made
        if (count := counts[c.code])
    ]


def _which(vouchers: QuerySet[Voucher, Any], count: int) -> str:
    ids = list(vouchers.order_by("key").values_list("voucher_id", flat=True)[:5])
    return f"{count:,} voucher{pluralize(count)}: {list_ids(ids, of=count)}"


def spending_findings(spent: Decimal, award: Estimate) -> list[Finding]:
    over = spent - (award.program_funds or 0)
    if over <= 0:
        return []
    detail = f"Spending is {formats.money(over)} over the award of {formats.money(award.program_funds)}"
    return [Finding(code=OVER_AWARD, is_error=False, label="Spending over the award", detail=detail)]


def report_findings(report: Estimate, award: Estimate) -> list[Finding]:
    """A report's findings, not yet saved. Submitting stores them, with the district's explanations."""
    ledger = Ledger.of(report)
    return (voucher_findings(ledger, award) if ledger else []) + spending_findings(report.funds.program, award)
