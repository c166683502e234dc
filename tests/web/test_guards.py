"""What holds for every request: the content security policy, TLS behind a proxy, and limits on rate and size."""

import os
import subprocess
from datetime import timedelta
from importlib.metadata import requires, version

import pytest
from allauth.account.adapter import DefaultAccountAdapter
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, connection
from django.db.models import F
from django.test import Client
from django.utils import timezone
from packaging.requirements import Requirement

from quantifier.accounts.models import RateCount
from quantifier.hosting import background
from tests.api.support import api_client
from tests.hosting.server import QUANTIFIER
from tests.support import CASE_FIELDS, PASSWORD, fields, signed_in, text

SITE = "https://quantifier.example.org"
PROXY = {"Host": "quantifier.example.org", "X-Forwarded-Proto": "https"}
PDF = "/calculators/woodsmoke/estimate.pdf"


@pytest.mark.parametrize("path", ["/", "/accounts/login/", "/nowhere/", "/api/v1/docs", "/static/icon.svg"])
def test_the_policy_allows_nothing_inline_or_from_elsewhere(client, factor_set, path):
    policy = dict(each.split(" ", 1) for each in client.get(path)["Content-Security-Policy"].split("; "))
    assert {policy[name] for name in ("default-src", "base-uri", "frame-ancestors")} == {"'none'"}
    assert {policy[name] for name in ("script-src", "style-src", "connect-src", "form-action")} == {"'self'"}


@pytest.mark.parametrize(("url", "is_clean"), [(SITE, True), ("http://quantifier.example.org", False)])
def test_the_deployment_check_is_clean_behind_tls_and_only_there(url, is_clean):
    command = [QUANTIFIER, "check", "--deploy", "--fail-level", "WARNING"]
    checked = subprocess.run(command, env=os.environ | {"QUANTIFIER_URL": url}, capture_output=True, check=False)
    assert (checked.returncode == 0, b"no issues" in checked.stdout) == (is_clean, is_clean), checked.stderr


def test_behind_a_proxy_people_sign_in_over_tls_and_only_at_the_sites_address(configure, owner):
    configure(QUANTIFIER_URL=SITE)
    client = Client(headers=PROXY, enforce_csrf_checks=True)
    form = fields(client.get("/accounts/login/")) | {"login": owner.email, "password": PASSWORD}
    assert client.post("/accounts/login/", form, headers={"Origin": "https://other.example.org"}).status_code == 403
    response = client.post("/accounts/login/", form, headers={"Origin": SITE})
    assert response.cookies["sessionid"]["secure"]
    assert response["Strict-Transport-Security"].startswith("max-age=31536000")

    plain = Client(headers={"Host": "localhost"})
    assert plain.get("/projects/?page=2")["Location"] == f"{SITE}/projects/?page=2"
    assert plain.get("/healthz").status_code == 200
    misdirected = client.get("/", headers={"Host": "other.example.org"})
    assert (misdirected.status_code, "QUANTIFIER_URL" in text(misdirected)) == (400, True)


@pytest.mark.parametrize(("proxies", "statuses"), [("0", [200, 429, 429]), ("1", [200, 429, 200])])
def test_only_a_declared_proxy_is_believed_about_who_is_asking(configure, client, factor_set, proxies, statuses):
    configure(QUANTIFIER_PROXY_COUNT=proxies, QUANTIFIER_DOCUMENTS_A_MINUTE="1")
    claims = ["192.0.2.1", "192.0.2.99, 192.0.2.1", "192.0.2.2"]
    assert [client.get(PDF, CASE_FIELDS, headers={"X-Forwarded-For": each}).status_code for each in claims] == statuses


def test_public_documents_are_limited_for_a_minute_and_for_each_person(settings, client, owner, monkeypatch):
    settings.RATE_LIMITS = {"documents": 2}
    printed = []
    monkeypatch.setattr("quantifier.pdf.print_html", lambda html: printed.append(html) or b"")
    *_, refused = [client.get(PDF, CASE_FIELDS) for _ in range(3)]
    assert (refused.status_code, len(printed)) == (429, 2)
    assert f"{refused['Retry-After']} seconds" in text(refused)
    assert client.get("/calculators/woodsmoke/", CASE_FIELDS).status_code == 200
    assert signed_in(owner).get(PDF, CASE_FIELDS).status_code == 200
    RateCount.objects.update(since=F("since") - timedelta(minutes=1))
    assert client.get(PDF, CASE_FIELDS).status_code == 200


def test_the_api_is_limited_and_so_is_guessing_tokens(settings, owner):
    settings.RATE_LIMITS = {"api": 1}
    program, guesser = api_client(owner), Client(headers={"Authorization": "Bearer guess"})
    assert [guesser.get("/api/v1/projects").status_code for _ in range(2)] == [401, 429]
    allowed, refused = (program.get("/api/v1/projects") for _ in range(2))
    assert (allowed.status_code, refused.status_code) == (200, 429)
    assert refused.json()["detail"] == f"Too many requests. Try again in {refused['Retry-After']} seconds."


def test_a_strangers_large_upload_is_refused_unread(client, owner):
    def upload(sender):
        return sender.post("/calculators/hearths/open/", {"file": SimpleUploadedFile("a.csv", b"\n" * 6 * 2**20)})

    refused = upload(client)
    assert (refused.status_code, "up to 5 MB" in text(refused)) == (413, True)
    assert upload(signed_in(owner)).status_code == 200


def test_the_background_jobs_clear_out_only_what_has_expired(owner):
    current, _ = signed_in(owner), signed_in(owner)
    Session.objects.exclude(pk=current.session.session_key).update(expire_date=timezone.now())
    cache.set("expired", 1, -1)
    cache.set("kept", 1, None)
    for job in background.jobs:
        job()
    with connection.cursor() as cursor:
        cursor.execute("SELECT cache_key FROM cache WHERE cache_key ~ 'expired|kept'")
        assert (cursor.fetchall(), Session.objects.get().pk) == ([(":1:kept",)], current.session.session_key)


@pytest.mark.parametrize("host", ["192.0.2.7", "192.0.2.7:8000", "[2001:db8::7]", "balancer_1.internal"])
def test_health_is_answered_whatever_the_host_and_nothing_else_is(configure, db, host):
    configure(QUANTIFIER_URL=SITE)
    client = Client(headers={"Host": host})
    assert client.get("/healthz").content == b"ok\n"
    assert client.get("/", headers={"X-Forwarded-Proto": "https"}).status_code == 400


def test_no_background_job_makes_postgres_log_an_error(db):
    failed = []

    def watch(execute, sql, *arguments):
        try:
            return execute(sql, *arguments)
        except DatabaseError:
            failed.append(sql)
            raise

    with connection.execute_wrapper(watch):
        for job in background.jobs * 2:
            job()
        assert [cache.add("key", number) for number in (1, 2)] == [True, False]
    assert (failed, cache.get("key")) == ([], 1)


def test_allauth_is_held_to_the_version_whose_private_method_we_override():
    (wanted,) = (Requirement(each) for each in requires("quantifier") if each.startswith("django-allauth"))
    major, minor, _ = map(int, version("django-allauth").split("."))
    assert f"{major}.{minor + 1}" not in wanted.specifier
    assert hasattr(DefaultAccountAdapter, "_get_login_attempts_cache_key")


def test_too_much_text_is_told_so(owner, award):
    page = signed_in(owner).post(f"/projects/{award.project.reference}/discussion/", {"text": "x" * 3_000_000})
    assert (page.status_code, "too much text" in text(page), "QUANTIFIER_URL" in text(page)) == (400, True, False)
