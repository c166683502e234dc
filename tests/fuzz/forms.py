"""Every form, through its view and Postgres. An input is a form's number, then lines of a field's number and text."""

import logging
from uuid import uuid4

from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from django.test import Client
from django.urls import reverse

from factors.models import FactorSetVersion
from projects.estimates import drafts
from projects.models import Round
from quantifier import pdf
from quantifier.accounts.districts import load_districts
from tests.programs.test_lawn_projects import PLANNED, fill
from tests.support import HTMX, apply_for, approve, fields, make_user, signed_in, submit
from tests.web.test_every_route import ROUTES, VISITORS, build_targets

AS_A_STRANGER = ("account_", "mfa_", "accept-invitation")  # they would end a session


def every_form():
    for command in ("migrate", "createcachetable", "load_factors"):
        call_command(command, verbosity=0)
    load_districts()
    owner, reviewer, admin = make_user("owner", "staff", "NSI"), *(make_user(n, n) for n in ("reviewer", "admin"))
    dates = {"opens_on": "2020-01-01", "closes_on": "2099-01-01"}
    for name in ("woodsmoke-2021-22", "lawn-garden"):
        Round.objects.create(name=name, factor_set=FactorSetVersion.objects.named(name), **dates)
    stoves, lawns = Round.objects.order_by("pk")
    targets = build_targets(owner, reviewer, admin, approve(reviewer, submit(owner, apply_for(owner, stoves))))
    clients = {user.name.split()[1]: signed_in(user) for user in (owner, reviewer, admin)}
    pages = [
        (clients[VISITORS[get.split().index("ok", 1)]], reverse(route, args=targets[target]), post)
        for route, (target, get, post) in ROUTES.items()
        if get and not route.startswith(AS_A_STRANGER)
    ]
    pages += [
        (Client(), reverse(route, args=targets[ROUTES[route][0]]), True)
        for route in ROUTES
        if route.startswith(AS_A_STRANGER)
    ]
    pages.append((clients["reviewer"], reverse("estimate", args=targets["submitted"]), True))
    for draft in (apply_for(owner, stoves), fill(owner, drafts.start_project(owner, lawns, uuid4())[0], PLANNED)):
        pages.append((clients["owner"], draft.url("edit"), True))
    for client, url, post in pages:
        page = client.get(url)
        if page.get("Content-Type", "").startswith("text/html"):
            form = {name: text for name, text in fields(page).items() if name != "csrfmiddlewaretoken"}
            if form and page.status_code == 200:
                yield from ((send, url, form) for send in (client.get, client.post)[: 1 + bool(post)])


def prepare():
    logging.disable(logging.WARNING)
    settings.ALLOWED_HOSTS.append("testserver")
    settings.RATE_LIMITS = dict.fromkeys(settings.RATE_LIMITS, 10**9)
    pdf.print_html = str.encode
    forms = list(every_form())

    def check(data):
        send, url, form = forms[sum(data[:1]) % len(forms)]
        names = [*form, "page", "decision", "overwrite", "add", "remove", "factors"]
        typed = {
            names[line[0] % len(names)]: line[1:].decode(errors="replace") for line in data[2:].split(b"|") if line
        }
        with transaction.atomic():
            response = send(url, form | typed, headers=HTMX if sum(data[1:2]) % 2 else {})
            assert response.status_code < 500, (url, typed)
            transaction.set_rollback(True)

    texts = (b"1", b"12.5", b"2024-03-01")
    return [
        bytes([place, 0]) + b"|".join(bytes([field]) + text for field in range(start, start + 3))
        for place, (*_, form) in enumerate(forms)
        for start, text in zip(range(0, len(form), max(1, len(form) // 3)), texts, strict=False)
        if start < 250
    ], check
