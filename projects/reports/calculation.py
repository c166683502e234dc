"""The PDF and the workbook of a calculation that belongs to no project."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings

from projects.programs import PROGRAMS
from quantifier.charts import chart_of, ghg_chart
from quantifier.methods.calculation import Calculation
from quantifier.methods.woodsmoke import Benefits
from quantifier.methods.woodsmoke.co_benefits import CoBenefits
from quantifier.methods.woodsmoke.explanation import appendix
from quantifier.pdf import render_pdf, render_pdf_once
from quantifier.spreadsheets.tables.calculation_book import calculation_workbook

_FOLDERS = {method: program.templates for method, program in PROGRAMS.items()} | {"inventory": "inventory"}


def templates_of(method: str) -> str:
    return _FOLDERS.get(method, f"calculators/{method}")


def calculation_pdf(benefits: Benefits, co_benefits: CoBenefits, file_notes: Sequence[str] = (), **page: Any) -> bytes:
    """The PDF of a woodsmoke calculation.

    `page` is what only the calculator's page has: its `link`, and its `form` for the what-if.
    """
    context = {
        "benefits": benefits,
        "co_benefits": co_benefits,
        "chart": ghg_chart(benefits),
        "notes": [*benefits.notes, *file_notes],
        "appendix": appendix((line.type for line in benefits.lines), benefits.factor_set),
    }
    return render_pdf("programs/woodsmoke/pdf.html", context | page)


def equations_pdf(calculation: Calculation, *, once: bool = False, **page: Any) -> bytes:
    folder = templates_of(calculation.factor_set.method)
    context = {"folder": folder, "benefits": calculation, "chart": chart_of(calculation)}
    return (render_pdf_once if once else render_pdf)(f"{folder}/pdf.html", context | page)


def equations_workbook(calculation: Calculation) -> bytes:
    heading = [marked(f"{calculation.title}: an estimate only"), f"Factor set: {calculation.factor_set}"]
    return calculation_workbook(
        {"": calculation, **calculation.others}, calculation.matrices, heading, calculation.notes
    )


def marked(title: str) -> str:
    return f"DEMO: MADE-UP DATA. {title}" if settings.DEMO else title
