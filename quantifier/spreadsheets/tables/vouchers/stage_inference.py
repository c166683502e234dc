"""Which stage each row is at, and whether it has all that the stage needs."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from quantifier.methods.calculation import listed
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.stages import says_denied
from quantifier.spreadsheets.cells.table import EMPTY_CELL, FAULTY, Faults, Table, as_one_fault
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.opening.wording import plain
from quantifier.spreadsheets.problems import Cause, Problem, quoted, rows_note
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.fields import YES
from quantifier.vouchers.stages import (
    DENIED,
    LIVE_STAGES,
    SPENT_STAGES,
    STAGE_DATES,
    STATUS_OF,
    VoucherStage,
    VoucherStatus,
    stage_after_date_change,
    stage_by_dates,
    stage_within,
)

SavedLookup = Callable[[Sequence[str]], Sequence[VoucherData | None]]
"""Gives the voucher that the ledger has for each of these ids."""

_EARLY_DATES = ("applied_on", "issued_on", "expires_on")
TELL_OF_OTHERS = ("status", "stage", *_EARLY_DATES, "paid_on")
"""Away from a ledger, a file with none of these columns lists finished installations only."""
_DISAGREES = "disagrees"
_IS_INSTALLED = "is installed"


def required_columns(stage: str, columns: Iterable[Column]) -> list[Column]:
    """What must be known of a voucher by then."""
    wanted = [column for column in columns if column.filled and column.may_wait]
    return (
        wanted
        if STATUS_OF[stage] == VoucherStatus.ACTIVE
        else [each for each in wanted if stage == VoucherStage.ISSUED and each.is_money]
    )


def infer_stages(table: Table, *, choices: Choices, saved: SavedLookup | None) -> Faults:
    """Puts each row's stage, and that stage's status, into the table."""
    values = table.values
    nothing = [None] * len(table.rows)
    before: Sequence[VoucherData | None] = nothing
    if saved:
        before = saved([each if isinstance(each, str) else "" for each in values["voucher_id"]])

    @cache
    def column(key: str) -> Sequence[Any]:
        """A column's values. A saved voucher keeps what the file has no column for."""
        return values[key] if key in values else [each and getattr(each, key) for each in before]

    said_denied = _read_denials(table)
    values["dated"] = list(map(stage_by_dates, *map(column, STAGE_DATES)))
    stages = list(
        map(_first_guess, values.get("status", nothing), values.get("stage", nothing), values["dated"], before)
    )
    faults = _resolve_doubts(table, stages, before, choices, is_partial=bool(saved) and _is_partial(table))
    faults += _settle_denials(table, stages, said_denied, before)
    faults += _lacking(table, stages, column, is_strict=saved is not None, has_saved=any(before))
    values["stage"] = stages
    values["status"] = list(map(STATUS_OF.get, stages))
    return faults


def _read_denials(table: Table) -> set[int]:
    """The places of the rows whose status says denied. From here on it says canceled."""
    places = set()
    for key in ("status", "stage"):
        for place, value in enumerate(table.values.get(key, ())):
            if value == DENIED or (value == VoucherStage.CANCELLED and says_denied(table.texts[key][place])):
                table.values[key][place] = VoucherStage.CANCELLED
                places.add(place)
    return places


def _settle_denials(
    table: Table, stages: list[str], said_denied: set[int], before: Sequence[VoucherData | None]
) -> Faults:
    """Fills in the column `denied`. A yes in it cancels a row that gives no status."""
    column = table.values.get("denied")
    denied = [""] * len(stages)
    faults = []
    for place, saved in enumerate(before):
        was_denied = bool(saved and saved.denied)
        is_marked = was_denied if column is None else column[place] == YES
        if is_marked and not was_denied and stages[place] in LIVE_STAGES:
            if any(table.values[key][place] for key in ("status", "stage") if key in table.values):
                message = f"It says denied, but its status is {stages[place]}. Correct or clear one."
                faults.append(table.fault(place, "denied", message))
            stages[place] = VoucherStage.CANCELLED
        if stages[place] == VoucherStage.CANCELLED and (is_marked or place in said_denied):
            denied[place] = YES
    table.values["denied"] = denied
    return faults


def _first_guess(status: Any, stage: Any, dated: str, saved: VoucherData | None) -> str:
    if saved is None:
        return _stage(status, stage, dated, "", "")
    return _stage(status, stage, dated, saved.stage, saved.stage_by_dates)


def _is_partial(table: Table) -> bool:
    """Whether a file is too narrow to be a list of installations: it lacks more than just their date."""
    needed = {column.key for column in required_columns(VoucherStage.INSTALLED, table.columns)}
    return not table.sheet.is_of_records and bool(needed - table.values.keys() - {"installed_on"})


def _resolve_doubts(
    table: Table, stages: list[str], before: Sequence[VoucherData | None], choices: Choices, *, is_partial: bool
) -> Faults:
    """Corrects the `stages` that a row's own cells leave in doubt, and notes what was assumed."""
    nothing = [None] * len(table.rows)
    statuses_given = table.values.get("status", nothing)
    stages_given = table.values.get("stage", nothing)
    faults: Faults = []
    undated = []
    overruled = []
    for place, stage in enumerate(stages):
        number = table.rows[place].number
        is_stated = statuses_given[place] or stages_given[place]
        if number in table.voided:
            if STATUS_OF.get(stage) != VoucherStatus.VOID:
                stages[place] = VoucherStage.CANCELLED
        elif stage in (_DISAGREES, _IS_INSTALLED):
            stages[place] = _as_once_answered(table, place, choices)
            if not stages[place]:
                faults.append(_conflict(table, place, stage))
        elif not is_stated and STATUS_OF.get(stage) == VoucherStatus.PENDING and not _is_still(before[place], stage):
            if stage == VoucherStage.WAITING and not is_partial and _looks_finished(table, place):
                stages[place] = VoucherStage.INSTALLED
            else:
                undated.append(number)
        elif statuses_given[place] == VoucherStatus.VOID and stages_given[place] in LIVE_STAGES:
            overruled.append(number)
    no_date = "no install date, so not yet installed"
    table.notes += rows_note(undated, f"has {no_date}", f"have {no_date}")
    void = "void by status, whatever the stage says"
    table.notes += rows_note(overruled, f"is {void}", f"are {void}")
    return faults


