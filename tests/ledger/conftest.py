from datetime import date

import pytest

from projects.models import Project, Round
from tests.support import signed_in


@pytest.fixture
def project(award):
    Round.objects.update(opens_on=date(2024, 1, 1))
    return Project.objects.get()


@pytest.fixture
def staff(owner, project):
    return signed_in(owner)
