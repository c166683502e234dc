"""The PDF of a calculation that belongs to no project."""

from collections.abc import Sequence

from django.utils import timezone

from projects.reports.charts import ghg_chart
from quantifier.methods.woodsmoke import Benefits
from quantifier.pdf import render_pdf


def calculation_pdf(benefits: Benefits, *, link: str = "", file_notes: Sequence[str] = ()) -> bytes:
    context = {
        "benefits": benefits,
        "chart": ghg_chart(benefits),
        "link": link,
        "notes": [*benefits.notes, *file_notes],
        "printed_at": timezone.now(),
    }
    return render_pdf("pdf/calculation.html", context)
