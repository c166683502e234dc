from datetime import date

import pytest

from quantifier.accounts.models import District
from quantifier.methods.inventory.tables import CHANGE_OUTS
from tests.inventory.support import county, make_inventory, saved
from tests.ledger.support import put, submit_report, voucher
from tests.support import HTMX, apply_for, approve, fields, report, send, signed_in, submit, text


def change_outs(inventory):
    return {
        name: {key: n for key in CHANGE_OUTS if (n := values.get(key))} for name, values in saved(inventory).items()
    }


def fill(user, inventory, **dates):
    return text(send(signed_in(user), inventory.url("fill-inventory"), fill="yes", **dates))


@pytest.fixture
def approved(owner, reviewer, award):
    def approve_vouchers(*records):
        put(owner, award.project, *records)
        approve(reviewer, submit_report(owner, award.project))

    return approve_vouchers


@pytest.mark.parametrize(
    ("old", "old_form", "new", "new_form", "columns"),
    [
        ("fireplace", "", "heat-pump", "", "fireplaces_removed"),
        ("fireplace", "", "catalytic", "", "fireplaces_removed inserts_added"),
        ("fireplace", "", "hybrid", "stove", "fireplaces_removed stoves_added"),
        ("uncertified", "", "non-catalytic", "", "stoves_removed stoves_added"),
        ("uncertified", "stove", "catalytic", "insert", "stoves_removed inserts_added"),
        ("uncertified", "insert", "catalytic", "", "inserts_removed inserts_added"),
        ("uncertified", "insert", "pellet", "insert", "inserts_removed pellet_stoves_added"),
        ("uncertified", "stove", "heat-pump-retained", "", "stoves_removed"),
    ],
)
def test_each_kind_of_voucher_goes_to_its_columns(owner, approved, old, old_form, new, new_form, columns):
    kind = {"old_device": old, "old_form": old_form, "new_device": new, "new_form": new_form}
    approved(voucher(**kind, retention_agreement_on=date(2024, 3, 1)))
    inventory = make_inventory(owner, county("Nevada"))
    fill(owner, inventory)
    assert change_outs(inventory) == {"Nevada": dict.fromkeys(columns.split(), 1)}


def test_only_approved_vouchers_up_to_the_date_count_by_county(owner, award, approved):
    electric = {"new_device": "electric", "census_tract": ""}
    approved(
        voucher("on the day", installed_on=date(2024, 6, 30), **electric),
        voucher("too late", installed_on=date(2024, 7, 1), **electric),
        voucher("void", status="void", **electric),
        voucher("by its tract", new_device="electric", county="", census_tract="06063000100"),
        voucher("nowhere", county="", **electric),
        voucher("not in the inventory", county="Sierra", **electric),
    )
    put(owner, award.project, voucher("in review", **electric))
    submit_report(owner, award.project)
    inventory = make_inventory(
        owner, county("Nevada", inserts_added=9), county("Plumas"), county("Yuba", stoves_added=3)
    )

    shown = text(send(signed_in(owner), inventory.url("fill-inventory"), headers=HTMX, through="2024-06-30"))
    assert "Nevada 0 1 0 0 0 was 9 0" in shown
    assert "1 change-out: the voucher has no county" in shown
    assert "1 change-out: Sierra is not in this inventory" in shown
    assert change_outs(inventory)["Nevada"] == {"inserts_added": 9}

    page = fill(owner, inventory, through="2024-06-30")
    one = {"stoves_removed": 1}
    assert change_outs(inventory) == {"Nevada": one, "Plumas": one, "Yuba": {"stoves_added": 3}}
    assert "Approved vouchers installed through June 30, 2024: 1 in NSI-001, Report 1" in page
    assert "One year, not a lifetime" in page
    fill(owner, inventory, since="2024-04-01", through="2024-12-31")
    assert change_outs(inventory) == {"Nevada": {"stoves_removed": 2}, "Plumas": {}, "Yuba": {"stoves_added": 3}}


def test_a_district_gets_its_own_share_of_a_project_run_for_it_and_nothing_else(owner, outsider, reviewer, open_round):
    for served in ([District.objects.get(pk="BUT")], []):
        project = approve(reviewer, submit(owner, apply_for(owner, open_round, served=served))).project
        put(owner, project, voucher(f"a{project.pk}"), voucher(f"b{project.pk}", county="Butte", census_tract=""))
        approve(reviewer, submit_report(owner, project))
    inventory = make_inventory(outsider, county("Butte"), county("Nevada"))
    assert "NSI-002" not in fill(outsider, inventory)
    assert change_outs(inventory) == {"Butte": {"stoves_removed": 1, "pellet_stoves_added": 1}, "Nevada": {}}


def test_counts_without_vouchers_are_named_and_wipe_nothing(owner, reviewer, award):
    approve(reviewer, submit(owner, report(owner, award.project)))
    inventory = make_inventory(owner, county("Nevada", stoves_removed=4))
    page = fill(owner, inventory)
    assert "Nothing was changed" in page
    assert "58 change-outs: NSI-001 reported counts, with no vouchers" in page
    assert change_outs(inventory) == {"Nevada": {"stoves_removed": 4}}


def test_more_vouchers_than_the_county_has_stoves_changes_no_county(owner, approved):
    approved(voucher("a"), voucher("b", county="Plumas", census_tract=""))
    inventory = make_inventory(owner, county("Nevada"), county("Plumas", homes=1))
    assert "Nothing was changed. Plumas has too few conventional stoves" in fill(owner, inventory)
    assert change_outs(inventory) == {"Nevada": {}, "Plumas": {}}


def test_the_source_stays_until_a_change_out_is_edited_by_hand(owner, approved):
    approved(voucher())
    inventory, staff = make_inventory(owner, county("Nevada")), signed_in(owner)
    stale = fields(staff.get(inventory.url("fill-inventory")))
    fill(owner, inventory)
    url = inventory.url("inventory-county", "nevada")
    assert "Nevada's change-outs. Approved vouchers" in text(send(staff, url, homes="9000"))
    assert "Nevada's change-outs" not in text(send(staff, url, stoves_removed="7"))
    assert "changed after this preview" in text(staff.post(inventory.url("fill-inventory"), stale | {"fill": "yes"}))
