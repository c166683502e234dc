"""What must be right, or be explained, before a report is submitted."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import BooleanField, CharField, Count, Exists, F, Func, OuterRef, Q, QuerySet, TextField, Value

from projects.ledger.reading import Ledger
from projects.ledger.writing import some
from projects.models import Estimate, Finding, LedgerChange, Project, Round, Voucher
from projects.models.ledger import HAS_ODD_KEY, STILL_CURRENT
from quantifier import formats
from quantifier.california import COUNTY_CODES, ENHANCED
from quantifier.spreadsheets.tables.vouchers import ACTIVE, DASHES

_RETAINED = Q(new_device="heat-pump-retained")
_HEAT_PUMP = Q(new_device__contains="heat-pump")
_COUNTY_CODE = Func(
    Value(json.dumps(COUNTY_CODES)),
    "county",
    template="(%(expressions)s)",
    arg_joiner="::jsonb ->> ",
    output_field=CharField(),
)
_YES, _NO = Value(True), Value(False)
_DUPLICATE = "duplicate"
OVER_AWARD = "over-award"


@dataclass(frozen=True)
class Check:
    code: str
    is_error: bool
    label: str
    faulty: Q


@dataclass(frozen=True)
class Bounds:
    """When and where vouchers may be installed without an explanation. A report keeps those that it was held to."""

    since: str
    through: str | None
    counties: list[str]

    @classmethod
    def of(cls, award: Estimate) -> "Bounds":
        project, last = award.project, award.project.round.work_ends_on
        served = {name for district in (project.district, *award.districts_served.all()) for name in district.counties}
        return cls(project.round.opens_on.isoformat(), last.isoformat() if last else None, sorted(served))

    def outside_dates(self) -> Q:
        return Q(installed_on__lt=self.since) | (Q(installed_on__gt=self.through) if self.through else Q())

    def outside_counties(self) -> Q:
        within = Q(census_tract__regex=f"^({'|'.join(COUNTY_CODES[name] for name in self.counties)})")
        return ~Q(county__in=["", *self.counties]) | Q(county="") & ~Q(census_tract="") & ~within


def checks(ledger: Ledger, award: Estimate) -> list[Check]:
    """Those that apply under the round's settings. A voucher that was approved fails none that it passed then."""
    project, funding_round, kept = ledger.project, ledger.project.round, ledger.report and ledger.report.voucher_bounds
    bounds = Bounds(**kept) if kept else Bounds.of(award)
    period = " through ".join(formats.day(date.fromisoformat(each)) for each in (bounds.since, bounds.through) if each)
    rate = funding_round.most_g_per_hr

    def error(code: str, label: str, faulty: Q) -> Check:
        """No report that had one was ever submitted."""
        return Check(code, True, label, faulty and faulty & _if_approved(ledger, lambda report: _NO))

    def out_of_bounds(code: str, label: str, outside: Callable[[Bounds], Q]) -> Check:
        def then(report: Estimate) -> Any:
            if report.voucher_bounds is None:
                return Value(report.findings.filter(code=code).exists())
            return _YES if (its := Bounds(**report.voucher_bounds)) == bounds else outside(its)

        return Check(code, False, label, outside(bounds) & _if_approved(ledger, then))

    found = [
        error("over-cap", "Amount over the round's cap", _over_cap(ledger)),
        error("over-rate", f"Device over {formats.exact(rate)} g/hr", Q(certified_g_per_hr__gt=rate) if rate else Q()),
        error("no-agreement", "Old device retained without an agreement", _RETAINED & Q(retention_agreement_on=None)),
        error(
            "wrong-county",
            "Census tract outside its county",
            ~Q(county="") & ~Q(census_tract="") & ~Q(census_tract__startswith=_COUNTY_CODE),
        ),
        error(
            _DUPLICATE, "Same id and install date in another of the district's projects", Q(Exists(_elsewhere(project)))
        ),
        Check("not-destroyed", False, "Old device not destroyed", ~_RETAINED & Q(old_device_destroyed_on=None)),
        out_of_bounds("outside-round", f"Installed outside the round, which runs from {period}", Bounds.outside_dates),
        out_of_bounds("outside-districts", "County outside the districts served", Bounds.outside_counties),
    ]
    return [check for check in found if check.faulty]


