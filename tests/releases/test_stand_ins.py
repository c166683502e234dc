"""What was removed still gives the right answers to a program that was written against a release."""

from datetime import date
from decimal import Decimal
from uuid import uuid4

from django.db.models import Q

from tests.inventory.support import county, make_inventory
from tests.ledger.support import issued, ledger, put, submit_report, voucher, waiting
from tests.support import CASE, approve, counts


def test_the_ledgers_digest_is_still_given_though_it_is_no_longer_stored(owner, award):
    from projects.ledger import digest
    from projects.models import LedgerDigest, VoucherFault

    put(owner, award.project, voucher(total_cost=Decimal(2000)), waiting("W"))
    figures = digest.refresh(award.project)
    assert ["over-cost", False, "Amount over the total cost", 1, ["V-1"]] in figures["checks"]
    assert (figures["chores"]["in-line"], len(figures["newest"])) == ([1, ["W"]], 2)
    assert (LedgerDigest.objects.all().delete()[0], list(VoucherFault.objects.filter(code="over-cost"))) == (0, [])


def test_a_batch_is_still_written_whole_and_only_once(owner, award):
    from projects.ledger.writing import Batch, Entry, current_vouchers, write

    records = [voucher(make_model='A "made-up", model', certified_g_per_hr=Decimal("1.5")), issued("V-2"), waiting("W")]
    batch = Batch.of([Entry(each.voucher_id.lower(), each, None) for each in records])
    token = uuid4()
    first, again = (write(owner, award.project, batch, token=token, summary="Three") for _ in range(2))
    assert (first, list(ledger(award.project).values())) == (again, records)

    saved = current_vouchers(award.project)["v-1"]
    only_its_status = saved.record._replace(status="void")
    write(owner, award.project, Batch.of([Entry("v-1", only_its_status, saved.pk)]), token=uuid4(), summary="Void")
    assert ledger(award.project)["V-1"].stage == "cancelled"


def test_vouchers_are_still_added_up_in_the_old_shapes(owner, reviewer, award):
    from projects.ledger.funds import group_of, grouped
    from projects.ledger.reported import reported_vouchers

    later = voucher("V-2", census_tract="06057000200", installed_on=date(2024, 4, 1), total_cost=Decimal(4000))
    put(owner, award.project, voucher(), later, waiting("W"))
    report = approve(reviewer, submit_report(owner, award.project))
    assert reported_vouchers([report.pk], ("tract_start", "type", "priority")) == [
        (report.pk, "06057", "uncertified/pellet", "none", 2, 5000, 6500, date(2024, 4, 1))
    ]
    groups = map(group_of, grouped(award.project.vouchers.all(), Q()))
    assert {each.stage: each.line.amount for each in groups} == {"installed": 5000, "waiting": 0}


def test_the_models_still_answer_for_each_program(draft):
    assert draft.counts == counts(CASE)
    draft.set_counts(counts({"fireplace/pellet": 2}))
    assert (draft.counts, draft.equipment, draft.is_ruling) == (counts({"fireplace/pellet": 2}), [], False)
    draft.project.round.stove_cap = 2500
    assert draft.project.round.voucher_caps(is_heat_pump=False) == (2500, 2500)


def test_an_inventory_is_still_drawn(owner):
    from projects.inventory import drawing

    assert "Nevada" in drawing.results(make_inventory(owner, county("Nevada")), last_change=0)
