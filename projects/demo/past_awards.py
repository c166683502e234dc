"""A round from before the site, brought in by import."""

from datetime import date
from decimal import Decimal

from factors.models import FactorSetVersion
from projects.demo.accounts import account
from projects.estimates.workflow import make_move
from projects.importing.past_awards import writing
from projects.importing.past_awards.reading import PastEstimate
from projects.models import Action, Round, Stage
from projects.programs.vouchers import VoucherLine, VoucherType
from projects.state.approved import NOTHING
from quantifier.accounts.models import Role


def import_a_round(today: date, factor_set: FactorSetVersion) -> None:
    year = today.year - 3
    funding_round = Round.objects.create(
        name=f"Demo round {year}", factor_set=factor_set, opens_on=date(year, 1, 15), closes_on=date(year, 3, 15)
    )

    def past(district: str, dated: date, stoves: int, heat_pumps: int) -> PastEstimate:
        counts = {"non-catalytic": stoves, "heat-pump": heat_pumps}
        lines = tuple(VoucherLine(VoucherType("uncertified", new), number, NOTHING) for new, number in counts.items())
        stage = Stage.AWARDED if dated.year == year else Stage.IMPLEMENTED
        funds = Decimal(4000 * stoves + 8000 * heat_pumps)
        return PastEstimate(
            district, "Made-up early vouchers", dated, stage, dated.year > year, funds, NOTHING, NOTHING, lines
        )

    awarded = date(year, 5, 1)
    done = date(year + 1, 9, 30)
    pasts = [
        past("LAK", awarded, 24, 5),
        past("LAK", done, 21, 6),
        past("MEN", awarded, 18, 9),
        past("MEN", done, 16, 9),
    ]
    admin = account(Role.ADMIN)
    (mistake,) = writing.add(admin, funding_round, [past("GLE", awarded, 240, 0)], "made-up-first-try.csv")
    make_move(admin, Action.STRIKE, mistake.estimate, comment="The wrong file.")
    writing.add(admin, funding_round, pasts, "made-up-past-awards.csv")
