from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django_htmx.http import replace_url

from factors.bundled import DEFAULT_NAMES
from factors.models import FactorSetVersion
from projects.calculators.forms import CalculatorForm
from projects.reports.calculation import calculation_pdf
from quantifier.methods import woodsmoke
from quantifier.pdf import pdf_response
from quantifier.web.navigation import is_htmx


def _form(request: HttpRequest) -> CalculatorForm:
    reference = request.GET.get("factors") or DEFAULT_NAMES[woodsmoke.METHOD]
    version = FactorSetVersion.objects.readable().filter(method=woodsmoke.METHOD).named(reference)
    if version is None:
        raise Http404("This link names a factor set that this site does not have.")
    return CalculatorForm(request.GET, factor_set=version.load())


def _path(form: CalculatorForm) -> str:
    return f"{reverse('calculator')}?{form.query()}"


@login_not_required
@require_safe
def calculator(request: HttpRequest) -> HttpResponse:
    form = _form(request)
    path = _path(form)
    context = {"form": form, "benefits": form.benefits(), "link": request.build_absolute_uri(path)}
    if is_htmx(request):
        return replace_url(render(request, "calculators/woodsmoke_live.html", context), path)
    return render(request, "calculators/woodsmoke.html", context)


@login_not_required
@require_safe
def calculator_pdf(request: HttpRequest) -> HttpResponse:
    form = _form(request)
    benefits = form.benefits()
    if benefits is None:
        return redirect(_path(form))
    content = calculation_pdf(benefits, link=request.build_absolute_uri(_path(form)))
    return pdf_response(content, "woodsmoke-estimate.pdf")
