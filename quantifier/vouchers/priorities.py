"""A voucher's priority categories. Its dollars count under the first."""

from collections.abc import Iterable

from quantifier.california import NO_PRIORITY, PRIORITIES

PRIORITY_CATEGORIES = {key: label for key, label in PRIORITIES.items() if key != NO_PRIORITY}


def categories_in(*texts: str) -> set[str]:
    """The categories that a voucher's `priority` and `other_priorities` name."""
    return {key for text in texts for key in text.split(", ") if key in PRIORITY_CATEGORIES}


def category_labels(text: str) -> str:
    return ", ".join(label for key, label in PRIORITY_CATEGORIES.items() if key in categories_in(text))


def first_and_others(keys: Iterable[str], otherwise: str = "") -> tuple[str, str]:
    """The values of `priority` and `other_priorities` for these categories."""
    first, *others = sorted(set(keys), key=list(PRIORITY_CATEGORIES).index) or [otherwise]
    return first, ", ".join(others)
