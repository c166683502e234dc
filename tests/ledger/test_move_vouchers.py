import re
from datetime import date, timedelta

import pytest
from django.utils import timezone

from projects.models import Round
from tests.ledger.support import (
    LEDGER,
    ids_under,
    issued,
    ledger,
    page_of,
    put,
    stages,
    submit_report,
    to_act,
    voucher,
    waiting,
)
from tests.support import approve, errors, fields, pdf_pages, send, text

TODAY = timezone.localdate()
AT = {
    "waiting": waiting("V"),
    "issued": issued("V"),
    "installed": voucher("V"),
    "paid": voucher("V", stage="paid"),
    "expired": issued("V", stage="expired"),
    "cancelled": issued("V", stage="cancelled"),
}
ALLOWED = {
    "issue": {"waiting": "issued"},
    "install": {"issued": "installed"},
    "pay": {"installed": "paid"},
    "extend": {"issued": "issued", "expired": "issued"},
    "expire": {"issued": "expired"},
    "cancel": dict.fromkeys(("waiting", "issued", "installed", "paid"), "cancelled"),
    "restore": {"expired": "issued", "cancelled": "issued"},
    "requeue": {"issued": "waiting", "expired": "waiting"},
    "unpay": {"paid": "installed"},
}


@pytest.fixture(autouse=True)
def four_weeks(project):
    Round.objects.update(voucher_days=28)


def listed(client, query):
    return [each.voucher_id for each, _ in client.get(f"{LEDGER}?{query}").context["rows"]]


@pytest.mark.parametrize("move", ALLOWED)
def test_each_move_is_only_for_its_stages(owner, staff, project, move):
    put(owner, project, *(record._replace(voucher_id=stage) for stage, record in AT.items()))
    for stage in AT:
        send(staff, to_act(project, move, stage), amount="2,000", reason="Asked for.")
    assert stages(project) == {stage: stage for stage in AT} | ALLOWED[move]


def test_each_stage_needs_only_what_is_known_by_then(staff, project):
    send(staff, f"{LEDGER}new/", voucher_id="V")
    assert (ledger(project)["V"].applied_on, ledger(project)["V"].status) == (TODAY, "pending")
    assert list(errors(send(staff, to_act(project, "issue", "V")))) == ["amount"]
    send(staff, to_act(project, "issue", "V"), amount="2500")
    assert ledger(project)["V"].expires_on == TODAY + timedelta(28)
    assert list(errors(send(staff, to_act(project, "install", "V")))) == ["old_device"]
    send(staff, to_act(project, "install", "V"), old_device="fireplace", new_device="pellet")
    send(staff, to_act(project, "pay", "V"), payment_reference="Check 12", retailer="A shop")
    saved = ledger(project)["V"]
    assert (saved.stage, saved.status, saved.paid_on, saved.payment_reference) == ("paid", "active", TODAY, "Check 12")


def test_only_installed_and_paid_vouchers_are_reported(owner, project):
    put(owner, project, *(record._replace(voucher_id=stage) for stage, record in AT.items()))
    sent = submit_report(owner, project)
    assert (sent.change_outs, sent.program_funds) == (2, 5000)


def test_the_ledger_opens_on_the_days_work_and_nothing_expires_by_itself(owner, staff, project):
    in_line = [waiting("Second", applied_on=date(2024, 5, 2)), waiting("First", applied_on=date(2024, 5, 1))]
    dated = [issued(f"In{days}", days_left=days) for days in (-1, 0, 7, 8)]
    undated = issued("Imported", days_left=-1, expires_on=None)
    put(
        owner,
        project,
        *in_line,
        *dated,
        undated,
        voucher("Bare", old_device_destroyed_on=None, stage="paid"),
        voucher(),
    )
    page = text(staff.get(LEDGER))
    assert "Past expiration date 2 Expires within 7 days 2 Installed but unpaid 1 Paperwork missing 1" in page
    assert ("Issue from the waiting list" in page, "Committed $12,500" in page) == (True, True)
    filters = re.findall(r'href="\?(show=[^"]+)"', staff.get(LEDGER).content.decode())[:4]
    assert [ids_under(staff, each) for each in filters] == [["Imported", "In-1"], ["In0", "In7"], ["V-1"], ["Bare"]]
    assert "Committed $7,500" in text(send(staff, f"{LEDGER}act/?move=expire&show=past-date&all&back=ledger"))


def test_the_home_page_tells_of_vouchers_that_are_running_out(owner, staff, project):
    put(owner, project, issued("Fine"))
    assert "Nothing is waiting on your district" in text(staff.get("/"))
    put(owner, project, issued("A", days_left=-1), issued("B", days_left=-9), issued("C", days_left=3))
    page = text(staff.get("/"))
    assert "Expire or extend 2 vouchers NSI-001: Stove swap Past expiration date" in page
    assert "Follow up 1 voucher NSI-001: Stove swap About to expire" in page


def test_an_extension_needs_a_reason_and_a_later_day(owner, staff, project):
    put(owner, project, issued("V", days_left=3))
    url = to_act(project, "extend", "V")
    assert errors(send(staff, url)) == {"reason": "Say why it is extended."}
    assert "must be later than" in errors(send(staff, url, reason="Snow.", expires_on=TODAY))["expires_on"]
    assert "Snow." in text(send(staff, url, reason="Snow."))
    assert ledger(project)["V"].expires_on == TODAY + timedelta(3 + 28)


