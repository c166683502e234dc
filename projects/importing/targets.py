"""What a file can be imported into: a project's ledger or a draft's counts, and in `past_awards` a round."""

from abc import ABC, abstractmethod
from typing import Any
from uuid import UUID

from django.core import signing
from django.db import transaction
from django.http import Http404
from django.urls import reverse
from django.utils import timezone

from projects.estimates import drafts
from projects.importing import choices as choosing
from projects.importing import vouchers as importing
from projects.importing.changed_ids import read_asking_about_ids
from projects.importing.elsewhere import reject_those_elsewhere
from projects.importing.pending import KIND, OUT_OF_DATE, confirm, hold
from projects.importing.personal_cells import ask_about_personal_cells
from projects.ledger.history import FieldChange, detail_changes, voucher_changes
from projects.ledger.reading import last_change
from projects.ledger.saved import current_vouchers
from projects.ledger.versions import VERSION
from projects.models import Project
from projects.programs.vouchers import VoucherType
from projects.state import permissions
from quantifier.accounts.models import District, User
from quantifier.errors import RefusedError
from quantifier.methods import woodsmoke
from quantifier.methods.comparison import compare
from quantifier.methods.factors import FactorSet
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.tables.change_outs import COUNT, device_columns, read_counts, tally
from quantifier.spreadsheets.tables.vouchers import file_columns, households
from quantifier.vouchers.data import VoucherData

_SHOWN = 50
_DIFFERENCES_SHOWN = 5000


class Target(ABC):
    kind: str
    token_name: str
    """The field that names the preview being confirmed."""
    user: User
    project: Project
    factor_set: FactorSet
    arguments: tuple[object, ...]
    """The arguments of its routes."""
    back: tuple[str, str]
    """A link's address and words."""
    is_whole = False
    """Whether the file must be imported whole, with no faulty row left out."""
    next_token: UUID | None = None
    """The token for the next preview, where one is made only to be confirmed at once."""

    @property
    def district(self) -> District | None:
        """Whose headings and wordings are remembered."""
        return self.project.district

    @property
    def slot(self) -> str:
        return ":".join(map(str, ("upload", self.user.pk, *self.arguments)))

    def url(self, step: str = "import") -> str:
        return reverse(f"{step}-{self.kind}", args=self.arguments)

    @abstractmethod
    def columns(self) -> list[Column]: ...

    @abstractmethod
    def read(self, opened: Opened, choices: Choices) -> Table: ...

    @abstractmethod
    def stamp(self) -> object:
        """A value that changes whenever the import's outcome may."""

    @abstractmethod
    def outcome(self, table: Table, used: Choices, remarks: str) -> dict[str, Any]:
        """What importing the sound rows would do, with a `token` if that can be done."""

    @abstractmethod
    def confirm(self, token: str, reason: str) -> str:
        """Says what was done. Raises RefusedError."""


