"""The demo's lawn and garden round and its inventories. Every figure here is made up."""

from datetime import date, timedelta
from decimal import Decimal
from uuid import uuid4

from factors.models import FactorSetVersion
from projects.demo.accounts import HOME_DISTRICT, account
from projects.demo.vouchers import add_work_under_way
from projects.estimates import drafts
from projects.estimates.workflow import make_move
from projects.inventory import editing, vouchers
from projects.models import Action, Estimate, Inventory, Round, Stage
from projects.money.entries import allocate
from projects.programs.vouchers import VoucherType
from quantifier.accounts.models import Role, User
from quantifier.methods import inventory, lawn_garden
from quantifier.methods.inventory.forecast import ForecastFactor
from quantifier.methods.inventory.tables import MONTHS, REQUIRED
from quantifier.methods.lawn_garden import Equipment

# Units, and the grant for each.
_PLANNED = {
    "commercial-walk-behind-mower": (30, 1200),
    "commercial-chainsaw": (45, 500),
    "commercial-leaf-blower": (60, 900),
}
_DONE = {
    "commercial-walk-behind-mower": (14, 1200),
    "commercial-chainsaw": (38, 500),
    "commercial-leaf-blower": (41, 900),
}
_COSTLY = {"residential-walk-behind-mower": (120, 250), "commercial-ride-on-mower": (4, 16_000)}
_SURVEYS = {
    "Nevada": ("41000", "52", "38", "48", "14", "72", "2.6"),
    "Plumas": ("8500", "68", "20", "68", "12", "86", "3.4"),
    "Sierra": ("1400", "74", "16", "73", "11", "88", "3.6"),
}
_MONTHS = (20, 16, 12, 6, 2, 0, 0, 0, 2, 7, 15, 20)


def _version(method: str) -> FactorSetVersion:
    return FactorSetVersion.objects.get(name=method, version=1)


def load_lawn_round(today: date) -> None:
    funding_round = Round.objects.create(
        name=f"Demo lawn and garden {today.year}",
        factor_set=_version(lawn_garden.METHOD),
        opens_on=today - timedelta(200),
        closes_on=today + timedelta(300),
        cost_effectiveness_limit=35_000,
        voucher_days=28,
        handheld_cap=700,
        blower_cap=1400,
        walk_behind_cap=1500,
        ride_on_cap=15_000,
        guidance="A made-up round, with a made-up limit on cost-effectiveness.",
    )
    staff = account(Role.STAFF, HOME_DISTRICT)
    reviewer = account(Role.REVIEWER)
    shares = {HOME_DISTRICT: Decimal(150_000), "BUT": Decimal(100_000)}
    allocate(account(Role.ADMIN), funding_round, Decimal(400_000), shares, reason="Made-up amounts.")
    award, _ = drafts.start_project(staff, funding_round, uuid4())
    _submit(staff, award, _PLANNED, title="Electric tools for school grounds crews")
    make_move(reviewer, Action.APPROVE, award)
    report = drafts.start_revision(staff, award.project, Stage.IMPLEMENTED)
    _submit(staff, report, _DONE)
    make_move(reviewer, Action.APPROVE, report)
    kinds = (
        VoucherType(category="commercial-chainsaw"),
        VoucherType(category="commercial-leaf-blower", project_life=4),
    )
    add_work_under_way(staff, award.project, *kinds, amount=600)
    staff = account(Role.STAFF, "BUT")
    _submit(staff, drafts.start_project(staff, funding_round, uuid4())[0], _COSTLY, title="Spring mower exchange")


def _submit(staff: User, draft: Estimate, lines: dict[str, tuple[int, int]], **details: str) -> None:
    equipment = [Equipment(category, count, None, Decimal(count * each)) for category, (count, each) in lines.items()]
    details["description"] = "Made-up figures. The old equipment is handed in at a dealer and destroyed."
    drafts.save(staff, draft, drafts.Answers(details, {}, equipment=equipment))
    make_move(staff, Action.SUBMIT, draft)


def load_inventories(today: date) -> None:
    staff = account(Role.STAFF, HOME_DISTRICT)
    version = _version(inventory.METHOD)
    notes = "Made-up housing, survey, monthly and forecast figures."
    new = Inventory(name="Made-up survey", year=today.year - 2, factor_set=version, notes=notes)
    baseline = editing.create(staff, new, uuid4())
    counties = [
        inventory.County(
            name, dict(zip([*REQUIRED, *MONTHS], map(Decimal, (*survey, *map(str, _MONTHS))), strict=True))
        )
        for name, survey in _SURVEYS.items()
    ]
    editing.put_counties(staff, baseline, counties, "Imported a spreadsheet")
    new = Inventory(name="Made-up survey, with change-outs", year=today.year, factor_set=version, notes=notes)
    current = editing.create(staff, new, uuid4(), Inventory.objects.get(pk=baseline.pk))
    filled = vouchers.tally(current, today).filled(current)
    editing.put_counties(staff, current, filled, "Filled the change-outs from approved vouchers")
    later = [
        ForecastFactor(today.year + years, code.key, 1 + Decimal(years) / 200, 1 - Decimal(years) / 50)
        for years in (5, 10, 15)
        for code in inventory.CODES
    ]
    editing.put_forecast(staff, current, later, "Entered made-up forecast factors", editing.last_change(current))
