import io

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from quantifier.accounts.models import Invitation
from quantifier.mail.sending import send_waiting
from tests.support import fields, signed_in, text

PAGE = "/users/invite/list/"
WANTED = [
    ("a@example.org", "staff", "BUT"),
    ("b@example.org", "admin-reviewer", None),
    ("c@example.org", "auditor", None),
]


def invited():
    return list(Invitation.objects.values_list("email", "role", "district"))


def invite(client, **form):
    preview = client.post(PAGE, form)
    assert invited() == [] or "Already invited" in text(preview)
    return client.post(PAGE, fields(preview) | {"confirm": ""}, follow=True)


@pytest.mark.parametrize(
    "pasted",
    [
        "A@example.org, Butte County AQMD\nb@example.org, admin and reviewer\n\nc@example.org auditor",
        "Staff A <a@example.org>\tstaff\tBUT\nReviewer & admin\tb@example.org\n"
        "c@example.org;Auditors\nc@example.org,auditor",
        "Our people\nName,E-mail,Role,Air district\nGlenn,a@example.org,,Butte\n,b@example.org,Admin/Reviewer,CAPCOA\n"
        ",c@example.org,Auditor,",
    ],
)
def test_a_list_is_read_however_it_is_laid_out(admin, settings, pasted):
    settings.EMAIL_CONFIGURED = False
    assert "Invited 3 people. Download their links" in text(invite(signed_in(admin), pasted=pasted))
    assert invited() == WANTED


def test_the_links_download_as_one_sheet_and_work(admin, client):
    own = signed_in(admin)
    invite(own, file=SimpleUploadedFile("people.csv", b"=1+1@example.org,Butte\nadmin@example.org,reviewer"))
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(own.post("/users/invitations/links.xlsx").content))
    _, (email, _, district, _, link) = sheet.get_sheet_by_index(0).to_python()
    assert (email, district, client.get(link).status_code) == ("=1+1@example.org", "Butte County AQMD", 200)


def test_with_a_mail_server_each_is_emailed_once(admin, settings):
    settings.EMAIL_CONFIGURED = True
    for _ in range(2):
        invite(signed_in(admin), pasted="a@example.org, Butte\nb@example.org, reviewer")
    send_waiting()
    assert [each.to for each in mail.outbox] == [["a@example.org"], ["b@example.org"]]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("b@example.org, Bute", "“Bute” is not an email address, a role or an air district."),
        ("b@example.org", "Give the district that b@example.org works for"),
        ("b@example, reviewer", "“b@example” is not an address like"),
        ("reviewer, Butte", "It has no email address."),
        ("b@example.org, reviewer, Butte", "Only district staff have a district."),
        ("a@example.org, reviewer", "a@example.org is in row 1 too"),
        ("b@example.org, c@example.org, reviewer", "It has more than one address."),
    ],
)
def test_a_bad_line_is_named_and_nobody_is_invited(admin, line, said):
    page = signed_in(admin).post(PAGE, {"pasted": (pasted := f"a@example.org, Butte\n{line}"), "confirm": ""})
    assert (f"Row 2: {said}" in text(page), fields(page)["pasted"], invited()) == (True, pasted, [])
