import io
import logging
import zipfile

import pytest
from django.conf import settings
from django.core import mail
from django.db import connection
from django.urls import reverse

from projects.models import Household, Project
from quantifier.accounts.models import District
from quantifier.mail.sending import send_waiting
from tests.api.support import api_client
from tests.ledger.support import (
    LEDGER,
    TRACKING_SHEET,
    confirm,
    issued,
    last_step,
    ledger,
    page_of,
    put,
    submit_report,
    to_act,
    upload,
    waiting,
)
from tests.support import apply_for, approve, fields, make_user, send, signed_in, submit, text
from tests.waiting_list.support import who
from tests.web.test_every_route import ROUTES, build_targets

SWITCH = f"{LEDGER}households/"
OF_THE_LIST = (
    "waiting-list",
    "waiting-list-xlsx",
    "applicant",
    "issue-from-list",
    "deny-applicants",
    "move-applicant",
    "find-applicant",
)
PRIVATE = {
    "household_name": "Zzyzx Name",
    "household_address": "12 Zzyzx Road, Quincy",
    "household_phone": "(530) 555-0142",
    "household_email": "zzyzx@example.org",
    "note": "Zzyzx has a dog",
}


@pytest.fixture
def on(staff):
    send(staff, SWITCH, step="on")


def leaks(content):
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return b"zzyzx" in content.lower() or b"555-0142" in content


def tables_with(word):
    with connection.cursor() as cursor:
        found = set()
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT 1 FROM {table} AS t WHERE t::text ILIKE %s", [f"%{word}%"])
            found |= {table} if cursor.fetchone() else set()
        return found


def test_they_are_off_at_first_and_then_no_name_is_stored(staff, project):
    assert "household_name" not in fields(staff.get(f"{LEDGER}new/"))
    send(staff, f"{LEDGER}new/", voucher_id="V", **PRIVATE | {"note": ""})
    confirm(staff, upload(staff, TRACKING_SHEET))
    assert (len(ledger(project)), tables_with("zzyzx"), tables_with("Household 1")) == (10, set(), set())


def test_no_other_role_or_district_sees_them_anywhere(owner, outsider, reviewer, admin, award, caplog):
    caplog.set_level(logging.DEBUG)
    targets, staff = build_targets(owner, reviewer, admin, award), signed_in(owner)
    project, partner = Project.objects.get(reference=targets["ledger"][0]), make_user("partner", "staff", "SIS")
    project.estimates.filter(status="draft").get().districts_served.add("SIS")
    approve(reviewer, submit(owner, project.estimates.filter(status="draft").get()))
    send(staff, SWITCH, step="on")
    voucher, new = reverse("voucher", args=targets["voucher"]), reverse("add-voucher", args=targets["ledger"])
    send(staff, voucher, **PRIVATE, amount="2,400", reason="A refund.")
    send(staff, new, voucher_id="Twin", **PRIVATE)
    send(staff, reverse("applicant", args=targets["applicant"]), **PRIVATE)
    chosen = {"who": who("Twin", "A-1"), "all": "on", "search": "quincy"}
    targets["submitted"] = targets["voucher_report"] = [project.reference, submit_report(owner, project).number]
    targets["project"] = targets["ledger"]

    def get(client, route, url):
        """The waiting list's pages show someone only once they are chosen."""
        return client.get(url, chosen if route in OF_THE_LIST else None, follow=True).getvalue()

    def leaking(client):
        urls = {route: reverse(route, args=targets[target]) for route, (target, gets, _) in ROUTES.items() if gets}
        public = {route for route, (_, gets, _) in ROUTES.items() if gets and gets.startswith("ok") and route != "home"}
        return {route for route in urls.keys() - public if leaks(get(client, route, urls[route]))}

    assert leaking(staff) >= {"ledger", "ledger-csv", "ledger-xlsx", "voucher", "voucher-pdf", *OF_THE_LIST}
    assert leaking(staff).isdisjoint({"project", "project-pdf", "project-xlsx", "reported-vouchers", "reported-csv"})
    assert [leaking(signed_in(each)) for each in (partner, outsider, reviewer, admin)] == [set()] * 4
    reported = reverse("reported-vouchers", args=targets["voucher_report"])
    assert signed_in(reviewer).get(reported, {"search": "zzyzx"}).context["rows"] == []
    for path in ("", "/vouchers?stage=all", "/checks", f"/estimates/{targets['submitted'][1]}/vouchers"):
        reply = api_client(owner).get(f"/api/v1/projects/{project.reference}{path}")
        assert (reply.status_code, leaks(reply.content)) == (200, False)
    # So no notice, audit entry, history or stored report has them either.
    assert tables_with("zzyzx") - {settings.CACHES["default"]["LOCATION"]} == {
        "projects_household",
        "projects_applicant",
    }
    send_waiting()
    assert not leaks(f"{caplog.text} {[each.message() for each in mail.outbox]}".encode())


