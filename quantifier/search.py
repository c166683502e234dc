"""Finding and sorting text as people do. Postgres knows only A to Z in a database made with no locale."""

import re
from collections.abc import Iterable
from typing import Any
from unicodedata import normalize

from django.db import models
from django.db.models import Func, Q, Value
from django.db.models.functions import Lower, NullIf
from django.db.models.lookups import IContains

from quantifier.spelling import ACCENTS, PLAIN_LETTERS, PUNCTUATION, letters_and_digits

_MOST_WORDS = 12


def _any_case(letter: str) -> str:
    """An accent may also be stored as a character of its own, as text from a Mac often is."""
    cases = {letter, letter.lower(), letter.upper()}
    if letter.upper() == "Σ":
        cases.update("σςΣ")
    return f"(?:{'|'.join(sorted({re.escape(each) for case in cases for each in (case, normalize('NFD', case))}))})"


class ContainsInAnyCase(IContains):
    """Makes `icontains` ignore the case of every letter."""

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return super().as_sql(compiler, connection)
        column, parameters = compiler.compile(self.lhs)
        return f"{column} ~ %s", [*parameters, "".join(map(_any_case, normalize("NFC", self.rhs)))]


class _Plain(models.Transform):
    """Text without accents and punctuation, as `spelling` takes them out. Spaces stay."""

    lookup_name = "plain"
    output_field = models.TextField()

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        column, parameters = compiler.compile(self.lhs)
        sql = f"normalize({column}, NFKD)"
        parameters = list(parameters)
        for letter, plain in PLAIN_LETTERS.items():
            sql = f"replace({sql}, %s, %s)"
            parameters += [letter, plain]
        return f"regexp_replace({sql}, %s, '', 'g')", [*parameters, f"[{ACCENTS}{PUNCTUATION}]"]


for _field in (models.CharField, models.TextField):
    _field.register_lookup(ContainsInAnyCase)
    _field.register_lookup(_Plain)


def words_of(text: str) -> list[str]:
    """What is searched for, one by one. A name comes apart at its punctuation, and an id like V-12 stays whole."""
    words = []
    for part in text.split():
        has_digit = re.search("[0-9]", part)
        pieces = [part] if has_digit else re.split("[-,;/.&\u2010-\u2015]", part)
        words += [piece for piece in pieces if letters_and_digits(piece)]
    return words[:_MOST_WORDS] or text.split()[:_MOST_WORDS]


def has_word(word: str, fields: Iterable[str]) -> Q:
    """Matches a word in any of these fields, whatever the case, accents and punctuation.

    Punctuation alone is found as typed.
    """
    lookup = "icontains"
    value = word
    if letters := [_any_case(letter) for letter in letters_and_digits(word)]:
        # Within one word, or from the start of one on through the next: "delacruz" finds "De La Cruz".
        within = "".join(letters)
        across = r"\s*".join(letters)
        lookup = "plain__regex"
        value = rf"{within}|(?:^|\s){across}"
    found = Q()
    for name in fields:
        found |= Q((f"{name}__{lookup}", value))
    return found


def every_word(text: str, fields: Iterable[str]) -> Q:
    """Matches every word, in any order and each in any of these fields."""
    found = Q()
    for word in words_of(text):
        found &= has_word(word, fields)
    return found


def by_name(field: str) -> Func:
    """An expression that sorts names word by word like `spelling.name_order`. An empty name is null."""
    return NullIf(Lower(_Plain(field)), Value(""), output_field=models.TextField())
