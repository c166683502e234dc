import io
import logging
from datetime import date

import pytest
from django.core import mail as sent
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader

from projects.letters import wording
from projects.letters.addresses import address_lines
from projects.models import Letterhead, Mailing
from quantifier.mail import smtp
from quantifier.mail.models import Email
from quantifier.mail.sending import send_waiting
from tests.ledger.support import LEDGER, ids_under, issued, page_of, put, to_act, voucher, waiting
from tests.ledger.test_households import tables_with
from tests.support import HTMX, errors, fields, pdf_pages, send, signed_in, text
from tests.waiting_list.support import LIST, add_applicant, give_details, who

SETTINGS = "/letters/settings/"
HOME = {"household_name": "Zzyzx Name", "household_address": "12 Zzyzx Road, Quincy, CA 95971"}
FAR_OFF = date(2099, 3, 1)
LETTERHEAD = {"address": "1 Made-up Street\nMade-up City, CA 00000", "phone": "555-0100"}


def for_the_ledger(client, query="all"):
    return client.get(f"{LEDGER}letters/?{query}")


def press(client, page, how, **more):
    return client.post("/letters/", fields(page) | {"how": how} | more, follow=True)


def png():
    content = io.BytesIO()
    Image.new("RGBA", (900, 300), "teal").save(content, "PNG")
    return SimpleUploadedFile("logo.png", content.getvalue())


def places_of(page, words):
    """Where each line with these words begins, in inches from the page's top left."""
    found = []

    def note(said, matrix, text_matrix, *_):
        if words in said:
            x = text_matrix[4] * matrix[0] + matrix[4]
            y = text_matrix[5] * matrix[3] + matrix[5]
            found.append((x / 72, 11 - y / 72))

    page.extract_text(visitor_text=note)
    return found


@pytest.fixture
def every_status(owner, staff, first):
    put(
        owner,
        first,
        issued("A", 4650, expires_on=FAR_OFF),
        waiting("B"),
        waiting("C", stage="cancelled", denied="yes"),
        issued("D", stage="expired"),
        voucher("E"),
        issued("F", days_left=-1),
    )
    for name in "ABCDEF":
        give_details(first, name, **HOME, denial_reason="No permit.")


@pytest.mark.real_pdf
@pytest.mark.parametrize(
    ("language", "expected"),
    [
        (
            "",
            [
                "up to $4,650",
                "Do not buy",
                "position is 1",
                "Reason: No permit.",
                "has expired",
                "only through March 1, 2099",
            ],
        ),
        ("Spanish", ["de $4,650", "No compre", "el lugar 1", "Motivo: No permit.", "venció", "el 1 de marzo de 2099"]),
    ],
)
def test_each_gets_the_letter_for_their_status_on_a_page_of_its_own(staff, first, every_status, language, expected):
    send(staff, SETTINGS, **LETTERHEAD, logo=png())
    for name in "ABCD":
        give_details(first, name, household_language=language)
    page = for_the_ledger(staff)
    assert "no letter for a voucher that is installed. E" in text(page)
    assert "Expire or extend it first. F" in text(page)
    content = press(staff, page, "print").content
    reminder, *_ = pdf_pages(press(staff, page, "print", is_reminder="on").content)
    pages = [*pdf_pages(content), reminder]
    assert [words in printed for words, printed in zip(expected, pages, strict=True)] == [True] * 6
    assert all("Northern Sierra AQMD 1 Made-up Street Made-up City, CA 00000 555-0100" in each for each in pages)
    assert "official" not in " ".join(pages)
    assert content.count(b"/Subtype /Image") == 1  # the logo, once for all pages


