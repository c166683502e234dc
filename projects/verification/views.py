from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from projects.verification.comparing import CheckedTable, verify
from quantifier.web import tables

_COLUMNS = (
    tables.SortableColumn("", "Row", lambda each: each.row, style=""),
    tables.SortableColumn("", "Figure", lambda each: each.column, style=""),
    *(
        tables.SortableColumn("", heading, lambda each, place=place: each.cells[place])  # type: ignore[misc]
        for place, heading in enumerate(("Printed", "Computed", "Difference", "Allowed"))
    ),
    tables.SortableColumn("", "Result", lambda each: "Agrees" if each.holds else "OUTSIDE"),
)


def _shown(table: CheckedTable) -> tables.SortableTable:
    return tables.SortableTable(table.title, _COLUMNS, table.comparisons)


@login_not_required
@require_safe
def verification(request: HttpRequest) -> HttpResponse:
    documents = verify()
    context = {
        "documents": [(each, [(table, _shown(table)) for table in each.tables]) for each in documents],
        "count": sum(each.count for each in documents),
        "failures": sum(each.failures for each in documents),
        "fitted": sum(len(table.comparisons) for each in documents for table in each.tables if table.is_fitted),
    }
    return render(request, "verification/page.html", context)
