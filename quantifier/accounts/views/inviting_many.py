"""Inviting a whole list of people, and handing out their links where there is no mail server."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from quantifier.accounts import audit, invitations
from quantifier.accounts.forms import AccountEmailField
from quantifier.accounts.models import District, Invitation, Role, User
from quantifier.accounts.permissions import SignedInRequest, for_admins
from quantifier.spreadsheets.problems import FileError, Problem, quoted
from quantifier.spreadsheets.tables.people import Person, read_people
from quantifier.spreadsheets.writing import new_book
from quantifier.web.downloads import download
from quantifier.web.kept_input import form_data
from quantifier.web.navigation import site_url
from quantifier.web.uploads import PasteForm

_WORDINGS = {role.value: [role.label] for role in Role} | {
    Role.STAFF.value: [Role.STAFF.label, "district"],
    Role.ADMIN.value: ["administrator"],
}


def _read(content: bytes, notes: list[str]) -> list[Person]:
    people = read_people(content, _WORDINGS, notes)
    problems = []
    for person in people:
        try:
            AccountEmailField().clean(person.email)
        except ValidationError:
            problems.append(Problem(f"{quoted(person.email)} is not an address like name@example.org.", person.row))
    if problems:
        raise FileError(problems)
    return people


@for_admins
def invite_many(request: SignedInRequest) -> HttpResponse:
    form = PasteForm(form_data(request), request.FILES)
    notes: list[str] = []
    context: dict[str, Any] = {"form": form, "notes": notes}
    if (
        request.method == "POST"
        and "change" not in request.POST
        and (people := form.read(lambda content: _read(content, notes)))
    ):
        emails = [person.email for person in people]
        districts = District.objects.in_bulk()
        joined = User.objects.in_bulk(emails, field_name="email")
        wanted = [
            Invitation(email=email, role=role, district=districts.get(code or "")) for _, email, role, code in people
        ]
        new = [each for each in wanted if each.email not in joined]
        if "confirm" in request.POST:
            return _invite(request, new)
        waiting = Invitation.objects.filter(expires_at__gt=timezone.now()).in_bulk(emails, field_name="email")
        context |= {
            "people": [(each, _outcome(each, joined.get(each.email), waiting.get(each.email))) for each in wanted],
            "count": len(new),
            "checked": "\n".join(
                ", ".join(filter(None, (each.email, each.role, str(each.district or "")))) for each in wanted
            ),
        }
    return render(request, "accounts/invite_many.html", context)


def _outcome(wanted: Invitation, user: User | None, waiting: Invitation | None) -> str:
    if user and not user.is_active:
        return "Not invited: the account is deactivated. Make it active again under Users"
    if user:
        return "Has an account, which stays as it is"
    if waiting is None:
        return "New"
    is_same = (waiting.role, waiting.district_id) == (wanted.role, wanted.district_id)
    return "Already invited, and keeps that link" if is_same else "Replaces an earlier invitation"


@transaction.atomic
def _invite(request: SignedInRequest, wanted: list[Invitation]) -> HttpResponse:
    count = 0
    for each in wanted:
        invitation, is_new = invitations.invite(each.email, each.role, each.district, invited_by=request.user)
        if is_new:
            invitations.queue_email(invitation, site_url(request))
            count += 1
    done = f"Invited {count:,} {'person' if count == 1 else 'people'}."
    if not count:
        messages.info(request, "Everyone on the list was already invited.")
    elif settings.EMAIL_CONFIGURED:
        messages.success(request, f"{done} We are emailing their links. The list below shows how each one went.")
    else:
        messages.success(request, f"{done} Download their links, and send each person their own.")
    return redirect("users")


@for_admins
@require_POST
def links(request: SignedInRequest) -> HttpResponse:
    waiting = Invitation.objects.exclude(email="").filter(expires_at__gt=timezone.now()).select_related("district")
    with new_book() as book:
        sheet = book.sheet("Invitations", (36, 20, 36, 14, 110))
        book.write(sheet, 0, ("Email", "Role", "District", "Works until", "Link"), book.heading)
        for row, each in enumerate(waiting, start=1):
            until = timezone.localdate(each.expires_at)
            link = request.build_absolute_uri(each.path)
            book.write(sheet, row, (each.email, each.get_role_display(), each.district, until, link))
    audit.record(request.user, "The site", "Downloaded the invitations' links")
    return download(book.file.getvalue(), "invitation-links.xlsx")
