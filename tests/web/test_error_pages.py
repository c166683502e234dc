import logging
import re

import pytest
from django.conf import settings

from quantifier.web.logs import RequestFormatter
from tests.api.support import api_client
from tests.support import signed_in, text


@pytest.fixture
def broken(monkeypatch, caplog):
    def fail(*arguments):
        raise ZeroDivisionError("made to fail")

    caplog.handler.setFormatter(RequestFormatter(settings.LOGGING["formatters"]["plain"]["fmt"], style="{"))
    monkeypatch.setattr("projects.state.permissions.get_project", fail)


@pytest.mark.parametrize(("path", "status"), [("/users/", 403), ("/nowhere/", 404), ("/projects/any/", 500)])
def test_error_pages_look_like_the_site(owner, broken, path, status):
    response = signed_in(owner, raise_request_exception=False).get(path)
    assert response.status_code == status
    assert all(part in response.text for part in ("css/site.css", 'class="masthead"', "<h1>", "<footer"))
    assert "made to fail" not in response.text


def test_a_fault_is_logged_with_its_user_and_the_reference_on_the_page_but_not_what_was_typed(owner, broken, caplog):
    typed = "typed in private"
    response = signed_in(owner, raise_request_exception=False).post("/projects/any/discussion/", {"text": typed})
    reference = re.search(r"the reference (\w+)", text(response))[1]
    assert f"/projects/any/discussion/ [POST, user {owner.pk}, reference {reference}]\nTraceback" in caplog.text
    assert ("ZeroDivisionError: made to fail" in caplog.text, typed in caplog.text) == (True, False)


def test_a_fault_in_the_api_is_json(owner, broken, caplog):
    client = api_client(owner)
    client.raise_request_exception = False
    response = client.get("/api/v1/projects/any")
    assert (response.status_code, caplog.records[-1].levelno) == (500, logging.ERROR)
    assert f"user {owner.pk}, reference {response.json()['detail'][-9:-1]}]" in caplog.text
