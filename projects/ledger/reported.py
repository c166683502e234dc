"""Adds up the vouchers that many reports counted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from django.db.models import Max, Sum, Value
from django.db.models.functions import Coalesce

from projects.ledger.reading import UNITS, Ledger
from projects.models import Estimate
from projects.state import ProjectState

_REPORTS_TO_A_QUERY = 50


def reported_totals(
    reports: Sequence[int], by: Sequence[str], since: date = date.min, through: date = date.max
) -> list[Any]:
    """A row for each report and each set of values of the fields `by`, which may include `priority_counted`.

    Besides those, a row has `report`, `number`, `dollars`, `cost` and `last_installed_on`.
    """
    queries = (_totals(ledger, by, since, through) for ledger in _ledgers(reports))
    rows = []
    while some_queries := list(islice(queries, _REPORTS_TO_A_QUERY)):
        first, *others = some_queries
        rows += first.union(*others, all=True)
    return rows


def _ledgers(reports: Sequence[int]) -> Iterator[Ledger]:
    projects = Estimate.objects.filter(pk__any=list(reports)).values("project")
    estimates = Estimate.objects.filter(project__in=projects, ledger_change__isnull=False)
    by_project = defaultdict(list)
    for estimate in estimates.select_related("project", "tract_list").order_by("pk"):
        by_project[estimate.project_id].append(estimate)
    wanted = set(reports)
    for its_reports in by_project.values():
        for report in its_reports:
            if report.pk in wanted and (ledger := Ledger.of(report)):
                yield replace(ledger, standing=ProjectState(its_reports))


def _totals(ledger: Ledger, by: Sequence[str], since: date, through: date) -> Any:
    assert ledger.report, "it is a report's ledger"
    vouchers = ledger.counted().filter(installed_on__range=(since, through))
    totals = vouchers.values(*by).annotate(
        report=Value(ledger.report.pk),
        number=UNITS,
        dollars=Sum("amount"),
        cost=Sum(Coalesce("total_cost", "amount")),
        last_installed_on=Max("installed_on"),
    )
    return totals.values_list(*by, "report", "number", "dollars", "cost", "last_installed_on", named=True)