class Vouchers(Target):
    kind = KIND
    token_name = "token"

    def __init__(self, user: User, reference: str) -> None:
        self.project, award = permissions.get_own_awarded_project(user, reference)
        self.user = user
        self.factor_set = award.factor_set.load()
        self.arguments = (reference,)
        self.rules = award.program.vouchers
        self.back = reverse("ledger", args=self.arguments), f"Vouchers for {self.project}"

    def columns(self) -> list[Column]:
        return [*file_columns(self.factor_set, timezone.localdate(), self.rules.layout), *self._private]

    @property
    def _private(self) -> list[Column]:
        return [*households.file_columns(self.project.district.keeps_households), VERSION]

    def read(self, opened: Opened, choices: Choices) -> Table:
        def read_with(answers: Choices) -> Table:
            return importing.read(self.project, opened, self.factor_set, answers, self._private)

        table = read_asking_about_ids(self.project, read_with, choices)
        ask_about_personal_cells(self.project, table, choices)
        reject_those_elsewhere(self.project, table)
        return table

    def stamp(self) -> object:
        statuses = list(self.project.estimates.values_list("status", flat=True))
        return last_change(self.project), statuses, self.project.district.keeps_households

    def outcome(self, table: Table, used: Choices, remarks: str) -> dict[str, Any]:
        plan = importing.plan(self.project, table, self.factor_set, used.taken)
        token = None
        if plan.changes and not plan.reported.refusal:
            token = str(hold(self.user, self.project, plan, used, remarks, self.next_token))
        elif not table.problems and not plan.reported.refusal:
            choosing.remember(self.project.district, self.kind, used)
        return {
            "token": token,
            "tiles": {"New": len(plan.new), "Changed": plan.changes - len(plan.new), "Unchanged": plan.unchanged},
            "not_in_file": plan.not_in_file,
            "by_number": plan.by_number,
            "frozen": plan.reported.refusal,
            "approved": len(plan.reported.approved),
            "totals": plan.totals,
            "at_stages": plan.stages,
            "short": plan.shortfall,
            "opening": plan.opening,
            "differences": plan.differences[:_DIFFERENCES_SHOWN],
            "difference_count": len(plan.differences),
            "marks": {each.mark for each in plan.differences},
            "details_changed": len(plan.details),
            "new": [(e.record, self.rules.name(VoucherType.of(e.record))) for e in plan.new[:_SHOWN]],
            "changed": self._edits(plan),
        }

    def _edits(self, plan: importing.ImportPlan) -> list[tuple[VoucherData, list[FieldChange]]]:
        """The edits to the first saved vouchers that change, their households included."""
        records = {entry.key: (was.record, entry.record) for entry, was in plan.changed[:_SHOWN]}
        keys = list({**records, **plan.details_seen})[:_SHOWN]
        saved = current_vouchers(self.project, key__any=[key for key in keys if key not in records])
        records |= {key: (each.record, each.record) for key, each in saved.items()}
        found = []
        for key, (before, after) in records.items():
            edits = voucher_changes(before, after, self.factor_set)
            if key in plan.details_seen:
                edits += detail_changes(plan.details_seen[key], plan.details[key])
            found.append((after, edits))
        return found

    def confirm(self, token: str, reason: str) -> str:
        try:
            known = UUID(token)
        except ValueError:
            raise RefusedError(OUT_OF_DATE) from None
        return f"{confirm(self.user, self.project, known, reason)}."


class Counts(Target):
    kind = "counts"
    token_name = "held"

    def __init__(self, user: User, reference: str, number: int) -> None:
        self.draft = draft = permissions.get_own_estimate(user, reference, number)
        if not draft.program.imports_counts or (draft.revision is None and not draft.is_draft):
            raise Http404
        self.user = user
        self.project = draft.project
        self.factor_set = draft.factor_set.load()
        self.arguments = (reference, number)
        self.back = (draft.url("edit"), f"Back to the {draft.kind}")
        self._salt = f"counts {draft.pk}"

    def columns(self) -> list[Column]:
        return [*device_columns(self.factor_set), COUNT]

    def read(self, opened: Opened, choices: Choices) -> Table:
        return read_counts(opened, self.factor_set, choices)[0]

    def stamp(self) -> object:
        return self.draft.save_count

    def outcome(self, table: Table, used: Choices, remarks: str) -> dict[str, Any]:
        if not table.rows:
            return {}
        draft = self.draft
        counts = tally(table, self.factor_set)
        wordings = [[*key, meaning] for key, meaning in used.wordings.items()]
        held = [{kind.key: count for kind, count in counts.items()}, draft.save_count, dict(used.columns), wordings]
        comparison = compare(draft.benefits(), woodsmoke.estimate(counts, draft.funds, self.factor_set))
        return {
            "totals": [*comparison.change_outs.rows, *comparison.results],
            "token": signing.dumps(held, salt=self._salt),
        }

    @transaction.atomic
    def confirm(self, token: str, reason: str) -> str:
        try:
            counts, seen, columns, wordings = signing.loads(token, salt=self._salt)
        except signing.BadSignature:
            raise RefusedError(OUT_OF_DATE) from None
        drafts.replace_counts(self.user, self.draft, {ChangeOutType.from_key(k): n for k, n in counts.items()}, seen)
        chosen = Choices("", columns, {(column, text): meaning for column, text, meaning in wordings})
        choosing.remember(self.project.district, self.kind, chosen)
        return "The counts are imported."
