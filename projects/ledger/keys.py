"""Finds the key that a voucher id has in a ledger, where two ids may look the same."""

from collections import Counter
from collections.abc import Collection, Iterable

from projects.models import Project
from quantifier.vouchers.ids import lookalike_key, voucher_key


def same_keys(keys: Iterable[str], saved: Collection[str]) -> list[str]:
    """Each key, or the saved one that looks the same."""
    if not saved:
        return list(keys)
    odd_keys = {lookalike_key(key): key for key in saved if not key.isascii()}

    def as_saved(key: str) -> str:
        if key in saved:
            return key
        lookalike = lookalike_key(key)
        return lookalike if lookalike in saved else odd_keys.get(lookalike, key)

    return [as_saved(key) for key in keys]


def stored_keys(project: Project, voucher_ids: Iterable[str]) -> list[str]:
    """The key that each of these ids has in the ledger, or would have."""
    keys = [voucher_key(voucher_id) for voucher_id in voucher_ids]
    candidates = project.vouchers.with_odd_keys() | project.vouchers.with_keys(map(lookalike_key, keys))
    return same_keys(keys, set(candidates.values_list("key", flat=True)))


def lookalikes_kept_apart(project: Project) -> set[str]:
    """The keys that look like another voucher's. Earlier releases saved both, and they stay two."""
    odd_keys = set(project.vouchers.with_odd_keys().values_list("key", flat=True))
    if not odd_keys:
        return set()
    plain_keys = project.vouchers.with_keys(map(lookalike_key, odd_keys)).values_list("key", flat=True)
    counts = Counter(map(lookalike_key, odd_keys.union(plain_keys)))
    return {key for key in odd_keys if counts[lookalike_key(key)] > 1}
