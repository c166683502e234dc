from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe
from django_htmx.http import replace_url

from factors.bundled import DEFAULT_NAMES
from factors.models import FactorSetVersion, FactorSetVersionQuerySet
from projects.calculators.forms import CalculatorForm
from projects.models import Round
from projects.reports.calculation import calculation_pdf
from quantifier.methods import woodsmoke
from quantifier.web.downloads import download
from quantifier.web.navigation import is_htmx


def _versions() -> FactorSetVersionQuerySet:
    return FactorSetVersion.objects.readable().filter(method=woodsmoke.METHOD)


def _usual_version() -> FactorSetVersion | None:
    """The newest version of the set that the latest round uses, so that a new program year needs no developer."""
    begun = Round.objects.filter(opens_on__lte=timezone.localdate(), factor_set__method=woodsmoke.METHOD)
    name = begun.order_by("-opens_on", "-pk").values_list("factor_set__name", flat=True).first()
    return _versions().named(name or DEFAULT_NAMES[woodsmoke.METHOD]) or _versions().published().order_by("-pk").first()


def _form(request: HttpRequest) -> CalculatorForm:
    reference = request.GET.get("factors")
    version = _versions().named(reference) if reference else _usual_version()
    if version is None:
        raise Http404("This link names a factor set that this site does not have.")
    # A page is drawn without the empty boxes of another set's types. A live answer must still clear their messages.
    typed = request.GET if is_htmx(request) else {name: text for name, text in request.GET.items() if text}
    return CalculatorForm(typed, factor_set=version.load())


def _path(form: CalculatorForm) -> str:
    return f"{reverse('calculator')}?{form.query()}"


@login_not_required
@require_safe
def calculator(request: HttpRequest) -> HttpResponse:
    form = _form(request)
    path = _path(form)
    context = {
        "form": form,
        "benefits": form.benefits,
        "co_benefits": form.co_benefits,
        "link": request.build_absolute_uri(path),
    }
    if is_htmx(request):
        return replace_url(render(request, "calculators/woodsmoke_live.html", context), path)
    in_use = form.factor_set.reference
    versions = [each for each in _versions() if each.status == each.Status.PUBLISHED or each.reference == in_use]
    return render(request, "calculators/woodsmoke.html", context | {"versions": versions})


@login_not_required
@require_safe
def calculator_pdf(request: HttpRequest) -> HttpResponse:
    form = _form(request)
    if form.errors or form.benefits is None or form.co_benefits is None:
        return redirect(_path(form))
    content = calculation_pdf(form.benefits, form.co_benefits, link=request.build_absolute_uri(_path(form)), form=form)
    return download(content, "woodsmoke-estimate.pdf")
