"""Every search, in a database made with no locale."""

from unicodedata import normalize

import pytest

from quantifier.accounts.models import User
from tests.ledger.support import LEDGER, put, voucher
from tests.support import apply_for, approve, signed_in, submit, text


def test_accented_letters_match_in_either_case(owner, reviewer, admin, open_round):
    User.objects.filter(pk=owner.pk).update(name="Test Peña")
    owner.refresh_from_db()
    project = approve(reviewer, submit(owner, apply_for(owner, open_round, title="Peña valley"))).project
    put(owner, project, voucher(make_model="Peña stove"))
    for user, path, shown in (
        (owner, "/projects/", "Peña valley"),
        (owner, LEDGER, "Peña stove"),
        (admin, "/users/", "Test Peña"),
        (admin, "/audit/", "Test Peña"),
    ):
        client = signed_in(user)
        assert [shown in text(client.get(path, {"search": typed})) for typed in ("PEÑA", "PEÑO")] == [True, False], path


@pytest.mark.parametrize(
    ("stored", "typed", "matches"),
    [
        ("ÁLVAREZ", "álv", True),
        ("Nguyễn", "NGUYỄN", True),
        ("Жуков", "жук", True),
        ("Οδός", "ΟΔΌΣ", True),
        (normalize("NFD", "Peña"), "PEÑA", True),
        ("Peña", normalize("NFD", "PEÑA"), True),
        ("Peña (50%) [a]\\", "ÑA (50%) [A]\\", True),
        ("Peña", "ñ.", False),
        ("Peña", "%ñ", False),
    ],
)
def test_any_script_and_nothing_typed_is_a_pattern(admin, stored, typed, matches):
    User.objects.update(name=stored)
    assert User.objects.filter(name__icontains=typed).exists() == matches
