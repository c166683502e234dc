"""A whole made-up program, played through the real workflow, with its totals kept by separate arithmetic."""

import random
from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal
from types import SimpleNamespace
from unittest.mock import patch
from uuid import uuid4

from django.db import connection
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.estimates import drafts
from projects.models import Action, Round, Stage
from projects.money import entries
from projects.statewide import subtotals
from quantifier.accounts.models import District, Role
from quantifier.california import COUNTY_CODES, PRIORITIES
from tests.ledger.support import put, submit_explained, voucher
from tests.methods.published import EQUATIONS, TYPES, coefficient
from tests.support import amend, apply_for, approve, make_user, move, report, submit

KINDS = [kind for kind in TYPES if "retained" not in kind]


def results(counts, funds):
    totals = {result: sum(n * coefficient(result, kind) for kind, n in counts.items()) for result in EQUATIONS}
    return Counter({"change_outs": sum(counts.values()), "program_funds": funds, **totals})


def build_program(projects, vouchers_each, reviewer, admin, seed=1, amends_every=1):
    """Three rounds over all 35 districts. No summary is stored, as printing them would take far longer."""
    chance, today, districts = random.Random(seed), timezone.localdate(), list(District.objects.all())
    staff = {district: make_user(f"staff-{district.code.lower()}", Role.STAFF, district.code) for district in districts}
    version, room = FactorSetVersion.objects.named("woodsmoke-2021-22"), Decimal(800_000 + 5000 * projects)
    dates = {
        "opens_on": today - timedelta(400),
        "closes_on": today + timedelta(30),
        "work_ends_on": today + timedelta(90),
    }
    rounds = [
        Round.objects.create(name=f"Round {n}", factor_set=version, report_every_months=6, **dates) for n in (1, 2, 3)
    ]
    expected = SimpleNamespace(awarded=Counter(), implemented=Counter(), by_district=defaultdict(Counter), returned=0)
    expected.by_county = defaultdict(Counter)
    expected.allocated, expected.priority, expected.paid = 3 * 35 * room, 0, 0
    for funding_round in rounds:
        entries.allocate(admin, funding_round, 40 * room, {district.code: room for district in districts})
        for _ in range(4):
            giver, taker = chance.sample(districts, 2)
            moved = {"from_district": giver, "district": taker, "amount": Decimal("1234.56")}
            entries.transfer(reviewer, funding_round, **moved, reason="A test.", token=uuid4())

    with patch("projects.estimates.workflow.store_summary"), patch("projects.statewide.subtotals.refresh"):
        for number in range(projects):
            if number % 50 == 10:  # autovacuum cannot see a test's rows, and Postgres would plan for empty tables
                connection.cursor().execute("ANALYZE")
            lead = districts[number % 35]
            served = chance.sample([d for d in districts if not set(d.counties) & set(lead.counties)], number % 6 == 0)
            play = _Play(chance, staff[lead], reviewer, [lead, *served], expected)
            play.apply(rounds[number % 3], amendments=0 if number % amends_every else number % 4)
            if number % 10 == 1:
                play.report_counts(is_final=number % 20 == 1)
            elif number % 10 != 2:
                play.report_vouchers(vouchers_each * 5 // 4, is_final=number % 5 == 0, then_more=number % 7 == 0)
    subtotals.rebuild()  # all at once, which is quicker
    return expected


class _Play:
    def __init__(self, chance, staff, reviewer, districts, expected):
        self.chance, self.staff, self.reviewer, self.districts, self.expected = (
            chance,
            staff,
            reviewer,
            districts,
            expected,
        )

    def _plan(self):
        counts = {kind: self.chance.randint(5, 20) for kind in self.chance.sample(KINDS, 5)}
        return {"by_key": counts, "funds": Decimal(self.chance.randint(30_000_000, 35_000_000)) / 100}

    def apply(self, funding_round, amendments):
        """Of up to three amendments, the first two are approved and the last is rejected."""
        plan, more = self._plan(), {"served": self.districts[1:]}
        self.award = approve(self.reviewer, submit(self.staff, apply_for(self.staff, funding_round, **plan, **more)))
        self.project = self.award.project
        for number in range(amendments):
            asked = self._plan()
            amendment = submit(self.staff, amend(self.staff, self.project, **asked, **more))
            if number < 2:
                plan, self.award = asked, approve(self.reviewer, amendment)
            else:
                move(self.reviewer, Action.REJECT, amendment, "No.")
        self.funds = plan["funds"]
        self.expected.awarded.update(results(plan["by_key"], self.funds))

    def _count(self, counts, funds, county=None):
        covered = [name for district in self.districts for name in district.counties]
        county = county or (covered[0] if len(covered) == 1 else "County not known")
        for sums in (
            self.expected.implemented,
            self.expected.by_district[self.districts[0].name],
            self.expected.by_county[county],
        ):
            sums.update(results(counts, funds))

    def report_counts(self, is_final):
        approve(
            self.reviewer, submit_explained(self.staff, report(self.staff, self.project, by_key={KINDS[0]: 1}, funds=5))
        )
        counts = self._plan()["by_key"]
        approve(
            self.reviewer,
            submit_explained(
                self.staff, report(self.staff, self.project, by_key=counts, funds=250_000, is_final=is_final)
            ),
        )
        self._count(counts, 250_000)
        self.expected.returned += (self.funds - 250_000) * is_final

    def report_vouchers(self, count, is_final, then_more):
        chance, records, spent = self.chance, [], Decimal(900)
        for number in range(count):
            district, kind = chance.choice(self.districts), chance.choice(KINDS)
            county, (old, new) = chance.choice(district.counties), kind.split("/")
            amount, priority = Decimal(chance.randint(100_000, 400_000)) / 100, chance.choice(["", *PRIORITIES])
            place = {
                "county": county * (number % 3 > 0),
                "census_tract": f"{COUNTY_CODES[county]}00{chance.randint(1, 4)}000",
            }
            when = {"installed_on": timezone.localdate() - timedelta(chance.randint(0, 300))}
            details = {"old_device": old, "new_device": new, "amount": amount, "priority": priority}
            records.append(voucher(f"{self.project.reference}-{number}", **details, **place, **when))
            self._count({kind: 1}, amount, county)
            spent += amount
            self.expected.paid += amount
            self.expected.priority += amount * (priority not in ("", "none"))
        put(self.staff, self.project, *records, voucher("void", status="void"))
        approve(
            self.reviewer,
            submit_explained(self.staff, report(self.staff, self.project, admin_costs=Decimal(900), is_final=is_final)),
        )
        self._count({}, 900)
        self.expected.returned += max(self.funds - spent, 0) * is_final
        if then_more and not is_final:  # neither counts yet
            put(self.staff, self.project, voucher(f"{self.project.reference}-late"))
            submit_explained(self.staff, drafts.start_revision(self.staff, self.project, Stage.IMPLEMENTED))
