from decimal import Decimal
from uuid import uuid4

from projects.money import entries
from quantifier.accounts.models import District


def allocate(admin, funding_round, budget, **shares):
    entries.allocate(admin, funding_round, Decimal(budget), {code: Decimal(n) for code, n in shares.items()})


def transfer(reviewer, funding_round, giver, taker, amount):
    sides = {"from_district": District.objects.get(pk=giver), "district": District.objects.get(pk=taker)}
    return entries.transfer(reviewer, funding_round, **sides, amount=Decimal(amount), reason="A test.", token=uuid4())


def page_of(funding_round, page=""):
    return f"/rounds/{funding_round.pk}/money/{page}"
