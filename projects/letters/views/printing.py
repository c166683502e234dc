"""Printing or emailing the letters of some applicants."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import slugify

from projects.ledger.mailings import gone_out
from projects.ledger.selection import VoucherSelection
from projects.ledger.views.editing import current
from projects.ledger.views.listing import listing
from projects.letters import composing, languages, mailing
from projects.letters.composing import Stationery
from projects.letters.forms import MailForm
from projects.letters.mailing import MOST_AT_ONCE, Batch, Piece
from projects.models import Letterhead, LetterKind, Mailing
from projects.waiting_list.files import ApplicantFile, files_named, joined, references_in
from projects.waiting_list.selection import ListRequest
from quantifier.accounts.permissions import SignedInRequest, district_of, for_staff
from quantifier.vouchers.households import SPANISH
from quantifier.vouchers.stages import FUNDED_STAGES, SHOWN_LABELS
from quantifier.web.downloads import download
from quantifier.web.kept_input import form_data


def from_a_ledger(request: SignedInRequest, reference: str) -> HttpResponse:
    found = listing(request, reference)
    selected = VoucherSelection.of(found.ledger.project, request.GET).among(found.ledger.every(), found.vouchers)
    rows = found.filters.in_order(selected, "voucher").values_list("pk", flat=True)
    return _page(request, list(map(str, rows)), is_reminder=request.GET.get("show") == "expiring")


@for_staff
def from_the_list(request: SignedInRequest) -> HttpResponse:
    asked = ListRequest.of(request)
    return _page(request, [place.file.reference for place in asked.selected])


@for_staff
def letters(request: SignedInRequest) -> HttpResponse:
    data = form_data(request)
    references = references_in((data or request.GET).getlist("who"))
    form = MailForm(data)
    if request.method == "POST" and form.is_valid() and len(references) <= MOST_AT_ONCE:
        if response := _send(request, files_named(district_of(request), references), form.cleaned_data):
            return response
        messages.warning(request, "There is nobody to send that to. Check who is left out, below.")
    return _page(request, references, is_reminder=bool(data and data.get("is_reminder")))


def _back(request: SignedInRequest, files: Sequence[ApplicantFile]) -> tuple[str, str]:
    """Where these were most likely selected."""
    match = request.resolver_match
    if match and "reference" in match.kwargs:
        return reverse("ledger", args=[match.kwargs["reference"]]), "Vouchers"
    if len(files) == 1 and "program" not in request.GET:
        return files[0].url, str(files[0])
    return f"{reverse('waiting-list')}?program={files[0].method}" if files else reverse("waiting-list"), "Waiting list"


def _page(request: SignedInRequest, references: Sequence[str], *, is_reminder: bool = False) -> HttpResponse:
    district = district_of(request)
    is_too_many = len(references) > MOST_AT_ONCE
    files = files_named(district, references[:1] if is_too_many else references)
    back = _back(request, files)
    if is_too_many or not files:
        too_many = f"That is {len(references):,} letters. Select at most {MOST_AT_ONCE} at once."
        messages.warning(request, too_many if is_too_many else "Select someone first.")
        return redirect(back[0])
    batch = Batch.of(district, files, is_reminder=is_reminder)
    sent = set(
        gone_out().filter(applicant__district=district).values_list("applicant__project", "applicant__key", "kind")
    )
    context = {
        "form": MailForm(),
        "who": joined(files),
        "back": back,
        "batch": batch,
        "kinds": Counter(LetterKind(piece.kind).label for piece in batch.pieces).items(),
        "in_spanish": sum(languages.language_of(piece.file.details) == SPANISH for piece in batch.pieces),
        "has_vouchers": any(piece.kind in (LetterKind.VOUCHER, LetterKind.EXPIRING) for piece in batch.pieces),
        "is_reminder": is_reminder,
        "no_address": [piece.file for piece in batch.pieces if not piece.file.details.mail_goes_to],
        "labels": sum(bool(file.details.mail_goes_to) for file in files),
        "with_email": sum(bool(piece.email_address) for piece in batch.pieces),
        "sent_before": [piece.file for piece in batch.pieces if (*piece.file.identity, piece.kind) in sent],
        "has_letterhead": Letterhead.objects.filter(district=district).exists(),
    }
    return render(request, "letters/send.html", context)


def _send(request: SignedInRequest, files: list[ApplicantFile], answers: dict[str, Any]) -> HttpResponse | None:
    """None if the choice leaves nobody."""
    district = district_of(request)
    pieces = Batch.of(district, files, is_reminder=answers["is_reminder"]).pieces

    def record(sent: Sequence[Piece], how: str) -> None:
        mailing.record(request.user, district, sent, how, answers["token"])

    if answers["how"] == "labels" and (addressed := [file for file in files if file.details.mail_goes_to]):
        content = composing.print_labels(addressed)
        record([Piece(file, "", None) for file in addressed], Mailing.How.LABELED)
        return download(content, "labels.pdf")
    to_print = [piece for piece in pieces if answers["without_address"] or piece.file.details.mail_goes_to]
    if answers["how"] == "print" and to_print:
        stationery = Stationery.of(district)
        content = stationery.print([stationery.letter(*piece) for piece in to_print])
        record(to_print, Mailing.How.PRINTED)
        return download(content, "letters.pdf")
    to_email = [piece for piece in pieces if piece.email_address and settings.EMAIL_CONFIGURED]
    if answers["how"] == "email" and to_email:
        record(to_email, Mailing.How.EMAILED)
        messages.success(request, f"We are emailing {len(to_email):,}. Each one's history shows whether it was sent.")
        if rest := [piece.file.reference for piece in pieces if not piece.email_address]:
            messages.info(request, "These have no email address, so their letters are left to print.")
            return _page(request, rest, is_reminder=answers["is_reminder"])
        return redirect(_back(request, files)[0])
    if answers["how"] == "noted" and pieces:
        record(pieces, Mailing.How.NOTED)
        messages.success(request, f"Marked {len(pieces):,} as already mailed.")
        return redirect(_back(request, files)[0])
    return None


def print_voucher(request: SignedInRequest, reference: str, pk: int) -> HttpResponse:
    """The voucher alone, without its letter."""
    voucher = current(listing(request, reference), pk)
    if voucher.stage not in FUNDED_STAGES:
        messages.warning(
            request,
            f"{voucher} is {SHOWN_LABELS[voucher.record.shown_status].lower()}, so there is nothing to print. "
            "Only an issued voucher is worth its amount.",
        )
        return redirect("voucher", reference, pk)
    district = district_of(request)
    stationery = Stationery.of(district)
    (file,) = files_named(district, [str(voucher.pk)])
    content = stationery.print([stationery.letter(file, LetterKind.VOUCHER)], vouchers_only=True)
    return download(content, f"voucher-{slugify(voucher.voucher_id) or pk}.pdf")
