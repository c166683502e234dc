"""A voucher's life, as one table of moves. A move of many vouchers is one change, saved whole or not at all."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from projects.ledger.change_set import Entry
from projects.ledger.summary import good_through, usual_expiry
from projects.models import Project, Round, Voucher
from projects.programs import PROGRAMS
from projects.programs.vouchers import VoucherType
from quantifier.formats import day
from quantifier.methods.factors import FactorSet
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.tables import priorities
from quantifier.spreadsheets.tables.vouchers.stage_inference import required_columns
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.fields import YES
from quantifier.vouchers.stages import LIVE_STAGES, STAGE_LABELS, VoucherStage, VoucherStatus

_SAME = ""
_AS_BEFORE = "as before"
_WHAT = ("old_device", "make_model", "new_device", "certified_g_per_hr", "category", "units", "project_life")


@dataclass(frozen=True)
class VoucherMove:
    label: str
    """The move's heading, with {} for a voucher's id or a number of them."""
    done: str
    sources: Sequence[str]
    target: str
    about: str
    sets: Sequence[str] = ()
    """Columns that it asks for, and gives to every voucher."""
    fills: Sequence[str] = ()
    """Columns that it asks for and, among several vouchers, gives only to those that have none."""
    of_one: Sequence[str] = ()
    """Columns that it asks for only with a single voucher."""
    clears: Sequence[str] = ()
    why: str = ""
    """How it asks for a reason, if it needs one."""
    button: str = ""
    denies: bool = False
    """Whether it turns down the application, for a reason that only the district and the household see."""


MOVES = {
    "issue": VoucherMove(
        button="Issue",
        label="Issue {}",
        done="Issued {}",
        sources=(VoucherStage.WAITING,),
        target=VoucherStage.ISSUED,
        about="The amount is committed from now on, and no longer available.",
        sets=("issued_on", "expires_on"),
        fills=("amount", "retailer"),
        of_one=(*_WHAT, "primary_heat"),
    ),
    "install": VoucherMove(
        button="Mark installed",
        label="Mark {} installed",
        done="Marked {} installed",
        sources=(VoucherStage.ISSUED,),
        target=VoucherStage.INSTALLED,
        about="The work counts in your next report.",
        sets=("installed_on",),
        fills=("old_device_destroyed_on", "retailer"),
        of_one=(*_WHAT, "retention_agreement_on", "amount", "total_cost"),
    ),
    "pay": VoucherMove(
        button="Mark paid",
        label="Mark {} paid",
        done="Marked {} paid",
        sources=(VoucherStage.INSTALLED,),
        target=VoucherStage.PAID,
        about="The amount already counts as spent, so no report will change.",
        sets=("paid_on", "payment_reference"),
        fills=("retailer",),
    ),
    "extend": VoucherMove(
        button="Extend",
        label="Extend {}",
        done="Extended {}",
        sources=(VoucherStage.ISSUED, VoucherStage.EXPIRED),
        target=VoucherStage.ISSUED,
        about="The amount is committed until the new date.",
        sets=("expires_on",),
        why="Say why it is extended.",
    ),
    "expire": VoucherMove(
        button="Expire",
        label="Expire {}",
        done="Expired {}",
        sources=(VoucherStage.ISSUED,),
        target=VoucherStage.EXPIRED,
        about="The amount is available again.",
    ),
    "deny": VoucherMove(
        button="Deny",
        label="Deny {}",
        done="Denied {}",
        sources=(VoucherStage.WAITING, VoucherStage.ISSUED),
        target=VoucherStage.CANCELLED,
        about="For an application that is not eligible. It leaves the waiting list, and holds no money.",
        denies=True,
    ),
    "cancel": VoucherMove(
        button="Cancel vouchers",
        label="Cancel {}",
        done="Canceled {}",
        sources=LIVE_STAGES,
        target=VoucherStage.CANCELLED,
        about="Nothing is deleted, but what is canceled no longer counts. Reports already submitted do not change.",
        why="Say why it is canceled.",
    ),
    "set": VoucherMove(
        button="Edit selected",
        label="Edit {}",
        done="Edited {}",
        sources=tuple(STAGE_LABELS),
        target=_SAME,
        about="Fill in only what you want to set. The rest stays as it is.",
        sets=(
            "retailer",
            "county",
            "priority",
            "primary_heat",
            "old_device",
            "new_device",
            "category",
            "project_life",
            "amount",
            "applied_on",
            "old_device_destroyed_on",
            "retention_agreement_on",
            "payment_reference",
        ),
    ),
    "restore": VoucherMove(
        button="Restore",
        label="Restore {}",
        done="Restored {}",
        sources=(VoucherStage.EXPIRED, VoucherStage.CANCELLED),
        target=_AS_BEFORE,
        about="It goes back to where it was.",
    ),
    "requeue": VoucherMove(
        button="Return to waiting list",
        label="Return {} to the waiting list",
        done="Returned {} to the waiting list",
        sources=(VoucherStage.ISSUED, VoucherStage.EXPIRED),
        target=VoucherStage.WAITING,
        about="It waits again, in the order of its application, and no money is committed to it.",
        clears=("issued_on", "expires_on"),
    ),
    "unpay": VoucherMove(
        button="Mark not paid",
        label="Mark {} not paid",
        done="Marked {} not paid",
        sources=(VoucherStage.PAID,),
        target=VoucherStage.INSTALLED,
        about="For a payment that was recorded by mistake.",
        clears=("paid_on", "payment_reference"),
    ),
}
ON_MANY = ("issue", "extend", "install", "pay", "expire", "deny", "cancel", "set")


def faults(record: VoucherData, columns: Iterable[Column], factor_set: FactorSet) -> dict[str, str]:
    """What keeps a voucher from being saved at its stage, by column."""
    lacking = (
        column for column in required_columns(record.stage, columns) if getattr(record, column.key) in (None, "")
    )
    named = {column.key: "install date" if column.is_date else column.label.lower() for column in lacking}
    found = {
        key: f"A voucher that is {STAGE_LABELS[record.stage].lower()} needs its {name}." for key, name in named.items()
    }
    if record.status != VoucherStatus.VOID and (kind := VoucherType.of(record)).is_known:
        found |= filter(None, [PROGRAMS[factor_set.method].vouchers.why_not(kind, factor_set)])
    if (
        record.issued_on
        and record.expires_on
        and record.expires_on < record.issued_on
        and record.stage == VoucherStage.ISSUED
    ):
        found["expires_on"] = "A voucher cannot expire before it is issued."
    return found


@dataclass
class MovePlan:
    entries: list[Entry] = field(default_factory=list)
    refused: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The ids of those that cannot make the move, by why not."""
    column: str = ""
    """The last that was at fault."""

    @property
    def left_out(self) -> int:
        return sum(map(len, self.refused.values()))


