"""The benchmarks' two made-up programs. Each is played through the real workflow once, and kept as a backup."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from time import perf_counter
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

import django

from quantifier.california import DISTRICTS
from quantifier.hosting.postgres import embedded_postgres
from tests.hosting.server import ROOT, Visitor, quantifier, serving

USUAL, TENFOLD = 200, 2000
KEPT = ROOT / ".bench"


def past_awards(title):
    """An award and a report for each district."""
    stages = ("Awarded,6/15/2022,200000", "Implemented,12/31/2023,170000")
    rows = (
        f"{code},{title},{stage},Uncertified,{new},20"
        for code in DISTRICTS
        for stage in stages
        for new in ("Pellet", "Heat pump")
    )
    return "\n".join(["District,Project,Stage,Date,Program Funds,Old Device,New Device,Count", *rows])


def build(projects):
    from django.core.management import call_command
    from django.test import override_settings
    from django.urls import reverse

    from projects.estimates import drafts
    from projects.models import Project, Round, Stage
    from projects.reports.summary import printing_later
    from quantifier.accounts.districts import load_districts
    from quantifier.accounts.models import User
    from tests.benchmarks.district import add_inventory, add_ledger
    from tests.importing.test_past_awards import bring_in
    from tests.program import build_program
    from tests.support import apply_for, approve, make_user, submit
    from tests.web.test_every_route import ROUTES, VISITORS, build_targets

    for command in ("migrate", "createcachetable", "load_factors"):
        call_command(command, verbosity=0)
    load_districts()
    reviewer, admin = make_user("reviewer", "reviewer"), make_user("admin", "admin")
    owner = make_user("owner", "staff", "NSI")
    build_program(projects, 50, reviewer, admin)
    first = Round.objects.order_by("pk").first()
    apart = Round.objects.create(
        name="Round 4", factor_set=first.factor_set, opens_on=first.opens_on, closes_on=first.closes_on
    )
    with printing_later():
        targets = build_targets(owner, reviewer, admin, approve(reviewer, submit(owner, apply_for(owner, apart))))
    large = add_ledger(projects * 3 // 2, owner, reviewer, admin)
    targets |= {
        "round": [first.pk],
        "ledger": [large.reference],
        "voucher": [large.reference, large.vouchers.get(key="l-0").pk],
        "inventory": [(inventory := add_inventory(owner)).pk],
        "county": [inventory.pk, "alameda"],
    }
    pages = {
        route: [VISITORS[get.split().index("ok", 1)], reverse(route, args=targets[target])]
        for route, (target, get, _) in ROUTES.items()
        if get
    }
    # These are of a project of the usual size, with a ledger and an approved report.
    usual = Project.objects.filter(status="in_progress", vouchers__isnull=False).earliest("pk")
    staff = User.objects.get(email=f"staff-{usual.district_id.lower()}@example.org")
    draft, amendment = apply_for(owner, apart), drafts.start_revision(staff, usual, Stage.AWARDED)
    own = [route for route in ROUTES if route.split("-")[0] == "project"]
    pages |= {route: [staff.name.split()[1], reverse(route, args=[usual.reference])] for route in own}
    _, ledger = pages["ledger"]
    pages |= {
        "ledger, one stage": ["owner", f"{ledger}?stage=issued"],
        "ledger, a search": ["owner", f"{ledger}?search=77+made-up"],
        "ledger, sorted": ["owner", f"{ledger}?sort=-amount&page=10"],
        "the ledger's project": ["owner", large.get_absolute_url()],
        "district's home": [pages["project"][0], "/"],
        "draft": ["owner", draft.url("edit")],
        "application-pdf": ["owner", draft.url("estimate-pdf")],
        "report-pdf": [pages["project"][0], amendment.url("estimate-pdf")],
    }
    past = Round.objects.create(
        name="Round 9", factor_set=first.factor_set, opens_on=first.opens_on, closes_on=first.closes_on
    )
    with override_settings(ALLOWED_HOSTS=["testserver"]):
        bring_in(admin, past, past_awards("Earlier"))
    assert past.projects.count() == len(DISTRICTS)
    steps = ("past", "import", "columns", "rows", "confirm")
    pages |= {f"{step}-awards": ["admin", reverse(f"{step}-awards", args=[past.pk])] for step in steps}
    pages |= {"admin's home": ["admin", "/"], "review page": ["reviewer", pages["estimate"][1]]}
    (KEPT / f"program-{projects}.json").write_text(json.dumps({"pages": pages}))
    call_command("backup", KEPT / f"program-{projects}.zip")


@contextmanager
def served(backup):
    """A real server on it, which also has an empty view."""
    with tempfile.TemporaryDirectory() as name:
        assert quantifier(Path(name), "restore", backup).returncode == 0
        with serving(Path(name), "--settings", "tests.benchmarks.settings", "--pythonpath", str(ROOT)) as server:
            yield server


@contextmanager
def program(projects):
    if not (KEPT / f"program-{projects}.zip").exists():
        print(f"Building {projects:,} projects, to keep in {KEPT.name}/", flush=True)
        subprocess.run([sys.executable, "-m", __name__, str(projects)], check=True)
    with served(KEPT / f"program-{projects}.zip") as server:
        yield SimpleNamespace(**vars(server), **json.loads((KEPT / f"program-{projects}.json").read_text()))


class Person:
    """Signed in, on one kept connection. A bare client, since its own time would flatter every ratio."""

    def __init__(self, server, email):
        self.visitor = Visitor(server)
        self.visitor.get(f"/bench/sign-in/{email}/")
        cookies = self.visitor.cookies.get_dict()
        self.headers = {"Cookie": "; ".join(map("=".join, cookies.items())), "X-CSRFToken": cookies["csrftoken"]}
        self.connection = HTTPConnection(urlsplit(server.address).netloc, timeout=120)

    def ask(self, path, form=None, live=False):
        """Gives the seconds that it took, and the answer."""
        headers = self.headers | {"Content-Type": "application/x-www-form-urlencoded"}
        request = (
            "POST" if form else "GET",
            path,
            form and urlencode(form),
            headers | {"HX-Request": "true"} if live else headers,
        )
        for is_last_try in (False, True):
            try:
                started = perf_counter()
                self.connection.request(*request)
                response = self.connection.getresponse()
                break
            except ConnectionError:  # the server closes a connection that has been idle
                self.connection.close()
                if is_last_try:
                    raise
        content = response.read()
        seconds = perf_counter() - started
        assert response.status in (200, 302), (path, response.status)
        return seconds, SimpleNamespace(content=content, status=response.status)


def side_by_side(calls, runs, warm=2):
    """The median seconds of each. They take turns, so that the machine's moods fall on all alike."""
    turns = [[call() for call in calls.values()] for _ in range(warm + runs)][warm:]
    return dict(zip(calls, map(median, zip(*turns, strict=True)), strict=True))


if __name__ == "__main__":
    KEPT.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, embedded_postgres(Path(folder)) as url:
        os.environ.update(DATABASE_URL=url, DJANGO_SETTINGS_MODULE="quantifier.settings", QUANTIFIER_SECRET_KEY="x")
        os.environ["PGOPTIONS"] = "-c synchronous_commit=off"
        django.setup()
        build(int(sys.argv[1]))
