import pytest

from projects.ledger import households
from projects.models import Project, Round
from tests.support import apply_for, approve, signed_in, submit
from tests.waiting_list.support import CAPS


@pytest.fixture
def staff(owner):
    households.set_keeps_households(owner, owner.district, True)
    return signed_in(owner)


@pytest.fixture
def first(award, staff):
    Round.objects.update(voucher_days=28, **CAPS)
    return Project.objects.get()


@pytest.fixture
def second(owner, reviewer, first):
    return approve(reviewer, submit(owner, apply_for(owner, first.round, funds=12_000))).project
