import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction

from projects.models import Attachment, Comment, Notice
from quantifier.accounts.models import Role
from tests.support import errors, fields, send, signed_in, text

PAGE = "/projects/NSI-001/discussion/"
pytestmark = pytest.mark.usefixtures("submitted")


def attach(client, name="plan.html", content=b"<script>alert(1)</script>", **more):
    return send(client, PAGE, file=SimpleUploadedFile(name, content, "text/html"), **more)


def test_a_file_is_only_ever_a_download(owner, reviewer):
    page = attach(signed_in(owner), name='Plan "é" <b>.html', text="<i>Ours</i>")
    assert b"<i>Ours" not in page.content
    served = signed_in(reviewer).get(f"{PAGE}{Comment.objects.get().pk}/file/")
    assert (served.content, served["Content-Type"]) == (b"<script>alert(1)</script>", "application/octet-stream")
    assert served["Content-Disposition"] == "attachment; filename*=utf-8''Plan%20%22%C3%A9%22%20%3Cb%3E.html"
    assert served["X-Content-Type-Options"] == "nosniff"


def test_twenty_megabytes_fit_and_one_byte_more_keeps_the_comment_typed(owner):
    staff = signed_in(owner)
    refused = attach(staff, content=bytes(20 * 2**20 + 1), text="The resolution.")
    assert ("larger than 20 MB" in errors(refused)["file"], fields(refused)["text"]) == (True, "The resolution.")
    assert "choose the file again" in errors(attach(staff, text="x" * 5001))["file"]
    assert "Write a comment" in errors(send(staff, PAGE))["text"]
    assert not Comment.objects.exists()
    assert "20.0 MB" in text(attach(staff, content=bytes(20 * 2**20))).replace("\xa0", " ")


def test_an_internal_note_reaches_no_district_in_any_way(owner, reviewer, admin, submitted):
    attach(signed_in(reviewer), name="secret.txt", text="A secret doubt", is_internal="on")
    note, staff = Comment.objects.get(), signed_in(owner)
    assert "Internal note" in text(signed_in(admin).get(PAGE))
    for url in (PAGE, "/projects/NSI-001/", submitted.get_absolute_url(), "/notices/", "/projects/NSI-001/summary.pdf"):
        assert not any(sign in text(staff.get(url)) for sign in ("secret", "files (1)"))
    assert [staff.get(f"{PAGE}{note.pk}/{page}/").status_code for page in ("file", "remove")] == [404, 404]
    assert not owner.notices.exists()
    send(staff, PAGE, text="Ours", is_internal="on")
    assert not Comment.objects.last().is_internal


def test_a_reviewer_who_joins_a_district_loses_the_internal_notices(reviewer, admin):
    send(signed_in(admin), PAGE, text="A secret doubt", is_internal="on")
    assert "secret" in text(signed_in(reviewer).get("/notices/"))
    reviewer.role, reviewer.district_id = Role.STAFF, "NSI"
    reviewer.save()
    assert "secret" not in text(signed_in(reviewer).get("/notices/"))


def test_a_repeated_click_is_one_comment_and_one_notice_each(owner, teammate, reviewer):
    staff = signed_in(owner)
    form = fields(staff.get(PAGE)) | {"text": "Hello"}
    for _ in range(2):
        staff.post(PAGE, form)
    assert Comment.objects.count() == 1
    assert {notice.user for notice in Notice.objects.filter(key__startswith="comment")} == {teammate, reviewer}
    again = staff.post(PAGE, form | {"text": "Another, from the Back button"})
    staff.post(PAGE, fields(again))
    assert Comment.objects.count() == 2


def test_a_file_can_be_removed_but_never_swapped(owner):
    staff = signed_in(owner)
    attach(staff)
    with pytest.raises(DatabaseError), transaction.atomic():
        Attachment.objects.update(content=b"other")
    pk = Comment.objects.get().pk
    assert "plan.html was removed by Test owner" in text(send(staff, f"{PAGE}{pk}/remove/"))
    assert (Attachment.objects.get().content, staff.get(f"{PAGE}{pk}/file/").status_code) == (None, 404)
