import hashlib
import io
from dataclasses import replace

import pytest
from pypdf import PdfReader

from factors.loading import publish
from projects.models import Action, Round
from quantifier import pdf
from quantifier.accounts.models import District, User
from tests.methods.published import TYPES
from tests.support import (
    CASE_CO_BENEFITS,
    CASE_FIGURES,
    amend,
    apply_for,
    approve,
    move,
    pdf_pages,
    pdf_text,
    report,
    signed_in,
    submit,
    text,
)

pytestmark = pytest.mark.real_pdf
SUMMARY = "/projects/NSI-001/summary.pdf"


def test_an_award_names_its_figures_factors_and_approval(owner, award):
    client = signed_in(owner)
    response = client.get(SUMMARY)
    assert response["Content-Disposition"] == 'attachment; filename="NSI-001-application.pdf"'
    printed = pdf_text(response.content)
    for expected in (
        *CASE_FIGURES,
        *CASE_CO_BENEFITS,
        "Reconstructed inputs",
        "2,284.83",
        "approved by Test reviewer",
        "Test owner, Northern Sierra AQMD",
        "Equation 2",
    ):
        assert expected in printed
    assert all("Woodsmoke FY 2021-22, version 1" in page for page in pdf_pages(response.content))
    assert "NOT APPROVED" not in printed
    assert "/StructTreeRoot" in PdfReader(io.BytesIO(response.content)).root_object
    assert hashlib.sha256(response.content).hexdigest() in text(client.get(award.get_absolute_url()))


def test_every_page_of_what_is_not_approved_is_marked(owner, reviewer, draft):
    client = signed_in(owner)
    assert all("DRAFT: NOT SUBMITTED" in page for page in pdf_pages(client.get(SUMMARY).content))
    move(reviewer, Action.REJECT, submit(owner, draft), "No.")
    assert all("NOT APPROVED: REJECTED" in page for page in pdf_pages(client.get(SUMMARY).content))


def test_new_factors_and_later_events_change_no_approved_figure_or_byte(owner, reviewer, open_round, award):
    client = signed_in(owner)
    original = client.get(SUMMARY).content
    loaded = open_round.factor_set.load()
    doubled = {
        key: {name: replace(factor, value=factor.value * 2) for name, factor in row.items()}
        for key, row in loaded.tables["change_outs"].items()
    }
    newer = publish(replace(loaded, version=2, tables={"change_outs": doubled}))
    Round.objects.update(name="Renamed", factor_set=newer)
    User.objects.update(name="Renamed")

    assert client.get(SUMMARY).content == original
    assert "2,562 MTCO2e" in text(client.get("/projects/NSI-001/"))
    amendment = approve(reviewer, submit(owner, amend(owner, award.project, funds=1)))
    assert (amendment.ghg_mtco2e, report(owner, award.project).factor_set.version) == (2562, 1)
    assert client.get(award.url("estimate-pdf")).content == original != client.get(SUMMARY).content

    later = text(client.get(apply_for(owner, Round.objects.get()).project.get_absolute_url()))
    assert "5,124 MTCO2e" in later
    assert "version 2" in later


def test_long_text_is_whole_and_within_the_margins_and_headers_repeat(owner, reviewer, open_round):
    description = " ".join(f"word{n}" for n in range(540)) + " " + "W" * 300
    comment = "\n".join(f"line{n}" for n in range(150))
    everything = {"by_key": dict.fromkeys(TYPES, 100_000), "funds": 1_000_000_000, "other": 1_000_000_000}
    served = list(District.objects.exclude(pk="NSI"))
    award = apply_for(owner, open_round, title="M" * 160, description=description, served=served, **everything)
    approve(reviewer, submit(owner, award), comment)
    approve(reviewer, submit(owner, report(owner, award.project, by_key=dict.fromkeys(TYPES, 3), funds=1)))
    content = signed_in(owner).get(SUMMARY).content
    pages = pdf_pages(content)

    words = " ".join(pages).split()
    assert set(description.split()[:-1] + comment.split()) <= set(words)
    assert sum(len(word) for word in words if set(word) == {"W"}) == 300
    assert sum(len(word) for word in words if set(word) == {"M"}) == 160
    assert max(len(word) for word in words if set(word) in ({"W"}, {"M"})) < 60  # more would pass the margin
    assert "Yolo-Solano" in "".join(words)
    with_comment = [page for page in pages if any(line in page.split() for line in comment.split())]
    assert len(with_comment) > 1
    assert all("Record Certified and submitted Approved" in page for page in with_comment)


def test_what_users_type_stays_text(owner, reviewer, open_round):
    typed = '<b>Bold</b> {{ 7 }} & <img src="logo.png">'
    award = approve(reviewer, submit(owner, apply_for(owner, open_round, title=typed, description=typed)), typed)
    client = signed_in(owner)
    assert pdf_text(client.get(SUMMARY).content).count(typed) == 3
    for url in ("/projects/", "/projects/NSI-001/", award.get_absolute_url()):
        assert typed in text(client.get(url))


def test_printing_reads_nothing_but_our_static_files(tmp_path):
    (tmp_path / "outside.css").write_text("p::after { content: 'leaked' }")
    html = f'<html lang="en"><title>t</title><link rel="stylesheet" href="{(tmp_path / "outside.css").as_uri()}"><p>Own'
    assert "leaked" not in pdf_text(pdf.print_html(html))


def test_a_heading_stays_with_its_lead_in_and_with_what_it_heads():
    def rows(count):
        return '<table class="figures">' + "<tr><td>Content</td></tr>" * count + "</table>"

    cases = [
        f'<h2>Heading</h2><p class="muted">Lead-in</p>{rows(10)}',
        f"<h3>Heading</h3><p>Lead-in</p><p>Lead-in</p>{rows(10)}",
        f"<h2>Heading</h2>{rows(58)}",
        f'<section class="matrix"><p class="matrix__title">Heading</p><div>{rows(58)}</div></section>',
        f'<h2>Heading</h2><dl class="facts"><div><dt>Content</dt><dd>{"Content " * 900}</dd></div></dl>',
    ]
    html = "".join(f'<div class="new-page" style="height: 7.8in">Content</div>{case}' for case in cases)
    pages = pdf_pages(pdf.print_html(f"<html lang=en><title>A test</title>{html}"))
    assert ["Content" in page.partition("Heading")[2] for page in pages if "Heading" in page] == [True] * 5
