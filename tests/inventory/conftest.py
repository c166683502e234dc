import pytest

from tests.inventory.support import county, make_inventory
from tests.support import signed_in


@pytest.fixture
def staff(owner):
    return signed_in(owner)


@pytest.fixture
def inventory(owner):
    return make_inventory(owner, county("Nevada"))
