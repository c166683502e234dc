"""A district's letterhead, and the wording of its letters."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from projects.ledger import households
from projects.ledger.marks import mark_of
from projects.letters import wording
from projects.letters.composing import Letter, Stationery
from projects.letters.forms import LetterheadForm, WordingForm
from projects.letters.languages import LANGUAGES
from projects.letters.standard_texts import STANDARD
from projects.models import Letterhead, LetterKind, Project, Round
from projects.waiting_list.files import ApplicantFile
from quantifier.accounts import audit
from quantifier.accounts.permissions import SignedInRequest, district_of, for_staff
from quantifier.methods import woodsmoke
from quantifier.vouchers.data import BLANK_VOUCHER
from quantifier.vouchers.households import HouseholdDetails
from quantifier.web.downloads import download
from quantifier.web.forms import mark_as_seen
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import is_htmx

_CHANGED = "Someone else has just changed this. Nothing was saved. Save again to replace their version with yours."


@for_staff
@transaction.atomic
def letter_settings(request: SignedInRequest) -> HttpResponse:
    district = district_of(request)
    if request.method == "POST":
        households.lock_district(district)
    stationery = Stationery.of(district)
    head = stationery.letterhead or Letterhead(district=district)
    saved = {"address": head.address, "phone": head.phone, "email": head.email}
    form = LetterheadForm(form_data(request), request.FILES or None, initial=saved | {"seen": mark_of(saved)})
    if not stationery.logo_url:
        del form.fields["remove_logo"]
    if request.method == "POST" and form.is_valid():
        given = {name: form.cleaned_data[name] for name in saved}
        if given == saved or _is_as_seen(form):
            is_removed = form.cleaned_data.get("remove_logo")
            logo = form.cleaned_data["logo"] or (b"" if is_removed else head.logo)
            Letterhead.objects.update_or_create(district=district, defaults=given | {"logo": logo})
            audit.record(request.user, district, "Changed the letterhead")
            messages.success(request, "The letterhead is saved.")
            return redirect("letter-settings")
    own = set(district.letter_wordings.values_list("name", "language"))
    texts = [
        (name, text.label, [(code, language, (name, language) in own) for code, language in LANGUAGES.items()])
        for name, text in wording.TEXTS.items()
    ]
    return render(request, "letters/settings.html", {"form": form, "stationery": stationery, "texts": texts})


def _is_as_seen(form: LetterheadForm | WordingForm) -> bool:
    """If not, the form says so, and will save when it is sent again."""
    if form.cleaned_data["seen"] == form.initial["seen"]:
        return True
    form.add_error(None, _CHANGED)
    mark_as_seen(form, "seen")
    return False


def _language(name: str, code: str) -> str:
    if name not in wording.TEXTS or code not in LANGUAGES:
        raise Http404
    return LANGUAGES[code]


@for_staff
@transaction.atomic
def edit_wording(request: SignedInRequest, name: str, code: str) -> HttpResponse:
    language = _language(name, code)
    district = district_of(request)
    is_saving = request.method == "POST" and not is_htmx(request) and "preview" not in request.POST
    if is_saving:
        households.lock_district(district)
    stationery = Stationery.of(district)
    saved = stationery.wordings[name, language]
    standard = STANDARD[language][name]
    data = form_data(request)
    if data and "standard" in data:  # it fills the box, and saves nothing
        data = data.copy()
        data["text"] = standard
        is_saving = False
    form = WordingForm(data, name=name, initial={"text": saved, "seen": mark_of(saved)})
    text = form.cleaned_data["text"] if form.is_valid() else saved
    if is_saving and form.is_valid() and (text == saved or _is_as_seen(form)):
        district.letter_wordings.filter(name=name, language=language).delete()
        if text != standard:
            district.letter_wordings.create(name=name, language=language, text=text)
        if text != saved:
            audit.record(request.user, district, f"Changed a letter's wording: {wording.TEXTS[name].label}, {language}")
        messages.success(request, "The wording is saved.")
        return redirect("letter-settings")

    stationery = replace(stationery, wordings={**stationery.wordings, (name, language): text})
    context = {
        "form": form,
        "name": name,
        "code": code,
        "language": language,
        "label": wording.TEXTS[name].label,
        "blanks": [(f"{{{blank}}}", wording.BLANKS[blank]) for blank in wording.TEXTS[name].blanks],
        "stationery": stationery,
        "letter": _sample(stationery, name, language),
    }
    return render(request, "letters/wording.html#preview" if is_htmx(request) else "letters/wording.html", context)


@for_staff
def sample_pdf(request: SignedInRequest, name: str, code: str) -> HttpResponse:
    stationery = Stationery.of(district_of(request))
    return download(stationery.print([_sample(stationery, name, _language(name, code))]), "sample-letter.pdf")


def _sample(stationery: Stationery, name: str, language: str) -> Letter:
    today = timezone.localdate()
    record = BLANK_VOUCHER.replace(
        voucher_id="SAMPLE-001",
        old_device="uncertified",
        new_device="pellet",
        amount=Decimal(2500),
        applied_on=today - timedelta(30),
        issued_on=today,
        expires_on=today + timedelta(28),
    )
    details = HouseholdDetails(
        household_name="Sample Household",
        household_address="100 Sample Road, Sample City, CA 00000",
        household_language=language,
        denial_reason="(The reason that you give)",
    )
    file = ApplicantFile(stationery.district.code, woodsmoke.METHOD, Project(round=Round()), 0, "", record, details)
    return stationery.letter(file, LetterKind.VOUCHER if name == wording.TERMS else name, position=12)
