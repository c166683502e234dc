from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from factors.models import FactorSetVersion
from quantifier.methods import woodsmoke
from quantifier.methods.woodsmoke import Funds


@login_not_required
def factor_sets(request: HttpRequest) -> HttpResponse:
    return render(request, "factors/list.html", {"versions": FactorSetVersion.objects.readable()})


@login_not_required
def factor_set(request: HttpRequest, reference: str) -> HttpResponse:
    version = FactorSetVersion.objects.readable().named(reference)
    if version is None:
        raise Http404
    loaded = version.load()
    one_of_each = woodsmoke.estimate(dict.fromkeys(woodsmoke.eligible_types(loaded), 1), Funds(), loaded)
    return render(request, "factors/detail.html", {"version": version, "benefits": one_of_each})
