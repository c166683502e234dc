from uuid import uuid4

from projects.discussion.comments import add_comment, remove_attachment
from projects.models import Round
from quantifier.accounts.invitations import has_admin
from tests.api.support import api_client
from tests.factors.support import copy
from tests.ledger.support import issued, put, submit_report, voucher
from tests.support import amend, approve, make_user, send, signed_in, submit, text


def test_an_auditor_reads_the_record_and_nothing_that_is_private(admin, owner, reviewer, award):
    Round.objects.update(opens_on="2024-01-01")
    project, auditor = award.project, make_user("auditor", "auditor")
    put(owner, project, voucher("Reported"), issued("Zzyzx", amount=1234))
    done = approve(reviewer, submit_report(owner, project))
    put(owner, project, voucher("Zzyzx 2"), reason="Zzyzx")
    amend(owner, project, reason="Zzyzx")
    add_comment(owner, project, "Our plan.", uuid4())
    remove_attachment(
        reviewer, add_comment(reviewer, project, "Zzyzx", uuid4(), is_internal=True, file=("Zzyzx.txt", b"x"))
    )
    copy(admin, award.factor_set)
    client, page = signed_in(auditor), "/projects/NSI-001/"
    urls = (
        "/",
        "/audit/",
        "/audit/trail.csv",
        page,
        f"{page}discussion/",
        f"/rounds/{project.round_id}/money/",
        done.url("reported-vouchers"),
    )
    pages = [client.get(url, follow=True) for url in urls]
    assert {each.status_code for each in pages} == {200}
    said = " ".join(map(text, pages))
    assert [word for word in ("Zzyzx", "1,234", "A test", "version 2", "Add comment") if word in said] == []
    assert all(word in said for word in ("Reported", "Our plan.", "Approved: Report 1", "$300,000"))
    assert "Zzyzx" in text(signed_in(admin).get("/audit/"))
    api = api_client(auditor)
    assert [api.get(f"/api/v1/{path}").status_code for path in ("statewide", "projects/NSI-001/vouchers")] == [200, 404]


def test_an_admin_can_become_a_reviewer_too_and_stays_the_sites_admin(admin, owner, draft):
    client = signed_in(admin)
    send(client, f"/users/{admin.pk}/", role="admin-reviewer")
    submit(owner, draft)
    assert "1 waiting for review" in text(client.get("/"))
    send(client, draft.get_absolute_url(), decision="approve")
    draft.refresh_from_db()
    assert (draft.status, has_admin(), admin.notices.count(), client.get("/users/").status_code) == (
        "approved",
        True,
        1,
        200,
    )
