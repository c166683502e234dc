"""The PDF of a calculation that belongs to no project."""

from collections.abc import Sequence
from typing import Any

from projects.reports.charts import ghg_chart
from quantifier.methods.co_benefits import CoBenefits
from quantifier.methods.explanation import appendix
from quantifier.methods.woodsmoke import Benefits
from quantifier.pdf import render_pdf


def calculation_pdf(benefits: Benefits, co_benefits: CoBenefits, file_notes: Sequence[str] = (), **page: Any) -> bytes:
    """`page` is what only the calculator's page has: its `link`, and its `form` for the what-if."""
    context = {
        "benefits": benefits,
        "co_benefits": co_benefits,
        "chart": ghg_chart(benefits),
        "notes": [*benefits.notes, *file_notes],
        "appendix": appendix((line.type for line in benefits.lines), benefits.factor_set),
    }
    return render_pdf("pdf/calculation.html", context | page)
