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
from tests.factors.support import copy
from tests.ledger.support import put, voucher
from tests.support import apply_for, errors, send, signed_in, text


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
