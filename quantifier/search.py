"""Makes `icontains` ignore the case of every letter. Postgres knows only A to Z in a database made with no locale."""

import re
from typing import Any
from unicodedata import normalize

from django.db import models
from django.db.models.lookups import IContains


def _any_case(letter: str) -> str:
    """An accent may also be stored as a character of its own, as text from a Mac often is."""
    cases = {letter, letter.lower(), letter.upper(), *("σςΣ" * (letter.upper() == "Σ"))}
    return f"(?:{'|'.join(sorted({re.escape(each) for case in cases for each in (case, normalize('NFD', case))}))})"


class ContainsInAnyCase(IContains):
    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return super().as_sql(compiler, connection)
        column, parameters = compiler.compile(self.lhs)
        return f"{column} ~ %s", [*parameters, "".join(map(_any_case, normalize("NFC", self.rhs)))]


for _field in (models.CharField, models.TextField):
    _field.register_lookup(ContainsInAnyCase)