@cache
def _stage(status: Any, stage: Any, dated: str, was: str, was_dated: str) -> str:
    """A column that the file lacks says None. Empty if a cell could not be read."""
    if FAULTY in (status, stage):
        return ""
    if status and stage and status not in (stage, STATUS_OF.get(stage), VoucherStatus.PENDING):
        # A program that knows only `status` voids and restores by it, and sends the stage back as it was.
        if status != VoucherStatus.VOID and not (
            status == VoucherStatus.ACTIVE and was and STATUS_OF[was] != VoucherStatus.ACTIVE
        ):
            return _DISAGREES
        stage = ""
    if not (said := stage or status):
        is_kept = was in LIVE_STAGES or (was and status is None and stage is None)
        return stage_after_date_change(was, was_dated, dated) if is_kept else dated
    if said not in STATUS_OF:
        said = was if STATUS_OF.get(was) == said else stage_within(said, dated)
    is_overtaken = said in LIVE_STAGES and LIVE_STAGES.index(dated) > LIVE_STAGES.index(said)
    if is_overtaken and (said == VoucherStage.INSTALLED or (said == was and dated != was_dated)):
        return dated
    return _IS_INSTALLED if STATUS_OF[said] == VoucherStatus.PENDING and dated in SPENT_STAGES else str(said)


def _is_still(before: VoucherData | None, stage: str) -> bool:
    return before is not None and before.stage == stage


def _looks_finished(table: Table, place: int) -> bool:
    """Whether a row with no dates is a finished installation with a slip, and not a household that waits."""
    values = table.values
    if table.sheet.is_of_records:
        return not any(values[key][place] for key in _EARLY_DATES if key in values)
    if not values.keys().isdisjoint(_EARLY_DATES):
        return False
    told = (values[key][place] for key in ("amount", "new_device", "category") if key in values)
    is_bare = sum(bool(texts[place]) for texts in table.texts.values()) < 2
    return "installed_on" not in values or is_bare or any(told)


def _as_once_answered(table: Table, place: int, choices: Choices) -> str:
    """A district may have said that its "Approved" means active."""
    text = table.texts["status"][place] if "status" in table.texts and "stage" not in table.texts else ""
    meaning = choices.wordings.get(("status", plain(text)))
    return (
        stage_within(meaning, table.values["dated"][place])
        if meaning in (VoucherStatus.ACTIVE, VoucherStatus.VOID)
        else ""
    )


def _conflict(table: Table, place: int, kind: str) -> tuple[int, Problem]:
    said = {
        key: quoted(table.texts[key][place]) for key in ("stage", "status") if table.texts.get(key, {place: ""})[place]
    }
    key = next(iter(said))
    if kind == _DISAGREES:
        return table.fault(
            place, "status", f"{said['status']} disagrees with its stage, {said['stage']}. Correct or clear one."
        )
    return table.fault(place, key, f"It says {said[key]}, but it has been installed or paid by its dates. Correct one.")


def _lacking(
    table: Table, found: list[str], column: Callable[[str], Sequence[Any]], *, is_strict: bool, has_saved: bool
) -> Faults:
    wanted = {stage: required_columns(stage, table.columns) for stage in STATUS_OF}
    gaps: dict[int, list[Column]] = {}
    for each in wanted[VoucherStage.INSTALLED]:
        if not is_strict and each.key not in table.texts:
            continue
        asking = {stage for stage, columns in wanted.items() if each in columns}
        for place, value in enumerate(column(each.key)):
            if (value is None or value == "") and found[place] in asking:
                gaps.setdefault(place, []).append(each)
    absent = tuple(dict.fromkeys(c.key for lacking in gaps.values() for c in lacking if c.key not in table.texts))
    updates_others = has_saved and len(gaps) < len(table.rows) and not table.sheet.is_of_records
    if absent and not updates_others:
        message = f"No column is named {' or '.join(absent)}. Add a header row or rename the column."
        table.problems.append(Problem(message, table.sheet.header.number, cause=Cause.NO_COLUMN, keys=absent))
        return []

    def fault(place: int, key: str) -> tuple[int, Problem]:
        text = table.texts[key][place]
        message = f"{quoted(text)} is not enough once a voucher is {found[place]}. Fill it in, or change the status."
        return table.fault(place, key, message if text else EMPTY_CELL, Cause.EMPTY)

    faults = []
    for place, lacking in gaps.items():
        if labels := [each.label for each in lacking if each.key not in table.texts]:
            message = f"Once a voucher is {found[place]} it needs {listed(labels)}, which the file has no column for."
            faults.append((place, Problem(message, table.rows[place].number, cause=Cause.NEEDS_MORE)))
        elif as_one := as_one_fault(table, place, lacking, wanted[VoucherStage.INSTALLED]):
            faults += as_one
        else:
            faults += [fault(place, each.key) for each in lacking]
    return faults
