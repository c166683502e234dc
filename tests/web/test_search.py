"""Every search, in a database made with no locale."""

from unicodedata import normalize

import pytest
from hypothesis import HealthCheck, given, settings, strategies

from quantifier.accounts.models import User
from quantifier.search import every_word
from tests.ledger.support import LEDGER, put, voucher
from tests.support import apply_for, approve, make_user, signed_in, submit, text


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


def test_every_search_goes_word_by_word_whatever_the_accents_and_punctuation(owner, reviewer, admin, open_round):
    name = "Test O\u2019Peña"
    User.objects.filter(pk=reviewer.pk).update(name=name)
    reviewer.refresh_from_db()
    project = approve(reviewer, submit(owner, apply_for(owner, open_round, title=name))).project
    put(owner, project, voucher(retailer=name, make_model="Model X"))
    for user, path in ((owner, "/projects/"), (owner, LEDGER), (admin, "/users/"), (admin, "/audit/")):
        client, shown = signed_in(user), "Model X" if path == LEDGER else name
        found = [shown in text(client.get(path, {"search": typed})) for typed in ("o'pena, test", "OPENA", "pena tost")]
        assert found == [True, True, False], path


def test_people_are_listed_in_the_order_of_their_names(admin):
    names = ["Test Álamo", "Test al zeta", "Test Alba", "Test O'Zeta", "Test Øst", "Test Zeta"]
    for number, name in enumerate(names):
        User.objects.filter(pk=make_user(f"user{number}", "reviewer").pk).update(name=name)
    listed = [each.name for each in signed_in(admin).get("/users/").context["page"] if each != admin]
    assert listed == ["Test al zeta", "Test Álamo", "Test Alba", "Test Øst", "Test O'Zeta", "Test Zeta"]


@given(strategies.text(strategies.characters(max_codepoint=0x2100, exclude_characters="\0"), max_size=12))
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_any_name_is_found_by_typing_it(admin, name):
    User.objects.update(name=name)
    assert User.objects.filter(every_word(name, ["name"])).exists()