@pytest.mark.real_pdf
@pytest.mark.parametrize("length", [1, 11])
def test_the_address_is_behind_the_window_however_long(owner, staff, length):
    name = " ".join(["WOLFSMOWER"] * length)
    details = {"household_name": name, "household_mailing_address": f"{name} Road, {name[:50]}, CA 95971"}
    add_applicant(owner, "A", details=details | {"household_address": "1 Home Road"})
    content = press(staff, staff.get("/letters/", {"who": who("A")}), "print").content
    (page,) = PdfReader(io.BytesIO(content)).pages
    (across, down), *_ = places_of(page, "WOLFSMOWER")
    ((_, last_line),) = places_of(page, "95971")
    assert (0.875 <= across < 1, 2.1 < down < last_line <= 3.1, "Home Road" in page.extract_text()) == (
        True,
        True,
        False,
    )


@pytest.mark.real_pdf
def test_labels_are_thirty_to_a_sheet(owner, staff):
    for number in range(31):
        add_applicant(owner, f"A-{number}", details=HOME)
    add_applicant(owner, "No address")
    content = press(staff, staff.get(f"{LIST}letters/?all"), "labels").content
    full, rest = (places_of(page, "Name") for page in PdfReader(io.BytesIO(content)).pages)
    assert sorted((int((x - 0.1875) / 2.75), int(y - 0.5)) for x, y in full) == [
        (x, y) for x in range(3) for y in range(10)
    ]
    assert len(rest) == 1
    assert "Not yet mailed 32" in text(staff.get(LIST))


@pytest.mark.real_pdf
def test_a_large_batch_is_one_pdf_in_order(owner, staff, monkeypatch):
    monkeypatch.setattr("projects.letters.composing._LETTERS_A_PRINTING", 2)
    for number in range(5):
        add_applicant(owner, f"A-{number}", details=HOME)
    pages = pdf_pages(press(staff, staff.get(f"{LIST}letters/?all"), "print").content)
    assert [f"number is A-{number}," in page for number, page in enumerate(pages)] == [True] * 5


def test_more_than_500_are_refused(owner, staff, first):
    put(owner, first, *(waiting(f"W-{number}") for number in range(501)))
    for url in (f"{LEDGER}letters/?all", f"{LIST}letters/?all"):
        assert "That is 501 letters. Select at most 500 at once." in text(staff.get(url, follow=True))


def test_those_with_no_address_are_listed_first_and_left_out_unless_asked_for(owner, staff, first):
    put(owner, first, waiting("Has"), waiting("Lacks"))
    give_details(first, "Has", **HOME)
    page = for_the_ledger(staff)
    assert "1 has no address. Lacks" in text(page)
    assert "Lacks" not in text(press(staff, page, "print"))
    assert ids_under(staff, "show=not-mailed") == ["Lacks"]
    assert "Lacks" in text(press(staff, page, "print", without_address="on"))


def test_the_history_notes_a_printing_once_and_an_extension_needs_a_new_letter(staff, first, every_status):
    assert ids_under(staff, "show=not-mailed") == ["A", "B", "C", "D", "F"]
    page = for_the_ledger(staff)
    press(staff, page, "print")
    press(staff, page, "print")
    assert text(staff.get(page_of(first, "A"))).count("Printed: voucher and cover letter") == 1
    assert (ids_under(staff, "show=not-mailed"), "Not yet mailed 0" in text(staff.get(LIST))) == (["F"], True)
    send(staff, to_act(first, "extend", "A"), expires_on="2099-04-01", reason="Snow.")
    assert ids_under(staff, "show=not-mailed") == ["A", "F"]


def test_a_district_words_its_own_letters_and_nothing_is_run(owner, outsider, staff):
    add_applicant(owner, "A", details=HOME | {"household_name": "<b>{phone}</b>"})
    url = f"{SETTINGS}waiting/en/"
    for typed, said in (
        ("Hi\n{nmae}", "Line 2 has {nmae}, which is not a blank"),
        ("{amount}", "not a blank of this letter"),
        ("{name.__class__}", "not a blank"),
        ("{{ name }}", "curly bracket"),
        ("{% now 'Y' %}", "not a blank"),
    ):
        assert said in errors(send(staff, url, text=typed))["text"]
    own = "<i>Hello</i> { Name }, you are {position}."
    assert "<i>Hello</i> Sample Household, you are 12." in text(staff.post(url, {"text": own}, headers=HTMX))
    assert not owner.district.letter_wordings.exists()
    send(staff, url, text=own)
    printed = press(staff, staff.get("/letters/", {"who": who("A")}), "print")
    assert ("<i>Hello</i> <b>{phone}</b>, you are 1." in text(printed), b"<i>" in printed.content) == (True, False)
    assert "Hello" not in text(signed_in(outsider).get(url))
    assert "machine-written" in text(staff.get(f"{SETTINGS}waiting/es/"))


