"""The columns that say which change-out a row is, and files of counts by type."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial

from quantifier.methods import woodsmoke
from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke.devices import NEW_DEVICES, OLD_DEVICES, ChangeOutType
from quantifier.spreadsheets.cells import device_names
from quantifier.spreadsheets.cells.columns import Column, UnknownWordingError, needed
from quantifier.spreadsheets.cells.numbers import parse_counted
from quantifier.spreadsheets.cells.table import Table, read_table
from quantifier.spreadsheets.opening.limits import MAX_ROWS
from quantifier.spreadsheets.opening.sheet import Choices, Content
from quantifier.spreadsheets.problems import Cause, CellError, Problem, quoted
from quantifier.spreadsheets.tables import headings

COUNT = needed("count", "Count", headings.COUNT, parse_counted, is_count=True)


def device_columns(factor_set: FactorSet) -> list[Column]:
    eligible = woodsmoke.eligible_types(factor_set)
    old = {kind.old_device: kind.old_label for kind in eligible}
    new = {kind.new_device: kind.new_label for kind in eligible}
    read_old = partial(_device, device_names.old_device, old, OLD_DEVICES)
    read_new = partial(_device, _new_device, new, NEW_DEVICES)
    return [
        needed("old_device", "Old device", headings.OLD_DEVICE, read_old, options=old),
        needed("new_device", "New device", headings.NEW_DEVICE, read_new, options=new),
    ]


def _new_device(text: str, devices: Collection[str]) -> str | None:
    # These cover several kinds with different factors, so no one choice could stand for every row.
    if device_names.names_no_kind(text):
        message = (
            f"{quoted(text)} does not say which kind. Write non-catalytic, catalytic, hybrid or pellet in this cell."
        )
        raise CellError(message, Cause.VAGUE)
    return device_names.new_device(text, devices)


def _device(
    match: Callable[[str, Collection[str]], str | None], eligible: Mapping[str, str], known: Iterable[str], text: str
) -> str:
    if device := match(text, [*eligible, *known]):
        return device
    raise UnknownWordingError(f"{quoted(text)} does not say which device this is. Use one of: {', '.join(eligible)}.")


def reject_ineligible(table: Table, factor_set: FactorSet, counted: Iterable[object]) -> None:
    """Takes out the rows whose type is not eligible.

    `counted` runs in step with the rows: one that counts for nothing may be of any type.
    """
    devices = (table.values["old_device"], table.values["new_device"])
    refused = {}
    for pair in set(zip(*devices, strict=True)):
        try:
            woodsmoke.check_eligible(ChangeOutType(*pair), factor_set)
        except woodsmoke.NotEligibleError as error:
            refused[pair] = f"{error} Remove the row."
    if refused:
        pairs = zip(*devices, strict=True)
        rows = (
            (place, pair) for place, (pair, n) in enumerate(zip(pairs, counted, strict=True)) if n and pair in refused
        )
        table.reject([table.fault(place, "new_device", refused[pair], Cause.NOT_ELIGIBLE) for place, pair in rows])


def read_counts(content: Content, factor_set: FactorSet, choices: Choices) -> tuple[Table, dict[ChangeOutType, int]]:
    table = read_table(content, [*device_columns(factor_set), COUNT], choices)
    return table, tally(table, factor_set)


def tally(table: Table, factor_set: FactorSet) -> dict[ChangeOutType, int]:
    """Rows of one type are added up."""
    if not table.values:
        return {}
    reject_ineligible(table, factor_set, table.values["count"])
    counts: Counter[ChangeOutType] = Counter()
    for old, new, count in zip(*(table.values[key] for key in ("old_device", "new_device", "count")), strict=True):
        counts[ChangeOutType(old, new)] += count
    if max(counts.values(), default=0) > MAX_ROWS:
        table.problems.append(Problem(f"One type adds up to more than {MAX_ROWS:,} change-outs. Check the counts."))
    return dict(counts)
