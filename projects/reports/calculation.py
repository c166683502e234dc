"""The PDF and the workbook of a calculation that belongs to no project."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings

from quantifier.charts import chart_of, ghg_chart
from quantifier.methods.calculation import Calculation
from quantifier.methods.woodsmoke import Benefits
from quantifier.methods.woodsmoke.co_benefits import CoBenefits
from quantifier.methods.woodsmoke.explanation import appendix
from quantifier.pdf import render_pdf
from quantifier.spreadsheets.tables.calculation_book import calculation_workbook


def calculation_pdf(benefits: Benefits, co_benefits: CoBenefits, file_notes: Sequence[str] = (), **page: Any) -> bytes:
    """`page` is what only the calculator's page has: its `link`, and its `form` for the what-if."""
    context = {
        "benefits": benefits,
        "co_benefits": co_benefits,
        "chart": ghg_chart(benefits),
        "notes": [*benefits.notes, *file_notes],
        "appendix": appendix((line.type for line in benefits.lines), benefits.factor_set),
    }
    return render_pdf("woodsmoke/pdf.html", context | page)


def equations_pdf(calculation: Calculation, **page: Any) -> bytes:
    context = {"method": calculation.factor_set.method, "benefits": calculation, "chart": chart_of(calculation)}
    return render_pdf(f"{calculation.factor_set.method}/pdf.html", context | page)


def equations_workbook(calculation: Calculation) -> bytes:
    heading = [marked(f"{calculation.title}: an estimate only"), f"Factor set: {calculation.factor_set}"]
    return calculation_workbook({"": calculation}, calculation.matrices, heading, calculation.notes)


def marked(title: str) -> str:
    return f"DEMO: MADE-UP DATA. {title}" if settings.DEMO else title
