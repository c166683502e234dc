from itertools import chain, islice

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from projects.audit.trail import SOURCES, AuditLine, trail
from quantifier.accounts import audit
from quantifier.accounts.models import Role
from quantifier.accounts.permissions import SignedInRequest, role_required
from quantifier.spreadsheets.writing import csv_file
from quantifier.web.downloads import download
from quantifier.web.forms import DayField, TextField

_ON_A_PAGE = 50
_MOST_PAGES = 40


class TrailFilter(forms.Form):
    search = TextField(label="Person, district, project, voucher, amount or words", max_length=200, required=False)
    kind = forms.ChoiceField(
        choices=[("", "Everything"), *((key, each.label) for key, each in SOURCES.items())], required=False
    )
    since = DayField(label="From", required=False)
    until = DayField(label="Through", required=False)


@role_required(Role.ADMIN, Role.AUDITOR)
@require_safe
def audit_trail(request: SignedInRequest) -> HttpResponse:
    form = TrailFilter(request.GET)
    page = next((number for number in range(1, _MOST_PAGES + 1) if request.GET.get("page") == str(number)), 1)
    end = page * _ON_A_PAGE
    lines = (
        list(
            islice(
                trail(**form.cleaned_data, for_auditor=request.user.is_auditor, most=end + 1), end - _ON_A_PAGE, end + 1
            )
        )
        if form.is_valid()
        else []
    )
    context = {
        "form": form,
        "lines": lines[:_ON_A_PAGE],
        "newer": page - 1,
        "older": page + 1 if len(lines) > _ON_A_PAGE else None,
        "is_last": page == _MOST_PAGES,
    }
    return render(request, "audit/trail.html", context)


@role_required(Role.ADMIN, Role.AUDITOR)
@require_safe
def export(request: SignedInRequest) -> HttpResponse:
    form = TrailFilter(request.GET)
    if not form.is_valid():
        return redirect(f"{reverse('audit')}?{request.GET.urlencode()}")
    rows = (
        (timezone.localtime(line.at).isoformat(timespec="seconds"), *line[1:])
        for line in trail(**form.cleaned_data, for_auditor=request.user.is_auditor)
    )
    content = csv_file(chain([AuditLine._fields], rows))
    audit.record(request.user, "The site", "Exported the audit trail")
    return download(content, f"audit-trail-{timezone.localdate()}.csv")
