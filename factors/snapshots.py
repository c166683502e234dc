"""Factor tables carried in a hidden field, so that a save knows exactly what its page showed."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from django.core import signing
from django.core.exceptions import BadRequest

from quantifier.methods.factors import Basis, Factor, FactorSet


def _salt(factor_set: FactorSet) -> str:
    return f"factor tables of {factor_set.reference}"


def pack(factor_set: FactorSet, tables: Iterable[str]) -> str:
    plain = {
        table: {
            row: {column: [str(f.value), f.unit, f.source, f.basis] for column, f in columns.items()}
            for row, columns in factor_set.rows(table).items()
        }
        for table in tables
    }
    return signing.dumps(plain, salt=_salt(factor_set), compress=True)


def unpack(packed: str, factor_set: FactorSet) -> FactorSet:
    """The set, with the packed tables in place of its own."""
    try:
        plain = signing.loads(packed, salt=_salt(factor_set))
    except signing.BadSignature as error:
        raise BadRequest("The form's snapshot is missing or altered.") from error
    tables = {
        table: {
            row: {c: Factor(Decimal(v), unit, source, Basis(basis)) for c, (v, unit, source, basis) in columns.items()}
            for row, columns in rows.items()
        }
        for table, rows in plain.items()
    }
    return replace(factor_set, tables={**factor_set.tables, **tables})
