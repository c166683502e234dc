from django.urls import path

from projects.calculators import views
from quantifier.methods import hearths, lawn_garden

urlpatterns = [
    path("", views.calculator_list, name="calculators"),
    path("woodsmoke/", views.calculator, name="calculator"),
    path("woodsmoke/estimate.pdf", views.calculator_pdf, name="calculator-pdf"),
    *(
        path(f"{method}/{page}", view, {"method": method}, name=f"{method}{suffix}")
        for method in (lawn_garden.METHOD, hearths.METHOD)
        for page, view, suffix in (
            ("", views.calculator, ""),
            ("estimate.pdf", views.calculator_pdf, "-pdf"),
            ("estimate.xlsx", views.calculator_workbook, "-xlsx"),
            ("template.xlsx", views.blank_entries, "-template"),
        )
    ),
]