def test_a_colleagues_wording_is_not_replaced_unseen(staff, teammate):
    url = f"{SETTINGS}denied/en/"
    mine = fields(staff.get(url)) | {"text": "Mine"}
    send(signed_in(teammate), url, text="Theirs")
    asked = staff.post(url, mine)
    assert fields(staff.get(url))["text"] == "Theirs"
    staff.post(url, fields(asked))
    assert fields(staff.get(url))["text"] == "Mine"


def test_the_standard_texts_have_only_their_own_blanks(owner):
    texts = wording.wordings_of(owner.district)
    assert (len(texts), {wording.fault_in(each, name) for (name, _), each in texts.items()}) == (12, {""})


@pytest.mark.parametrize("content", [b"<svg onload=alert(1)/>", b"\x89PNG\r\n\x1a\n broken"])
def test_a_logo_must_be_a_picture(staff, content):
    refused = send(staff, SETTINGS, **LETTERHEAD, logo=SimpleUploadedFile("logo.png", content))
    assert ("not a PNG or JPEG" in errors(refused)["logo"], Letterhead.objects.count()) == (True, 0)


@pytest.mark.parametrize(
    ("address", "lines"),
    [
        ("12 Pine St, Quincy, CA 95971", ["12 Pine St", "Quincy, CA 95971"]),
        ("12 Pine St, Apt 2, Quincy, CA, 95971", ["12 Pine St, Apt 2", "Quincy, CA, 95971"]),
        ("PO Box 5, Quincy 95971", ["PO Box 5", "Quincy, CA 95971"]),
        ("PO Box 5, Reno 89501", ["PO Box 5", "Reno 89501"]),
        ("12 Pine St Quincy", ["12 Pine St Quincy"]),
    ],
)
def test_an_address_is_set_in_lines(address, lines):
    assert address_lines(address) == lines


@given(st.text("ab1 ,C", max_size=30))
def test_no_part_of_an_address_is_lost(address):
    assert "".join(address_lines(address)).replace(",", "").replace(" ", "") == address.replace(",", "").replace(
        " ", ""
    )


@pytest.fixture
def emailed(settings, owner, staff, first):
    settings.EMAIL_CONFIGURED = True
    send(staff, SETTINGS, **LETTERHEAD, email="clerk@example.org")
    put(owner, first, issued("A", expires_on=FAR_OFF), issued("B"))
    give_details(first, "A", **HOME, household_email="zzyzx@example.org")
    give_details(first, "B", household_email="none given")
    page = for_the_ledger(staff)
    press(staff, page, "email")
    return press(staff, page, "email")


def test_a_letter_is_emailed_once_with_its_pdf(staff, first, emailed):
    assert "1 has no address. B" in text(emailed)
    send_waiting()
    (message,) = (each for each in sent.outbox if each.to == ["zzyzx@example.org"])
    assert ("Dear Zzyzx Name:" in message.body, message.reply_to) == (True, ["clerk@example.org"])
    assert [each.filename for each in message.attachments] == ["voucher.pdf"]
    assert "To zzyzx@example.org: Sent" in text(staff.get(page_of(first, "A")))
    assert ids_under(staff, "show=not-mailed") == ["B"]


def test_a_voucher_that_is_canceled_first_is_not_emailed(staff, first, emailed):
    send(staff, to_act(first, "cancel", "A"), reason="A mistake.")
    send_waiting()
    assert [each for each in sent.outbox if "zzyzx" in each.to[0]] == []


