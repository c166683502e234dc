"""Short ways to reach a state, and to use a page as a browser would."""

import csv
import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from html import unescape
from html.parser import HTMLParser
from pathlib import Path
from uuid import uuid4

from django.db import connection
from django.test import Client
from pypdf import PdfReader

from projects.estimates import drafts
from projects.estimates.workflow import make_move
from projects.models import Action, Stage
from quantifier.accounts.models import User
from quantifier.methods.woodsmoke.devices import ChangeOutType

CASES = Path(__file__).parent / "cases"
PASSWORD = "kindling spark chimney"
HTMX = {"HX-Request": "true"}

with (CASES / "woodsmoke-awarded.csv").open() as _file:
    CASE = {f"{row['old_device']}/{row['new_device']}": int(row["count"]) for row in csv.DictReader(_file)}
CASE_FIELDS = {f"count_{key.replace('/', '_')}": str(count) for key, count in CASE.items()}
CASE_FIGURES = ["2,562 MTCO2e", "114,768 lb", "14,348 lb", "5,143 lb", "193,123 lb", "0.00854", "0.00732"]
CASE_CO_BENEFITS = ["1,751 cords", "30,230 MMBtu", "$102,000"]


def counts(by_key):
    return {ChangeOutType.from_key(key): count for key, count in by_key.items()}


def make_user(name, role, district=None):
    user = User(name=f"Test {name}", email=f"{name}@example.org", role=role, district_id=district)
    user.set_password(PASSWORD)
    user.save()
    return user


def fill(user, draft, by_key=CASE, funds=300_000, other=50_000, served=(), **details):
    other_funds = {1: ("Another grant", Decimal(other))} if other else {}
    details["program_funds"] = Decimal(funds)
    drafts.save(user, draft, drafts.Answers(details, counts(by_key), other_funds, served))
    return draft


def apply_for(user, funding_round, title="Stove swap", description="Vouchers for stoves.", **answers):
    draft, _ = drafts.start_project(user, funding_round, uuid4())
    return fill(user, draft, title=title, description=description, **answers)


def amend(user, project, reason="Prices changed.", **answers):
    return fill(user, drafts.start_revision(user, project, Stage.AWARDED), reason=reason, **answers)


def report(user, project, **answers):
    return fill(user, drafts.start_revision(user, project, Stage.IMPLEMENTED), **answers)


def move(user, action, estimate, comment=""):
    make_move(user, action, estimate, comment=comment)
    return estimate


def submit(user, estimate):
    return move(user, Action.SUBMIT, estimate)


def approve(user, estimate, comment=""):
    return move(user, Action.APPROVE, estimate, comment)


def signed_in(user, **options):
    client = Client(**options)
    client.force_login(user)
    return client


class _Page(HTMLParser):
    _INLINE = frozenset({"a", "strong", "code"})

    def __init__(self, response):
        super().__init__()
        self.words, self.fields, self.errors = [], {}, {}
        self._textarea = self._select = self._error = None
        self.feed(response.content.decode())

    def handle_starttag(self, tag, attributes):
        attrs = dict(attributes)
        name = attrs.get("name")
        self.words.append("" if tag in self._INLINE else " ")
        self._error = attrs.get("data-field", "").removeprefix("id_") or None
        if tag == "input" and name and (attrs.get("type") not in ("checkbox", "radio") or "checked" in attrs):
            self.fields[name] = attrs.get("value", "on" if "checked" in attrs else "")
        elif tag == "textarea":
            self._textarea, self.fields[name] = name, ""
        elif tag == "select":
            self._select = name
        elif tag == "option" and ("selected" in attrs or self._select not in self.fields):
            self.fields[self._select] = attrs["value"]

    def handle_endtag(self, tag):
        self._textarea = self._error = None

    def handle_data(self, data):
        self.words.append(data)
        if self._textarea:
            self.fields[self._textarea] += data.removeprefix("\n")
        if self._error:
            self.errors[self._error] = data


def text(response):
    return " ".join("".join(_Page(response).words).split())


def with_tabs(client, url, query=None):
    """The text of a project's page or of the dashboard, and of each tab that it links to."""
    page = client.get(url, query)
    tabs = [each for each in _links_in(page, '<nav class="tabs"')[1:] if not re.search("vouchers|discussion", each)]
    pages = [page, *map(client.get, tabs)]
    breakdowns = [link for each in pages for link in _links_in(each, 'aria-label="Break down by"')[1:]]
    return " ".join(map(text, (*pages, *map(client.get, breakdowns))))


def _links_in(page, start_of_nav):
    row = page.content.decode().partition(start_of_nav)[2].partition("</nav>")[0]
    return [unescape(each) for each in re.findall('href="([^"]+)"', row)]


def fields(response):
    """What the page's forms would send as they stand."""
    return _Page(response).fields


def checked(response, *names):
    """The same, with these boxes checked."""
    boxes = dict(re.findall(r'type="checkbox" name="(\w+)" value="([^"]*)"', response.content.decode()))
    return fields(response) | {name: boxes[name] for name in names}


def errors(response):
    """The messages that stand beside fields."""
    return _Page(response).errors


def send(client, url, headers=None, **changes):
    """Opens a form, changes some fields, and submits it."""
    return client.post(url, fields(client.get(url)) | changes, follow=True, headers=headers)


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(content):
    return " ".join(pdf_pages(content))


def at_once(*calls):
    """Runs each call in its own thread and database connection. Gives their results or exceptions."""
    barrier = threading.Barrier(len(calls))

    def run(call):
        try:
            barrier.wait(timeout=30)
            return call()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))
