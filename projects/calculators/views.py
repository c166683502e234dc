from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django_htmx.http import replace_url, reselect, reswap, retarget

from factors.models import FactorSetVersion
from projects.calculators.forms import CalculatorForm
from projects.calculators.hearths_form import HearthsForm
from projects.calculators.methods import BY_EQUATIONS
from projects.calculators.versions import usual_version as usual_version
from projects.calculators.versions import versions_of
from projects.models import Round
from projects.programs import PROGRAMS
from projects.programs.equipment_form import EquipmentForm
from projects.reports.calculation import calculation_pdf, equations_pdf, equations_workbook, templates_of
from quantifier.methods import hearths, lawn_garden, woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.problems import WarningNote
from quantifier.spreadsheets.tables.calculator_entries import entries_template
from quantifier.web.downloads import download
from quantifier.web.live_forms import LiveForm
from quantifier.web.navigation import is_htmx
from quantifier.web.rate_limits import limited_documents
from quantifier.web.uploads import UploadForm


@dataclass(frozen=True)
class Calculator:
    method: str
    title: str
    route: str
    form_class: Callable[..., LiveForm]
    entries: Callable[[Any, FactorSet], Mapping[str, str]] | None = None
    """What to type for the rows of a spreadsheet."""

    @property
    def by_equations(self) -> bool:
        return self.method in BY_EQUATIONS

    @property
    def has_projects(self) -> bool:
        return self.method in PROGRAMS

    def url(self) -> str:
        return reverse(self.route)

    def pdf_url(self) -> str:
        return reverse(f"{self.route}-pdf")

    def workbook_url(self) -> str:
        return reverse(f"{self.route}-xlsx")

    def import_url(self) -> str:
        return reverse(f"{self.route}-import")

    def template_url(self) -> str:
        return reverse(f"{self.route}-template")


CALCULATORS = {
    each.method: each
    for each in (
        Calculator(woodsmoke.METHOD, "Woodsmoke calculator", "calculator", CalculatorForm),
        Calculator(
            lawn_garden.METHOD, "Lawn and garden calculator", "lawn-garden", EquipmentForm, EquipmentForm.entries
        ),
        Calculator(hearths.METHOD, "Hearths left out of new housing", "hearths", HearthsForm, HearthsForm.entries),
    )
}


def chosen_factor_set(request: HttpRequest, method: str) -> FactorSet:
    reference = request.GET.get("factors")
    if reference:
        version = FactorSetVersion.exactly(method, reference) or versions_of(method).named(reference)
    else:
        version = usual_version(method)
    if version is None:
        raise Http404("This link names a factor set that this site does not have.")
    return version.load()


def _is_keystroke(request: HttpRequest) -> bool:
    """Whether the page only needs new results. Another factor set has other boxes, which are drawn again."""
    chosen = request.GET.get("factors")
    return is_htmx(request) and request.GET.get("drawn_for", chosen) == chosen


def _form(request: HttpRequest, method: str) -> LiveForm:
    # A page is drawn without the empty boxes of another set's types. A live answer must still clear their messages.
    typed = request.GET if _is_keystroke(request) else {name: text for name, text in request.GET.items() if text}
    return CALCULATORS[method].form_class(typed, factor_set=chosen_factor_set(request, method))


def _path(form: LiveForm) -> str:
    return f"{CALCULATORS[form.factor_set.method].url()}?{form.query()}"


def _open_rounds(method: str) -> Any:
    return Round.objects.open().filter(factor_set__method=method)


@login_not_required
@require_safe
def calculator_list(request: HttpRequest) -> HttpResponse:
    return render(request, "calculators/list.html")


@login_not_required
@require_safe
def calculator(request: HttpRequest, method: str = woodsmoke.METHOD) -> HttpResponse:
    form = _form(request, method)
    path = _path(form)
    context = {
        "calculator": CALCULATORS[method],
        "folder": templates_of(method),
        "form": form,
        "benefits": form.benefits,
        "co_benefits": form.co_benefits,
        "open_rounds": lambda: _open_rounds(method),
        "link": request.build_absolute_uri(path),
    }
    if _is_keystroke(request):
        return replace_url(render(request, "calculators/base.html#live", context), path)
    if isinstance(form, HearthsForm) and {"add", "remove"} & set(request.GET):
        return redirect(f"{path}#group-{len(form.groups)}")
    in_use = form.factor_set.reference
    versions = [
        each for each in versions_of(method) if each.status == each.Status.PUBLISHED or each.reference == in_use
    ]
    page = render(request, f"{templates_of(method)}/calculator.html", context | {"versions": versions})
    if is_htmx(request):  # the box that chose the factor set stays, and keeps the focus
        retarget(page, "#entries")
        reselect(page, "#entries")
        reswap(page, "outerHTML")
        replace_url(page, path)
    return page


@login_not_required
@require_safe
@limited_documents()
def calculator_pdf(request: HttpRequest, method: str = woodsmoke.METHOD) -> HttpResponse:
    form = _form(request, method)
    if form.errors or form.benefits is None:
        return _back_to(request, form)
    link = request.build_absolute_uri(_path(form))
    if method == woodsmoke.METHOD:
        content = calculation_pdf(form.benefits, form.co_benefits, link=link, form=form)
    else:
        content = equations_pdf(form.benefits, link=link, open_rounds=_open_rounds(method))
    return download(content, f"{method}-estimate.pdf")


@login_not_required
@require_safe
@limited_documents()
def calculator_workbook(request: HttpRequest, method: str) -> HttpResponse:
    form = _form(request, method)
    if form.errors or form.benefits is None:
        return _back_to(request, form)
    return download(equations_workbook(form.benefits), f"{method}-estimate.xlsx")


@login_not_required
@require_safe
@limited_documents()
def blank_entries(request: HttpRequest, method: str) -> HttpResponse:
    return download(entries_template(method), f"{method}-template.xlsx")


def _back_to(request: HttpRequest, form: LiveForm) -> HttpResponse:
    if form.waiting_for:
        messages.warning(request, f"There is nothing to download yet. {form.waiting_for}")
    elif any(not field.data for field in form.faulty_figures()):
        messages.warning(request, "Nothing was downloaded, as a box was empty. Check the entries, then download again.")
    return redirect(_path(form))


@login_not_required
@limited_documents(methods=("POST",))
def open_spreadsheet(request: HttpRequest, method: str) -> HttpResponse:
    found = CALCULATORS[method]
    factor_set = chosen_factor_set(request, method)
    form = UploadForm(request)

    def read(content: bytes) -> tuple[Mapping[str, str], list[str]]:
        assert found.entries, "only such calculators have this route"
        reading = BY_EQUATIONS[method][0](content, factor_set)
        return found.entries(reading.entries, factor_set), reading.notes

    if opened := form.read(read):
        entries, notes = opened
        for note in notes:
            level = messages.WARNING if isinstance(note, WarningNote) else messages.INFO
            messages.add_message(request, level, note[:500])
        return redirect(f"{found.url()}?{urlencode({'factors': factor_set.reference, **entries})}")
    context = {"calculator": found, "form": form, "folder": templates_of(method), "usage": hearths.USAGE}
    return render(request, "calculators/import.html", context)
