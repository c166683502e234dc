"""The public pages: each published factor, and the model behind it."""

from django.contrib.auth.decorators import login_not_required
from django.core.cache import cache
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from factors import uploads
from factors.differences import differences
from factors.display import shown_tables
from factors.models import FactorSetVersion
from quantifier.methods import woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.registry import LAYOUTS
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.methods.woodsmoke.explanation import appendix, explain
from quantifier.pdf import render_shared_pdf
from quantifier.web.downloads import download
from quantifier.web.rate_limits import limited_documents


def readable_version(reference: str) -> FactorSetVersion:
    version = FactorSetVersion.objects.readable().named(reference)
    if version is None:
        raise Http404
    return version


@login_not_required
def factor_sets(request: HttpRequest) -> HttpResponse:
    is_admin = getattr(request.user, "is_admin", False)
    versions = FactorSetVersion.objects.all() if is_admin else FactorSetVersion.objects.readable()
    methods = [(layout.title, [v for v in versions if v.method == method]) for method, layout in LAYOUTS.items()]
    return render(request, "factors/list.html", {"methods": methods})


@login_not_required
def factor_set(request: HttpRequest, reference: str) -> HttpResponse:
    version = readable_version(reference)
    previous = version.previous()
    context = {
        "version": version,
        "tables": shown_tables(version.load(), version.layout),
        "previous": previous,
        "changes": differences(previous.load(), version.load(), version.layout) if previous else [],
        "is_woodsmoke": version.method == woodsmoke.METHOD,
    }
    return render(request, "factors/detail.html", context)


@login_not_required
@limited_documents()
def factor_workbook(request: HttpRequest, reference: str) -> HttpResponse:
    version = readable_version(reference)
    return download(uploads.workbook(version), f"{version.reference}.xlsx")


def _woodsmoke_factors(reference: str) -> FactorSet:
    version = readable_version(reference)
    if version.method != woodsmoke.METHOD:
        raise Http404
    return version.load()


@login_not_required
def model_page(request: HttpRequest, reference: str, old_device: str, new_device: str) -> HttpResponse:
    factors = _woodsmoke_factors(reference)
    change_out = ChangeOutType(old_device, new_device)
    if change_out not in woodsmoke.eligible_types(factors):
        raise Http404
    return render(request, "factors/model.html", {"factor_set": factors, "explanation": explain(change_out, factors)})


@login_not_required
@limited_documents()
def model_pdf(request: HttpRequest, reference: str) -> HttpResponse:
    factors = _woodsmoke_factors(reference)
    # It takes seconds to print, anyone may ask for it, and its factors cannot change.
    key = f"model-pdf:{factors.reference}"
    if (content := cache.get(key)) is None:
        content = render_shared_pdf(
            "factors/model_pdf.html", {"appendix": appendix(woodsmoke.eligible_types(factors), factors)}
        )
        cache.set(key, content, timeout=60 * 60)
    return download(content, f"{factors.reference}-model.pdf")
