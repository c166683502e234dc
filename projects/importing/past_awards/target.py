"""A round, as what the three steps import into."""

from dataclasses import replace
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.core.cache import cache
from django.shortcuts import get_object_or_404
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from projects.importing.past_awards import writing
from projects.importing.past_awards.reading import PastEstimate, read_past_estimates, warnings_about
from projects.importing.pending import OUT_OF_DATE
from projects.importing.targets import Target
from projects.importing.uploads import WAITS_SECONDS, Upload
from projects.models import Event, Round, Stage
from projects.money.entries import last_entry
from projects.state import ProjectState
from quantifier.accounts.models import Role, User
from quantifier.accounts.permissions import require_role
from quantifier.errors import RefusedError
from quantifier.formats import day
from quantifier.methods.comparison import pair
from quantifier.methods.measures import Figure
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.cells.table import Table, read_table
from quantifier.spreadsheets.opening.files import Opened
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.tables.past_awards import past_award_columns

_MOST = 1000
_SHOWN = 200


def _awards_before(plan: writing.PastAwardsPlan) -> dict[tuple[str, str], Decimal]:
    """The current awards of the projects that the file adds to."""
    awards = {pasts[0].project: ProjectState(project.estimates.all()).award for project, pasts in plan.new if project}
    return {key: award.funds.program for key, award in awards.items() if award}


class PastAwards(Target):
    kind = "awards"
    token_name = "token"
    is_whole = True

    def __init__(self, user: User, pk: int) -> None:
        require_role(user, Role.ADMIN)
        self.round = get_object_or_404(Round.objects.select_related("factor_set"), pk=pk)
        self.user = user
        self.factor_set = self.round.factor_set.load()
        self.arguments = (pk,)
        self.back = reverse("past-awards", args=[pk]), f"Past awards in {self.round}"
        self.pasts: list[PastEstimate] = []

    @property
    def district(self) -> None:
        return None

    def columns(self) -> list[Column]:
        return past_award_columns(self.round.program.vouchers.line_columns(self.factor_set), timezone.localdate())

    def read(self, opened: Opened, choices: Choices) -> Table:
        table = read_table(opened, self.columns(), choices)
        self.pasts = read_past_estimates(table, self.round.program, self.factor_set)
        return table

    def stamp(self) -> object:
        events = Event.objects.filter(estimate__project__round=self.round).count()
        return events, last_entry(self.round), self.round.factor_set_id

    def outcome(self, table: Table, used: Choices, remarks: str) -> dict[str, Any]:
        if not self.pasts:
            return {}
        if len(self.pasts) > _MOST:
            return {"refusals": [f"It has {len(self.pasts):,} awards and reports. Import at most {_MOST:,} at a time."]}
        plan = writing.plan(self.round, self.pasts)
        token = None
        new = [past for _, pasts in plan.new for past in pasts]
        if new and not plan.obstacles:
            cache.set(f"{self.slot}:{(token := uuid4().hex)}", (self.round.factor_set_id, self.pasts), WAITS_SECONDS)
        first = min((past.dated for past in new), default=self.round.opens_on)
        early = f"This goes back to {day(first)}, but {self.round} opened on {day(self.round.opens_on)}."
        return {
            "token": token,
            "refusals": plan.obstacles,
            "pasts": new[:_SHOWN],
            "more": len(new[_SHOWN:]),
            "unchanged": plan.unchanged,
            "early": early if first < self.round.opens_on else "",
            "doubts": warnings_about(new, _awards_before(plan)),
            "sums": pair(*map(self._sums, Stage.values)),
        }

    def _sums(self, stage: str) -> list[Figure]:
        """The whole file's totals, from each project's latest figures."""
        latest = {past.project: past for past in self.pasts if past.stage == stage}.values()
        lines = [line for past in latest for line in past.lines]
        benefits = self.round.program.vouchers.benefits(lines, self.factor_set)
        funds = sum(each.program_funds for each in latest)
        wanted = [each for each in benefits.results if each.measure in self.round.program.vouchers.outlook]
        return [replace(benefits.funds.figures[0], value=Decimal(funds)), *wanted]

    def confirm(self, token: str, reason: str) -> str:
        held = cache.get(f"{self.slot}:{token}") if token.isascii() and token.isalnum() and len(token) == 32 else None
        factor_set_id, pasts = held or (None, [])
        if factor_set_id != self.round.factor_set_id:
            raise RefusedError(OUT_OF_DATE)
        upload = Upload.find(self.slot)
        events = writing.add(self.user, self.round, pasts, upload.file_name if upload else "a spreadsheet")
        projects = len({each.estimate.project_id for each in events})
        return f"Imported {projects:,} project{pluralize(projects)}." if events else "These are already imported."
