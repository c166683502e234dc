"""The vouchers that a person has selected. It travels in the address, from page to page and on to the action."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import QueryDict

from projects.models import Project, Voucher

PARAMETERS = ("voucher", "all", "except", "shown")
"""The query parameters of a selection.

With `all`, a voucher is left out if it is in `except`, or was `shown` with a box that is no longer checked.
"""


def row_numbers(texts: Iterable[str]) -> list[int]:
    """Several may share one text, with hyphens between them, which keeps an address short."""
    parts = (part for text in texts for part in text.split("-"))
    return [int(part) for part in parts if part.isascii() and part.isdigit() and len(part) < 19]


@dataclass(frozen=True)
class VoucherSelection:
    is_all: bool
    """Whether it starts from all the vouchers that the filters find."""
    named: Mapping[str, int]
    """A row of each that is selected, by key. With `is_all`, of each that is not."""

    @classmethod
    def of(cls, project: Project, query: QueryDict) -> "VoucherSelection":
        def named_in(*parameters: str) -> dict[str, int]:
            rows = row_numbers(text for name in parameters for text in query.getlist(name))
            return dict(project.vouchers.filter(pk__any=rows).values_list("key", "pk")) if rows else {}

        checked = named_in("voucher")
        if "all" not in query:
            return cls(False, checked)
        return cls(True, {key: pk for key, pk in named_in("except", "shown").items() if key not in checked})

    def has(self, voucher: Voucher) -> bool:
        return (voucher.key in self.named) != self.is_all

    def among(self, every: QuerySet[Any], found: QuerySet[Any]) -> QuerySet[Any]:
        """The selected vouchers. `found` is what the filters find."""
        keys = list(self.named)
        return found.exclude(key__any=keys) if self.is_all else every.filter(key__any=keys)

    def on_other_pages(self, page: Sequence[Voucher]) -> list[int]:
        shown = {voucher.key for voucher in page}
        return [pk for key, pk in self.named.items() if key not in shown]
