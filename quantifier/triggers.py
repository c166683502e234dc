"""Postgres triggers that keep records whole, whatever program is connected."""

from collections.abc import Iterable

import pgtrigger


def no_truncate() -> pgtrigger.Trigger:
    """TRUNCATE would slip past row-level triggers."""
    return pgtrigger.Trigger(
        name="no_truncate",
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=pgtrigger.Truncate,
        func="RAISE EXCEPTION 'This table holds frozen rows and cannot be truncated';",
    )


def append_only() -> list[pgtrigger.Trigger]:
    return [pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete), no_truncate()]


def frozen_with_parent(table: str, column: str, *, can_add: bool = False) -> list[pgtrigger.Trigger]:
    """Rows can be added, changed or removed only while the row of `table` that they belong to is a draft."""
    changing = pgtrigger.Update | pgtrigger.Delete
    return [
        pgtrigger.Trigger(
            name="frozen_with_parent",
            when=pgtrigger.Before,
            operation=changing if can_add else pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
            declare=[("parent", "RECORD")],
            # FOR SHARE waits for a transaction that is freezing the parent right now.
            func=f"""
                FOR parent IN SELECT status FROM {table} WHERE id IN (OLD.{column}, NEW.{column}) FOR SHARE LOOP
                    IF parent.status <> 'draft' THEN
                        RAISE EXCEPTION 'This row is frozen: it belongs to a record that is no longer a draft';
                    END IF;
                END LOOP;
                RETURN COALESCE(NEW, OLD);
            """,
        ),
        no_truncate(),
    ]


def frozen_after_draft(moves: Iterable[tuple[str, str]]) -> pgtrigger.Trigger:
    """A trigger that freezes a row.

    Once a row has left "draft" it cannot be deleted, and only its status can change, by one of these moves.
    """
    allowed = ", ".join(f"('{source}', '{target}')" for source, target in moves)
    return pgtrigger.Trigger(
        name="frozen_after_draft",
        when=pgtrigger.Before,
        operation=pgtrigger.Update | pgtrigger.Delete,
        condition=pgtrigger.Condition("OLD.status <> 'draft'"),
        func=f"""
            IF TG_OP = 'UPDATE' AND (OLD.status, NEW.status) IN ({allowed})
                AND to_jsonb(OLD) - 'status' = to_jsonb(NEW) - 'status' THEN
                RETURN NEW;
            END IF;
            RAISE EXCEPTION 'This row is frozen: it is no longer a draft';
        """,
    )
