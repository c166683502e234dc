"""Stored subtotals never outlive the code that worked them out."""

from django.core.management import call_command

from projects.models import RoundSubtotal, Subtotal
from quantifier.methods import woodsmoke
from tests.support import signed_in, with_tabs


def test_an_upgrade_that_changes_an_equation_changes_the_dashboard(reviewer, award, monkeypatch):
    assert "2,562 MTCO2e" in with_tabs(signed_in(reviewer), "/statewide/")
    estimate = woodsmoke.estimate

    def doubled(counts, *arguments):
        return estimate({kind: 2 * count for kind, count in counts.items()}, *arguments)

    monkeypatch.setattr(woodsmoke, "estimate", doubled)
    call_command("migrate", verbosity=0)
    page = with_tabs(signed_in(reviewer), "/statewide/")
    assert ("5,124 MTCO2e" in page, "2,562 MTCO2e" in page) == (True, False)


def test_an_upgrade_puts_right_whatever_is_stored(reviewer, award):
    before = with_tabs(signed_in(reviewer), "/statewide/")
    Subtotal.objects.update(funds=1, number=7)
    RoundSubtotal.objects.update(funds=1, number=7)
    assert with_tabs(signed_in(reviewer), "/statewide/") != before
    call_command("migrate", verbosity=0)
    assert with_tabs(signed_in(reviewer), "/statewide/") == before