def test_only_the_district_sees_a_failure(admin, staff, first, emailed, monkeypatch, caplog):
    def refuse(message):
        raise smtp.BadAddressError(f"550 5.1.1 {message.to[0]} is unknown")

    caplog.set_level(logging.DEBUG)
    Email.objects.for_admins().delete()
    monkeypatch.setattr(smtp, "addressed", refuse)
    send_waiting()
    assert "Not delivered 550 5.1.1" in text(staff.get(page_of(first, "A")))
    assert ids_under(staff, "show=not-mailed") == ["A", "B"]
    client = signed_in(admin)
    client.post("/users/undelivered-email/", {"send_again": Email.objects.get().message_id})
    assert "zzyzx" not in caplog.text + text(client.get("/users/undelivered-email/")) + text(client.get("/audit/"))
    assert Email.objects.get().status == "failed"


@pytest.mark.parametrize("step", ["one", "erase", "off"])
def test_erasing_the_household_erases_its_mail(staff, first, emailed, step):
    send_waiting()
    staff.post("/search/", {"search": "zzyzx"})
    assert tables_with("zzyzx") >= {"projects_household", "mail_email"}
    url = f"{page_of(first, 'A')}erase/" if step == "one" else f"{LEDGER}households/"
    staff.post(url, {"step": step, "sure": step})
    assert (tables_with("zzyzx"), Mailing.objects.count()) == (set(), 0)


@pytest.mark.parametrize("step", ["erase", "off"])
def test_one_in_no_project_is_erased_too(settings, owner, staff, step):
    settings.EMAIL_CONFIGURED = True
    applicant = add_applicant(owner, "A", details=HOME | {"household_email": "zzyzx@example.org"})
    add_applicant(owner, "B")
    send(staff, f"{LIST}move/?who={who('A')}", position=2, reason="Zzyzx asked to wait.")
    press(staff, staff.get("/letters/", {"who": who("A")}), "email")
    assert tables_with("zzyzx") == {"projects_applicant", "projects_applicantevent", "mail_email"}
    staff.post(f"{LIST}{applicant.pk}/" if step == "erase" else "/households/", {"step": step, "sure": step})
    assert tables_with("zzyzx") == set()


@pytest.mark.real_pdf
def test_a_voucher_is_one_page_at_every_length(owner, staff, first):
    send(staff, SETTINGS, **LETTERHEAD)
    sizes = range(1, 13)
    for size in sizes:
        words = " ".join(["Wolfsmower"] * size)
        put(owner, first, issued(f"V-{size}", make_model=words, retailer=words[:120]))
        language = "Spanish" if size % 2 else ""
        give_details(
            first, f"V-{size}", household_name=words[:120], household_address=words, household_language=language
        )
    assert len(pdf_pages(press(staff, for_the_ledger(staff), "print").content)) == 2 * len(sizes)


@pytest.mark.real_pdf
def test_a_mail_server_gets_the_letter_and_a_pdf_that_opens(settings, owner, staff, mail):
    settings.EMAIL_CONFIGURED = True
    add_applicant(owner, "A", details={"household_email": "one@example.org", "household_language": "Spanish"})
    press(staff, staff.get("/letters/", {"who": who("A")}), "email")
    send_waiting()
    (message,) = mail.received
    assert "usted está en nuestra lista" in message.get_body().get_content()
    (attached,) = message.iter_attachments()
    assert "lista de espera" in pdf_pages(attached.get_content())[0]


def test_a_colleagues_letterhead_is_not_replaced_unseen(staff, teammate):
    mine = fields(staff.get(SETTINGS)) | LETTERHEAD
    send(signed_in(teammate), SETTINGS, **LETTERHEAD | {"phone": "555-0199"})
    asked = staff.post(SETTINGS, mine)
    assert Letterhead.objects.get().phone == "555-0199"
    for _ in range(2):
        assert staff.post(SETTINGS, fields(asked)).status_code == 302
    assert Letterhead.objects.get().phone == "555-0100"
