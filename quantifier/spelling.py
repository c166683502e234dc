"""Text without the differences that people pass over when they look for a name or put names in order."""

import re
from unicodedata import normalize

ACCENTS = "\u0300-\u036f"
"""A range of characters, each an accent that has been parted from its letter."""
PLAIN_LETTERS = {"ø": "o", "ł": "l", "đ": "d", "ß": "ss", "æ": "ae", "œ": "oe"}
"""Plain forms of the letters whose mark is not a separable accent."""
PLAIN_LETTERS |= {letter.upper(): plain.upper() for letter, plain in PLAIN_LETTERS.items() if letter != "ß"}
PUNCTUATION = "!-/:-@\\[-`{-\xbf\u02b9-\u02bf\u2000-\u206f\u2212"
"""Ranges of characters. Python and Postgres read them alike."""

_ANY_PUNCTUATION = re.compile(rf"[\s{PUNCTUATION}]+")
_TO_PLAIN = str.maketrans(PLAIN_LETTERS)


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return re.sub(f"[{ACCENTS}]", "", normalize("NFKD", text)).translate(_TO_PLAIN)


def letters_and_digits(text: str) -> str:
    return _ANY_PUNCTUATION.sub("", without_accents(text))


def name_order(name: str) -> list[str]:
    """A key to sort by: Álvarez comes among the As, and O'Brien where Obrien would."""
    return [letters_and_digits(word).casefold() for word in name.split()]