def _elsewhere(project: Project) -> QuerySet[Voucher]:
    """Keys are compared by their index, unless one of the district's may have a dash for a hyphen."""
    has_odd_key = Exists(Voucher.objects.filter(HAS_ODD_KEY, project=OuterRef("pk")))
    projects = dict(project.district.projects.values_list("pk", has_odd_key))

    def alike(key: F) -> Any:
        hyphens = Func(key, Value(DASHES), Value("-" * len(DASHES)), function="translate", output_field=TextField())
        return hyphens if any(projects.values()) else key

    return Voucher.objects.alias(alike=alike(F("key"))).filter(
        project__pk__any=[pk for pk in projects if pk != project.pk],
        alike=alike(OuterRef("key")),
        installed_on=OuterRef("installed_on"),
        replaced_in=STILL_CURRENT,
        status=ACTIVE,
    )


def _if_approved(ledger: Ledger, failed_then: Callable[[Estimate], Any]) -> Q:
    judged = ledger.as_judged(failed_then, _YES, BooleanField())
    return Q() if judged is _YES else Q(judged)


def _over_cap(ledger: Ledger) -> Q:
    funding_round, enhanced = ledger.project.round, Q(priority_counted__in=ENHANCED)
    over = Q()
    for kind, is_heat_pump in ((~_HEAT_PUMP, False), (_HEAT_PUMP, True)):
        for who, cap in zip((~enhanced, enhanced), funding_round.voucher_caps(is_heat_pump), strict=True):
            if cap:
                over |= kind & Q(amount__gt=cap) & who
    return over


def voucher_findings(ledger: Ledger, award: Estimate, made: Sequence[Check] = ()) -> list[Finding]:
    """`made` saves working out its `checks` again."""
    made, vouchers = made or checks(ledger, award), ledger.counted()
    counts = vouchers.aggregate(**{c.code: Count("pk", filter=c.faulty) for c in made if c.code != _DUPLICATE})
    # In a query of its own Postgres can join the ledgers, instead of searching for each voucher.
    counts |= {c.code: vouchers.filter(c.faulty).count() for c in made if c.code == _DUPLICATE}
    return [
        Finding(code=c.code, is_error=c.is_error, label=c.label, detail=_which(vouchers.filter(c.faulty), count))
        for c in made
        if (count := counts[c.code])
    ]


def findings_stamp(ledger: Ledger, award: Estimate) -> tuple[object, ...]:
    """It differs whenever the findings may: they rest on the round's rules and the district's other ledgers too."""
    funding_round = ledger.project.round
    rules = [getattr(funding_round, field.attname) for field in Round._meta.concrete_fields]
    changes = LedgerChange.objects.filter(project__district_id=ledger.project.district_id).count()
    return ledger.stamp, award.pk, rules, changes


def _which(vouchers: QuerySet[Voucher, Any], count: int) -> str:
    ids = list(vouchers.order_by("key").values_list("voucher_id", flat=True)[:5])
    return f"{count:,} voucher{'s' * (count != 1)}: {some(ids, of=count)}"


def spending_findings(spent: Decimal, award: Estimate) -> list[Finding]:
    over = spent - (award.program_funds or 0)
    if over <= 0:
        return []
    detail = f"Spending is {formats.money(over)} over the award of {formats.money(award.program_funds)}"
    return [Finding(code=OVER_AWARD, is_error=False, label="Spending over the award", detail=detail)]


def report_findings(report: Estimate, award: Estimate) -> list[Finding]:
    """Not yet saved: submitting stores them, with the district's explanations."""
    ledger = Ledger.of(report)
    return (voucher_findings(ledger, award) if ledger else []) + spending_findings(report.funds.program, award)
