"""A draft out to a spreadsheet and back again."""

import re
from dataclasses import replace

from factors import drafts
from factors.models import FactorSetVersion
from quantifier.accounts.models import User
from quantifier.formats import moment
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.problems import FileError, Problem, refusal
from quantifier.spreadsheets.tables.factor_table import read_factors, write_factors

_STAMP = re.compile(r"\(draft ([0-9]{1,18}), change ([0-9]{1,18})\)")


def workbook(version: FactorSetVersion) -> bytes:
    # The stamp is read before the values, so a save in between makes the file look older, never newer.
    stamp = f" (draft {version.pk}, change {drafts.last_change(version)})" if version.is_draft else ""
    return write_factors(version.load(), version.layout, f"{version}{stamp}")


def read_upload(
    actor: User, draft: FactorSetVersion, current: FactorSet, content: bytes, notes: list[str] | None = None
) -> FactorSet:
    """The draft once the file has replaced each table that it mentions. Adds to `notes`. Raises FileError."""
    file = read_factors(content, draft.layout)
    if notes is not None:
        notes += file.notes
    stamp = _STAMP.search(file.title)
    downloaded_at = int(stamp[2]) if stamp and int(stamp[1]) == draft.pk else 0
    copied = draft.events.filter(summary__startswith=drafts.COPIED)
    if other := draft.events.filter(pk__gt=downloaded_at).exclude(actor=actor).exclude(pk__in=copied).first():
        raise refusal(
            f"{other.actor_name} changed this draft on {moment(other.at)}, and this file does not have that work. "
            "Download the draft again and make your changes in the new file."
        )

    original = drafts.origin(draft)
    stale = "The value has changed but its source has not. Say where the new value comes from."
    if problems := [
        Problem(stale, line.number, "source")
        for line in file.lines
        if line.factor and drafts.source_is_stale(line.address, line.factor, original)
    ]:
        raise FileError(problems)
    mentioned = {line.address.table for line in file.lines}
    kept = {key: rows for key, rows in current.tables.items() if key not in mentioned}
    return replace(current, tables=kept).with_factors({line.address: line.factor for line in file.lines})
