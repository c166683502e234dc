"""A few vouchers are inserted by the ORM, and many by COPY. Both store the same."""

from decimal import Decimal

import pytest

from tests.ledger.support import issued, ledger, put, voucher, waiting

AWKWARD = 'A "made-up", model \\N \\ é'


@pytest.mark.parametrize("each", [1, 40])
def test_what_is_read_back_is_what_was_written(owner, project, each):
    records = [voucher(f"V-{n}", make_model=AWKWARD, amount=Decimal("0.10")) for n in range(each)]
    records += [issued(f"I-{n}", 1) for n in range(each)]
    records += [waiting(f"W-{n}") for n in range(each)]
    put(owner, project, *records)
    assert ledger(project) == {record.voucher_id: record for record in records}

    paid_later = [record._replace(retailer="Made-up retailer") for record in records]
    put(owner, project, *paid_later)
    assert ledger(project) == {record.voucher_id: record for record in paid_later}
    assert set(project.vouchers.current().values_list("added_in", "facts_from")) == {(2, 1)}
