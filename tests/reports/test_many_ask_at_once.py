"""The same PDF is not printed twice at once, and none is handed out later."""

import time

import pytest

from quantifier import pdf, printer
from tests.support import at_once, signed_in


@pytest.fixture
def printed(monkeypatch):
    """The HTML of each PDF that is printed. The first is slow, so that all the others ask meanwhile."""
    sent = []

    def print_html(html):
        sent.append(html)
        time.sleep(2 if len(sent) == 1 else 0)
        return html.encode()

    monkeypatch.setattr(pdf, "print_html", print_html)
    return sent


def test_five_who_ask_for_the_statewide_pdf_share_one_printing(transactional_db, reviewer, award, printed):
    clients = [signed_in(reviewer) for _ in range(5)]
    answers = at_once(*(lambda client=client: client.get("/statewide/report.pdf") for client in clients))
    assert len(printed) == 1
    assert {(answer.status_code, answer.content) for answer in answers} == {(200, printed[0].encode())}
    clients[0].get("/statewide/report.pdf")
    assert len(printed) == 2


def test_each_gets_the_pdf_that_they_asked_for(transactional_db, printed):
    assert at_once(lambda: pdf.print_shared("One"), lambda: pdf.print_shared("Two")) == [b"One", b"Two"]


def test_a_failed_printing_does_not_fail_those_who_waited(transactional_db, monkeypatch):
    outcomes = [b"Printed", printer.PrintError("It died.")]

    def print_html(html):
        if isinstance(outcome := outcomes.pop(), Exception):
            raise outcome
        return outcome

    monkeypatch.setattr(pdf, "print_html", print_html)
    answers = at_once(lambda: pdf.print_shared("Same"), lambda: pdf.print_shared("Same"))
    assert sorted(map(str, answers)) == ["It died.", "b'Printed'"]