def blocker(move: VoucherMove, voucher: Voucher) -> str:
    if voucher.stage in move.sources:
        return ""
    allowed = " or ".join(STAGE_LABELS[stage].lower() for stage in move.sources)
    return f"This is only for a voucher that is {allowed}, not for one that is {STAGE_LABELS[voucher.stage].lower()}."


def plan(
    move: VoucherMove,
    project: Project,
    vouchers: Sequence[Voucher],
    given: Mapping[str, Any],
    columns: Sequence[Column],
    factor_set: FactorSet,
) -> MovePlan:
    """What a move would do to these vouchers.

    `given` has the values for the move's columns. With several vouchers, an empty one changes nothing.
    """
    found = MovePlan()
    is_one = len(vouchers) == 1 and move.target != _SAME
    given = {name: value for name, value in given.items() if is_one or value not in (None, "")}
    earlier = _last_live_stages(project, vouchers) if move.target == _AS_BEFORE else {}
    for voucher in vouchers:
        before = voucher.record
        values = {n: v for n, v in given.items() if is_one or n not in move.fills or getattr(before, n) in (None, "")}
        after = _moved(move, before, values, project.round, earlier.get(voucher.key, VoucherStage.WAITING))
        wrong = faults(after, columns, factor_set)
        last = good_through(before, project.round)
        if move is MOVES["extend"] and before.stage == VoucherStage.ISSUED and last and given["expires_on"] <= last:
            wrong["expires_on"] = f"The new date must be later than {day(last)}."
        column, obstacle = ("", barred) if (barred := blocker(move, voucher)) else next(iter(wrong.items()), ("", ""))
        if obstacle:
            found.column = column
            found.refused[obstacle].append(voucher.voucher_id)
        elif after != before:
            found.entries.append(Entry(voucher.key, after, voucher.pk))
    return found


def _moved(
    move: VoucherMove, before: VoucherData, values: dict[str, Any], funding_round: Round, earlier: str
) -> VoucherData:
    values |= {name: VoucherData._field_defaults[name] for name in move.clears}
    if move.denies:
        values["denied"] = YES
    if "priority" in values:
        both = priorities.over((before.priority, before.other_priorities), (values["priority"], ""), ["priority"])
        values["priority"], values["other_priorities"] = both
    for side in ("old", "new"):
        if values.get(f"{side}_device", getattr(before, f"{side}_device")) != getattr(before, f"{side}_device"):
            values[f"{side}_form"] = ""
    if "issued_on" in move.sets and not values.get("expires_on"):
        values["expires_on"] = usual_expiry(values["issued_on"], funding_round)
    stage = max(earlier, before.stage_by_dates, key=LIVE_STAGES.index) if move.target == _AS_BEFORE else move.target
    return before.replace(**values, stage=stage or before.stage)


def _last_live_stages(project: Project, vouchers: Sequence[Voucher]) -> dict[str, str]:
    """An imported voucher may have had a stage without its date."""
    versions = project.vouchers.not_void().with_keys(each.key for each in vouchers)
    return dict(versions.order_by("added_in").values_list("key", "stage"))
