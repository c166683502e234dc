import csv
import io
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from django.utils import timezone

from projects.money.entries import allocate
from quantifier.accounts import audit
from quantifier.accounts.models import AuditEntry
from tests.accounts.support import LOGIN, with_password
from tests.factors.support import PELLET_GHG, copy, edit
from tests.ledger.support import put, submit_report, voucher
from tests.money.support import transfer
from tests.support import amend, apply_for, errors, make_user, send, signed_in, submit, text


def exported(admin, **filters):
    content = signed_in(admin).get("/audit/trail.csv", filters).getvalue().decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(content)))


def shown(admin, **filters):
    return signed_in(admin).get("/audit/", filters).context["lines"]


def test_every_kind_of_history_is_in_one_list_newest_first(admin, owner, award):
    put(owner, award.project, voucher("V-1"))
    send(signed_in(owner), f"/projects/{award.project.reference}/discussion/", text="A question.")
    send(signed_in(admin), f"/users/{owner.pk}/", district="BUT")
    rows = exported(admin)
    assert [(row["kind"], row["who"]) for row in rows[:5]] == [
        ("Accounts and settings", "Test admin"),
        ("Comments", "Test owner"),
        ("Vouchers", "Test owner"),
        ("Projects", "Test reviewer"),
        ("Projects", "Test owner"),
    ]
    assert rows[0]["details"].startswith("District: Northern Sierra")
    assert shown(admin)[0].what == "Exported the audit trail"


def test_search_takes_people_projects_words_kinds_and_days(admin, award):
    today, reference = timezone.localdate(), award.project.reference
    assert [line.who for line in shown(admin, search=f"{reference.lower()} approved")] == ["Test reviewer"]
    assert len(exported(admin, kind="projects", since=today, until=today)) == len(shown(admin, kind="projects")) > 0
    assert shown(admin, since=today + timedelta(1)) == shown(admin, until=today - timedelta(1)) == []
    assert shown(admin, search="%_") == []
    assert "since" in errors(signed_in(admin).get("/audit/trail.csv", {"since": "soon"}, follow=True))


def test_factors_and_money_are_there_and_a_discarded_draft_leaves_a_line(admin, open_round):
    allocate(admin, open_round, Decimal(9000), {"NSI": Decimal(4000)}, reason="The board's vote.")
    assert {line.details for line in shown(admin, kind="money", search="sierra")} == {"The board's vote."}
    draft = copy(admin, open_round.factor_set)
    assert [line.who for line in shown(admin, kind="factors")] == ["Test admin"]
    send(signed_in(admin), f"/factors/drafts/{draft.pk}/discard/")
    assert shown(admin)[0].what == "Discarded a draft of factors"


def test_an_auditor_sees_nothing_of_a_discarded_draft_of_factors(admin, open_round):
    draft = edit(admin, copy(admin, open_round.factor_set), {("grid", "ghg"): "0.00777"})
    send(signed_in(admin), f"/factors/drafts/{draft.pk}/discard/")
    auditor = make_user("auditor", "auditor")
    assert [len(shown(user, search="0.00777")) for user in (admin, auditor)] == [1, 0]
    assert b"0.00777" not in signed_in(auditor).get("/audit/trail.csv").getvalue()


def test_a_districts_draft_stays_its_own(admin, owner, open_round):
    draft = apply_for(owner, open_round)
    send(signed_in(owner), f"/projects/{draft.project.reference}/discussion/", text="Between us.")
    assert shown(admin, search="Test owner") == []


def test_sign_ins_are_listed_but_nothing_typed_for_an_unknown_address(admin, owner, client):
    with_password(owner)
    for login in (owner.email, "my.password@example.org"):
        send(client, LOGIN, login=login, password="wrong")
    assert [line.what for line in shown(admin, kind="site")] == ["Failed to sign in", "Signed in"]


def test_pages_follow_on_without_gaps(admin):
    for number in range(120):
        audit.record(admin, "Paging", str(number))
    found = [line.what for page in (1, 2, 3) for line in shown(admin, search="paging", page=page)]
    assert found == [str(number) for number in reversed(range(120))]


def test_text_stays_text(admin):
    audit.record(admin, "=1+1", "<b>bold</b>")
    assert "<b>bold</b>" in text(signed_in(admin).get("/audit/"))
    assert exported(admin, search="bold")[0]["subject"] == "'=1+1"


def test_postgres_refuses_to_change_or_remove_an_entry(admin):
    audit.record(admin, "The site", "Something")
    for change in (lambda: AuditEntry.objects.update(summary="Nothing"), AuditEntry.objects.all().delete):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_search_finds_districts_amounts_and_imported_vouchers(admin, owner, reviewer, open_round, award):
    def kinds(search):
        return {line.kind for line in shown(admin, search=search)}

    allocate(admin, open_round, Decimal(900_000), {"NSI": Decimal(400_000), "BUT": Decimal("1234.50")})
    put(owner, award.project, voucher("WS-0417", amount=Decimal(2345)), voucher("WS-0418"))
    send(signed_in(owner), f"/projects/{award.project.reference}/discussion/", text="A question.")
    send(signed_in(admin), f"/rounds/{open_round.pk}/", stove_cap="2500")
    with_password(owner)
    assert kinds("northern sierra") == {"Projects", "Vouchers", "Comments", "Money", "Accounts and settings"}
    for typed in ("$1,234.50", "1234.5", "BUT"):
        assert [line.what for line in shown(admin, search=typed)] == [
            "Set the allocation of Butte County AQMD to $1,234.50"
        ]
    assert [kinds(typed) for typed in ("300000", "$2,500", "ws-0417", "WS-0419")] == [
        {"Projects"},
        {"Accounts and settings"},
        {"Vouchers"},
        set(),
    ]
    assert kinds("2,345") == set()  # until it is reported
    submit_report(owner, award.project)
    assert kinds("2,345") == {"Vouchers"}


def test_each_line_is_found_by_its_own_words(admin, owner, reviewer, open_round, award):
    allocate(admin, open_round, Decimal(900_000), {"NSI": Decimal(400_000)})
    transfer(reviewer, open_round, "NSI", "BUT", 500)
    submit(owner, amend(owner, award.project))
    send(signed_in(reviewer), f"/projects/{award.project.reference}/discussion/", text="A question.")
    copy(admin, open_round.factor_set)
    lines = shown(admin)
    assert [
        line for line in lines for words in (line.what, line.subject) if line not in shown(admin, search=words)
    ] == []
    assert len(lines) == 10


def test_a_factor_edit_is_logged_with_its_old_and_new_value_even_if_the_draft_is_discarded(admin, open_round):
    draft = copy(admin, open_round.factor_set)
    edit(admin, draft, {PELLET_GHG: 97})
    send(signed_in(admin), f"/factors/drafts/{draft.pk}/details/", title="Retitled")
    assert "Title: Woodsmoke FY 2021-22 to Retitled" in shown(admin)[0].details
    assert "Greenhouse gases: 82 to 97" in text(signed_in(admin).get(draft.get_absolute_url()))
    for _ in range(2):
        (line,) = shown(admin, search="pellet 82 97")
        assert "Greenhouse gases: 82 to 97" in line.details
        send(signed_in(admin), f"/factors/drafts/{draft.pk}/discard/")
