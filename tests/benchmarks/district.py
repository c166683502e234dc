"""The largest things that one district has: a full ledger, and an inventory of nine counties with a forecast."""

import random
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction

from factors.models import FactorSetVersion
from projects.inventory import editing
from projects.ledger import households
from projects.ledger.heaters import replace_list
from projects.ledger.views.tracts import add_tract_list
from projects.models import Round
from projects.reports.summary import printing_later
from quantifier.california import DISTRICTS
from quantifier.methods.inventory.forecast import ForecastFactor
from quantifier.methods.inventory.tables import MONTHS
from quantifier.spreadsheets.tables.heaters import read_heaters
from tests.inventory.support import county, make_inventory
from tests.ledger.support import issued, put, submit_report, voucher, waiting
from tests.ledger.test_certified_heaters import LIST
from tests.ledger.test_checks import RULES
from tests.support import apply_for, approve, submit


def made_up_voucher(chance, number):
    day = date(2024, 1, 1) + timedelta(chance.randrange(600))
    luck = chance.random()
    values = {"county": "Nevada", "census_tract": f"06057{chance.randrange(60):06d}"}
    if luck < 0.1:
        return waiting(f"L-{number}", applied_on=day, **values)
    values["old_device"] = chance.choice(["fireplace", "uncertified"])
    values["new_device"] = chance.choice(["pellet", "catalytic", "hybrid", "heat-pump"])
    values["make_model"] = chance.choice(["PX22", "Cedar 20.2", f"Made-up {chance.randrange(40)}"])
    values["retailer"] = "Made-up retailer"
    if luck < 0.25:
        return issued(f"L-{number}", days_left=chance.randrange(-9, 28), **values)
    values["installed_on"] = day
    values["old_device_destroyed_on"] = day if luck < 0.97 else None
    (stage,) = chance.choices(["installed", "paid", "cancelled"], [2, 12, 1])
    return voucher(f"L-{number}", amount=Decimal(chance.randrange(1500, 2500)), stage=stage, **values)


def add_ledger(size, owner, reviewer, admin):
    """A project with caps, a tract list, a list of heaters, household details and an approved report."""
    funding_round = Round.objects.create(
        name="Round 5",
        factor_set=FactorSetVersion.objects.named("woodsmoke-2021-22"),
        opens_on=date(2024, 1, 1),
        closes_on=date(2099, 1, 1),
        voucher_days=28,
        **RULES,
    )
    add_tract_list(admin, 2023, {f"06057{n:06d}": "low-income-community" for n in range(0, 4000, 2)})
    replace_list(admin, read_heaters(LIST, []))
    chance = random.Random(1)
    records = [voucher("L-0"), *(made_up_voucher(chance, number) for number in range(1, size))]
    with printing_later():
        project = approve(reviewer, submit(owner, apply_for(owner, funding_round, funds=40_000_000))).project
        put(owner, project, *records[: size // 2])
        approve(reviewer, submit_report(owner, project))
    put(owner, project, *records[size // 2 :])
    households.set_keeps_households(owner, owner.district, True)
    details = {
        f"l-{n}": {"household_name": f"Household {n}", "household_address": f"{n % (size - 5)} Made-up Road"}
        for n in range(size)
    }
    with transaction.atomic():
        households.save(project, details)
    return project


def add_inventory(owner):
    """The counties of the district that has the most, with each one's factors for twenty years."""
    names = max((district.counties for district in DISTRICTS.values()), key=len)
    months = dict(zip(MONTHS, (20, 20, *[2.5] * 8, 20, 20), strict=True))
    inventory = make_inventory(owner, *(county(name, stoves_to_pellet=20, **months) for name in names))
    factors = [
        ForecastFactor(year, code, Decimal("1.01"), Decimal("0.9"), name)
        for year in range(2025, 2045)
        for name in names
        for code in ("fireplaces", "wood_stoves")
    ]
    editing.put_forecast(owner, inventory, factors, "A benchmark", inventory.last_change())
    return inventory
