"""Text reduced to what it says, so that it can be compared."""

import re

_FILLER = frozenset({"a", "an", "of", "the"})
_FOOTNOTE_MARKS = dict.fromkeys(map(ord, "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def words(text: str) -> list[str]:
    """Text without its case, punctuation and spacing."""
    return re.findall(r"[^\W_]+", text.casefold())


def _spelled_out(text: str) -> str:
    return text[:200].replace("#", " no ").replace("$", " usd ")


def plain(text: str) -> str:
    """ "Voucher #" and "voucher no." are one heading, and "Voucher $" is another."""
    return "".join(words(_spelled_out(text)))


def stems(text: str) -> list[str]:
    """A text's words in the singular, without little words and footnote marks."""
    found = words(_spelled_out(text).translate(_FOOTNOTE_MARKS))
    return [re.sub(r"(?<=..[^su])s$", "", word) for word in found if word not in _FILLER]


class Words:
    """Any heading with a word from each of the groups `needs`, and no other word but those it `may` have.

    One that `is_last_resort` counts only in a header that has nothing better for its column.
    """

    def __init__(self, *needs: str, may: str = "", is_last_resort: bool = False) -> None:
        self.is_last_resort = is_last_resort
        self.needs = [frozenset(stems(group)) for group in needs]
        self.allowed = frozenset(stems(may)).union(*self.needs)

    def fit(self, heading: frozenset[str]) -> bool:
        return heading <= self.allowed and not any(map(heading.isdisjoint, self.needs))