@pytest.mark.parametrize("search", ["zzyzx name", "quincy", "5305550142", "zzyzx@", "a dog"])
def test_they_are_searchable(on, staff, search):
    send(staff, f"{LEDGER}new/", voucher_id="V", **PRIVATE)
    send(staff, f"{LEDGER}new/", voucher_id="Other")
    assert [each.voucher_id for each, _ in staff.get(LEDGER, {"search": search}).context["rows"]] == ["V"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_they_are_imported_printed_and_survive_an_export(on, staff, project, kind):
    confirm(staff, upload(staff, TRACKING_SHEET))
    send(staff, page_of(project, "24-008"), **PRIVATE | {"note": "=1+1\nSecond line"})
    assert "Name Household 7 Address Lot 7" in text(staff.get(f"{page_of(project, '24-007')}voucher.pdf"))
    exported = staff.get(f"{LEDGER[:-1]}.{kind}").getvalue()
    assert "New 0 Changed 0 Unchanged 9" in text(last_step(staff, exported))


@pytest.mark.parametrize(
    ("address", "is_same"),
    [
        ("12 ZZYZX RD.", True),
        ("12 Zzyzx Rd Quincy, CA 95971", True),
        ("12 Zzyzx Road, Portola", False),
        ("12 Zzyzx Road, Apt 2, Quincy", False),
        ("120 Zzyzx Road, Quincy", False),
    ],
)
def test_a_second_voucher_at_one_address_is_warned_of_across_projects(
    on, owner, reviewer, staff, project, address, is_same
):
    send(staff, f"{LEDGER}new/", voucher_id="First", **PRIVATE)
    approve(reviewer, submit(owner, apply_for(owner, project.round)))
    other = "/projects/NSI-002/vouchers/"
    page = send(staff, f"{other}new/", voucher_id="Second", household_address=address)
    assert ("Same address as voucher First in NSI-001" in text(page)) == is_same
    send(staff, to_act(project, "cancel", "First"), reason="Withdrew.")
    assert "Same address" not in text(staff.get(other))


def test_another_districts_address_is_no_concern_of_ours(on, staff, outsider, reviewer, project):
    District.objects.update(keeps_households=True)
    approve(reviewer, submit(outsider, apply_for(outsider, project.round)))
    send(signed_in(outsider), "/projects/BUT-001/vouchers/new/", voucher_id="Theirs", **PRIVATE)
    assert "Same address" not in text(send(staff, f"{LEDGER}new/", voucher_id="Ours", **PRIVATE))
    assert Household.objects.count() == 2


def test_erasing_one_or_all_leaves_no_trace_and_keeps_the_vouchers(on, owner, staff, project):
    put(owner, project, issued("A"), waiting("B"))
    before = ledger(project)
    for name in before:
        send(staff, page_of(project, name), **PRIVATE)
    send(staff, f"{page_of(project, 'A')}erase/")
    assert [each.key for each in Household.objects.all()] == ["b"]
    assert "Nothing was erased" in text(send(staff, SWITCH, step="erase"))
    preview = last_step(staff, "id,status,name\nA,issued,Zzyzx")
    send(staff, SWITCH, step="erase", sure="erase")
    confirm(staff, preview)
    assert (tables_with("zzyzx"), ledger(project)) == (set(), before)


def test_turning_them_off_erases_all_but_the_notes(on, staff):
    send(staff, f"{LEDGER}new/", voucher_id="V", **PRIVATE | {"note": "Call back"})
    send(staff, SWITCH, step="off", sure="off")
    assert (tables_with("zzyzx"), Household.objects.get().note) == (set(), "Call back")


def test_one_person_does_not_overwrite_anothers_note(on, owner, staff, project):
    put(owner, project, waiting("V"))
    form = fields(staff.get(page_of(project, "V")))
    send(staff, page_of(project, "V"), note="First")
    page = staff.post(page_of(project, "V"), form | {"note": "Second"})
    assert ("changed by someone else" in text(page), fields(page)["note"]) == (True, "Second")
    assert Household.objects.get().note == "First"
