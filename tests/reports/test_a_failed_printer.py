import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.db import connection
from django.utils import timezone

from projects.models import Round, StoredReport, UnprintedReport
from quantifier import printer
from quantifier.hosting import background
from tests.api.support import api_client
from tests.money.support import allocate, transfer
from tests.statewide.test_dashboard import at
from tests.support import amend, approve, at_once, send, signed_in, text


def run_jobs():
    for job in background.jobs:
        job()


@pytest.mark.django_db(transaction=True)
def test_money_and_the_project_move_while_an_approval_prints(
    monkeypatch, owner, reviewer, admin, open_round, submitted
):
    allocate(admin, open_round, 500_000, NSI=400_000)
    printing, mended, prints = threading.Event(), threading.Event(), []

    def stuck(html):
        prints.append(html)
        printing.set()
        assert mended.wait(60)
        return html.encode()

    def meanwhile():
        connection.cursor().execute("SET lock_timeout = '5s'")
        transfer(reviewer, open_round, "NSI", "BUT", 1000)
        amend(owner, submitted.project)
        run_jobs()
        connection.cursor().execute("RESET lock_timeout")

    monkeypatch.setattr("quantifier.pdf.print_html", stuck)
    with ThreadPoolExecutor() as pool:
        approving = pool.submit(at_once, lambda: approve(reviewer, submitted))
        assert printing.wait(60)
        outcome = at_once(meanwhile)
        mended.set()
    assert (outcome, approving.result()) == ([None], [submitted])
    assert (len(prints), StoredReport.objects.count(), UnprintedReport.objects.count()) == (1, 1, 0)


def test_an_approval_stands_and_gets_one_pdf_of_what_was_approved(monkeypatch, reviewer, admin, submitted):
    capcoa = signed_in(reviewer)
    monkeypatch.setattr("quantifier.pdf.print_html", Mock(side_effect=printer.PrintError("Made up.")))
    page = text(send(capcoa, submitted.get_absolute_url(), decision="approve"))
    assert "is approved. Its PDF could not be printed just now" in page
    assert "The PDF of 1 approval could not be printed yet" in text(signed_in(admin).get("/"))
    refused = capcoa.get(submitted.url("estimate-pdf"))
    assert (refused.status_code, "Try again in a minute" in text(refused)) == (503, True)
    assert "Try again" in api_client(reviewer).get("/api/v1/projects/NSI-001/estimates/1/pdf").json()["detail"]

    Round.objects.update(name="Renamed")
    monkeypatch.setattr("quantifier.pdf.print_html", str.encode)
    with at(timezone.now() + timedelta(minutes=1)):
        run_jobs()
        run_jobs()
    content = bytes(StoredReport.objects.get().content)
    assert (b"Test round" in content, b"Renamed" in content) == (True, False)
    assert capcoa.get(submitted.url("estimate-pdf")).content == content
    assert "could not be printed" not in text(signed_in(admin).get("/"))
