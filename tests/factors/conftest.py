import pytest

from quantifier.accounts.models import Role
from tests.factors.support import copy
from tests.support import make_user


@pytest.fixture
def factor_draft(admin, factor_set):
    return copy(admin, factor_set)


@pytest.fixture
def colleague(factor_set):
    return make_user("colleague", Role.ADMIN)
