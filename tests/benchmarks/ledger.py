"""A large ledger, and one ten times its size, beside an empty signed-in view. A voucher is changed before each view."""

import os
import random
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

import django

from quantifier.hosting.postgres import embedded_postgres
from tests.benchmarks.programs import Person, served, side_by_side

SIZES, LEDGER = (300, 3000), "/projects/NSI-001/vouchers/"
GOAL = 20
VIEWS = {
    "The ledger": LEDGER,
    "One stage": f"{LEDGER}?stage=issued",
    "A search": f"{LEDGER}?search=77+made-up",
    "Sorted, page 10": f"{LEDGER}?sort=-amount&page=10",
}


def build(path, size):
    """With caps, a tract list, a list of heaters, household details and an approved report."""
    from django.core.management import call_command
    from django.db import transaction

    from factors.models import FactorSetVersion
    from projects.ledger import households
    from projects.ledger.heaters import replace_list
    from projects.ledger.views.tracts import add_tract_list
    from projects.models import Round
    from projects.reports.summary import printing_later
    from quantifier.accounts.districts import load_districts
    from quantifier.spreadsheets.tables.heaters import read_heaters
    from tests.ledger.support import issued, put, submit_report, voucher, waiting
    from tests.ledger.test_certified_heaters import LIST
    from tests.ledger.test_checks import RULES
    from tests.support import apply_for, approve, make_user, submit

    for command in ("migrate", "createcachetable", "load_factors"):
        call_command(command, verbosity=0)
    load_districts()
    owner, reviewer, admin = make_user("owner", "staff", "NSI"), *(make_user(n, n) for n in ("reviewer", "admin"))
    settings = {"opens_on": date(2024, 1, 1), "closes_on": date(2099, 1, 1), "voucher_days": 28, **RULES}
    funding_round = Round.objects.create(
        name="Round", factor_set=FactorSetVersion.objects.named("woodsmoke-2021-22"), **settings
    )
    add_tract_list(admin, 2022, {f"06057{n:06d}": "low-income-community" for n in range(0, 4000, 2)})
    replace_list(admin, read_heaters(LIST, []))
    chance = random.Random(1)

    def made_up(number):
        day, kind = date(2024, 1, 1) + timedelta(chance.randrange(600)), chance.random()
        own = {"county": "Nevada", "census_tract": f"06057{chance.randrange(60):06d}"}
        if kind < 0.1:
            return waiting(f"V-{number}", applied_on=day, **own)
        own |= {"old_device": chance.choice(["fireplace", "uncertified"]), "retailer": "Made-up retailer"}
        own |= {"new_device": chance.choice(["pellet", "catalytic", "hybrid", "heat-pump"])}
        own |= {"make_model": chance.choice(["PX22", "Cedar 20.2", f"Made-up {chance.randrange(40)}"])}
        if kind < 0.25:
            return issued(f"V-{number}", days_left=chance.randrange(-9, 28), **own)
        own |= {"installed_on": day, "old_device_destroyed_on": day if kind < 0.97 else None}
        stage = chance.choices(["installed", "paid", "cancelled"], [2, 12, 1])[0]
        return voucher(f"V-{number}", amount=Decimal(chance.randrange(1500, 2500)), stage=stage, **own)

    records = [waiting("V-0"), *map(made_up, range(1, size))]
    with printing_later():
        project = approve(reviewer, submit(owner, apply_for(owner, funding_round, funds=40_000_000))).project
        put(owner, project, *records[: size // 2])
        approve(reviewer, submit_report(owner, project))
    put(owner, project, *records[size // 2 :])
    households.turn(owner, owner.district, True)
    details = (
        {"household_name": f"Household {n}", "household_address": f"{n % (size - 5)} Made-up Road"} for n in count()
    )
    with transaction.atomic():
        households.save(project, {f"v-{n}": next(details) for n in range(size)})
    call_command("backup", path)


def main():
    for size in SIZES:
        measure(size)


def measure(size):
    from tests.benchmarks.pages import EMPTY, in_a_row, verdict
    from tests.support import fields

    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", __name__, path := f"{folder}/ledger.zip", str(size)], check=True)
        with served(path) as server:
            owner, numbers = Person(server, "owner@example.org"), count()

            def save():
                form = fields(owner.ask(f"{LEDGER}1/")[1]) | {"retailer": f"Shop {next(numbers)}"}
                took, answer = owner.ask(f"{LEDGER}1/", form)
                assert answer.status == 302
                return took

            def first_view(url):
                save()
                return owner.ask(url)[0]

            print(f"\n{f'With {size:,} vouchers':28} {'ms':>6} {'Empty':>6} {'Times':>6}  Goal")
            requests = {name: partial(first_view, url) for name, url in VIEWS.items()} | {"Saving a voucher": save}
            for name, request in requests.items():
                calls = {
                    name: lambda request=request: median(request() for _ in range(3)),
                    "empty": in_a_row(lambda: owner.ask(EMPTY)[0]),
                }
                took, empty = side_by_side(calls, runs=8).values()
                goal = f"{GOAL} {verdict(took / empty <= GOAL)}" if size == SIZES[0] else ""
                print(f"{name:28} {took * 1000:6.1f} {empty * 1000:6.1f} {took / empty:6.1f}  {goal}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, embedded_postgres(Path(folder)) as url:
        os.environ.update(DATABASE_URL=url, DJANGO_SETTINGS_MODULE="quantifier.settings", QUANTIFIER_SECRET_KEY="x")
        django.setup()
        build(sys.argv[1], int(sys.argv[2]))