def test_an_action_on_many_is_one_change_even_if_it_is_sent_twice(owner, staff, project):
    put(owner, project, waiting("A"), waiting("B", amount=1000), waiting("C"))
    url = to_act(project, "issue", "A", "B")
    form = fields(staff.get(url)) | {"amount": "2500"}
    assert [staff.post(url, form).status_code for _ in range(2)] == [302, 302]
    assert {name: each.amount for name, each in ledger(project).items()} == {"A": 2500, "B": 1000, "C": None}
    assert [each.summary for each in project.ledger_changes.all()] == ["Issued 2 vouchers: A, B", "A test"]


def test_a_refusal_saves_nothing_names_the_vouchers_and_keeps_the_selection(owner, staff, project):
    put(owner, project, voucher("A"), waiting("B"), voucher("C"))
    url = to_act(project, "pay", "A", "B", "C")
    page = send(staff, url, payment_reference="Check 7")
    assert "B: This is only for a voucher that is installed, not for one that is waiting." in text(page)
    assert project.ledger_changes.count() == 1
    assert staff.get(page.context["back"]).content.count(b" checked") == 3
    staff.post(url, fields(page) | {"leave_out": "1"})
    assert stages(project) == {"A": "paid", "B": "waiting", "C": "paid"}
    assert ledger(project)["C"].payment_reference == "Check 7"


def test_a_move_is_of_the_vouchers_as_they_were_shown(owner, staff, project):
    put(owner, project, voucher("A"), voucher("B"))
    url = f"{LEDGER}act/?move=pay&show=unpaid&all"
    form = fields(staff.get(url))
    put(owner, project, voucher("B", amount=1), voucher("Later"))
    page = staff.post(url, form)
    assert "Someone has just changed B" in text(page)
    staff.post(url, fields(page))
    assert stages(project) == {"A": "paid", "B": "paid", "Later": "installed"}


def test_setting_a_field_leaves_the_others(owner, staff, project):
    put(owner, project, voucher("A", retailer="Old"), waiting("B", county="Sierra"))
    before = ledger(project)
    assert "This would change nothing" in text(send(staff, to_act(project, "set", "A", "B")))
    send(staff, to_act(project, "set", "A", "B"), retailer="=New", primary_heat="yes")
    assert ledger(project) == {name: was._replace(retailer="=New", primary_heat="yes") for name, was in before.items()}


def test_paying_a_reported_voucher_corrects_nothing_but_cancelling_one_does(owner, staff, reviewer, project):
    put(owner, project, voucher("A"), voucher("B"))
    sent = submit_report(owner, project)
    frozen = staff.get(sent.url("reported-csv")).content
    send(staff, to_act(project, "pay", "A"))
    assert "The report in review covers A" in text(send(staff, to_act(project, "cancel", "A"), reason="A slip."))
    approve(reviewer, sent)
    send(staff, to_act(project, "pay", "B"))
    assert list(errors(send(staff, to_act(project, "set", "A", "B"), amount="1"))) == ["reason"]
    send(staff, to_act(project, "cancel", "A"), reason="A slip.")
    assert [each.corrections for each in project.ledger_changes.order_by("number")] == [0, 0, 0, 1]
    assert staff.get(sent.url("reported-csv")).content == frozen


def test_filter_search_and_sort(owner, staff, project):
    put(owner, project, issued("V-10", 900, 5, retailer="Zed's"), issued("V-2", 3000, 9), waiting("V-1"))
    assert listed(staff, "stage=waiting") == ["V-1"]
    assert listed(staff, "search=zed") == ["V-10"]
    assert listed(staff, "sort=voucher") == ["V-1", "V-2", "V-10"]
    assert listed(staff, "sort=-amount") == ["V-2", "V-10", "V-1"]
    assert listed(staff, "sort=expires") == ["V-10", "V-2", "V-1"]
    for sort, _ in staff.get(LEDGER).context["filters"].fields["sort"].choices:
        assert sorted(listed(staff, f"sort={sort}")) == ["V-1", "V-10", "V-2"]


@pytest.mark.real_pdf
def test_a_voucher_prints_on_one_page_however_long_its_texts(owner, staff, project):
    send(staff, f"{LEDGER}households/", step="on")
    put(owner, project, issued("W" * 40, 4650, expires_on=date(2099, 3, 1)), waiting("Waits"))
    long = {"household_name": 120, "household_address": 200, "household_phone": 60, "household_email": 254}
    texts = {name: "W" * length for name, length in (long | {"make_model": 200}).items()} | {"retailer": "M" * 120}
    assert errors(send(staff, page_of(project, "W" * 40), **texts, note="Owes us money")) == {}
    (page,) = pdf_pages(staff.get(f"{page_of(project, 'W' * 40)}voucher.pdf").getvalue())
    assert all(each in page for each in ("$4,650", "March 1, 2099", "Pellet stove", "Signature: applicant"))
    assert "Owes" not in page
    assert "nothing to print" in text(staff.get(f"{page_of(project, 'Waits')}voucher.pdf", follow=True))
