import pytest
from django.db import DatabaseError, IntegrityError, connection, transaction

from quantifier.accounts.models import District
from tests.support import apply_for, approve, submit


def run(sql):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute(sql)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE projects_estimate SET program_funds = 1 WHERE id = {frozen}",
        "UPDATE projects_estimate SET ghg_mtco2e = 1 WHERE id = {frozen}",
        "UPDATE projects_estimate SET status = 'submitted' WHERE id = {frozen}",
        "UPDATE projects_estimate SET status = 'approved', title = 'x' WHERE id = {waiting}",
        "DELETE FROM projects_estimate WHERE id = {frozen}",
        "UPDATE projects_estimateline SET count = 1 WHERE estimate_id = {waiting}",
        "UPDATE projects_estimateline SET estimate_id = {frozen}, old_device = id WHERE estimate_id = {draft}",
        "DELETE FROM projects_estimateline WHERE estimate_id = {frozen}",
        "INSERT INTO projects_estimateline (estimate_id, old_device, new_device, count) VALUES ({frozen}, 'a', 'b', 1)",
        "UPDATE projects_otherfund SET amount = 1 WHERE estimate_id = {frozen}",
        "DELETE FROM projects_serveddistrict",
        "UPDATE projects_event SET comment = 'x'",
        "DELETE FROM projects_event",
        "UPDATE projects_storedreport SET content = 'x'",
        "DELETE FROM projects_storedreport",
        "TRUNCATE projects_estimateline",
        "TRUNCATE projects_project CASCADE",
        "UPDATE factors_factorvalue SET value = 1",
        "DELETE FROM factors_factorvalue",
        "UPDATE factors_factorsetversion SET title = 'x'",
        "UPDATE factors_factorsetversion SET status = 'draft', published_at = NULL",
        "DELETE FROM factors_factorsetversion",
        'INSERT INTO factors_factorvalue (factor_set_id, "table", row, "column", position, unit, source, basis) '
        "SELECT min(id), 't', 'r', '', 0, '', '', '' FROM factors_factorsetversion",
        "UPDATE projects_estimate SET factor_set_id = factor_set_id - 1 WHERE id = {frozen}",
        "UPDATE projects_estimate SET price_cord = 1 WHERE id = {waiting}",
        "TRUNCATE factors_factorvalue",
    ],
)
def test_raw_sql_cannot_change_the_record(owner, reviewer, open_round, draft, sql):
    served = [District.objects.get(pk="LAS")]
    frozen = approve(reviewer, submit(owner, apply_for(owner, open_round, served=served)))
    waiting = submit(owner, apply_for(owner, open_round))
    with pytest.raises(DatabaseError, match=r"frozen|Cannot update or delete"):
        run(sql.format(frozen=frozen.pk, waiting=waiting.pk, draft=draft.pk))


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE projects_estimateline SET count = -1",
        "UPDATE projects_estimate SET program_funds = -1",
        "UPDATE projects_otherfund SET amount = -1",
        "UPDATE projects_estimate SET status = 'approved'",
    ],
)
def test_even_a_draft_cannot_hold_impossible_values(draft, sql):
    with pytest.raises(IntegrityError):
        run(sql)
