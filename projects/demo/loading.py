"""Plays the demo's stories through the same workflow that users drive."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from unittest.mock import patch
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from factors import drafts as factor_drafts
from factors import publishing
from factors.bundled import DEFAULT_NAMES
from factors.models import FactorSetVersion
from projects.demo.accounts import HOME_DISTRICT, account
from projects.demo.households import add_households
from projects.demo.money import add_transfer_and_comments, fund
from projects.demo.other_districts import OTHER_STORIES
from projects.demo.past_awards import import_a_round
from projects.demo.sister_methods import load_inventories, load_lawn_round
from projects.demo.stories import MIXES, STORIES, Story
from projects.demo.vouchers import add_vouchers, add_work_under_way
from projects.estimates import drafts
from projects.estimates.adjustments import ORIGINS
from projects.estimates.workflow import make_move
from projects.models import Action, Notice, Round, Stage
from projects.programs.vouchers import VoucherType
from projects.reports.summary import printing_later
from projects.state import ProjectState
from quantifier.accounts.models import District, Role
from quantifier.methods import woodsmoke
from quantifier.methods.factors import Address, Basis, Factor
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.methods.woodsmoke.review import derive

# When each round opened and closes, in days from today.
_ROUNDS = {"past": (-760, -700), "current": (-400, -340), "open": (-40, 320)}
_DOLLARS_PER_CHANGE_OUT = 5200
_ADMINISTRATION = Decimal("0.08")
_DECISIONS = {
    "approve": (Action.APPROVE, "The counts and funds agree with the work plan."),
    "changes": (Action.REQUEST_CHANGES, "The counts look low for the funds requested. Please check them."),
    "reject": (Action.REJECT, "The request is more than remains in this round. Please apply in the next one."),
    "offer": (Action.OFFER, "The round cannot cover all of it. Three quarters can be awarded now."),
    "take_back": (Action.TAKE_BACK, "Approved before the board's resolution came in."),
    "cancel": (Action.CANCEL, "No word from the district since the award."),
    "close": (Action.CLOSE, "No word from the district since its first report."),
}


@transaction.atomic
@printing_later()
def load_demo() -> None:
    today = timezone.localdate()
    rounds = {key: _round(today, *days) for key, days in _ROUNDS.items()}
    revised_at = timezone.now() - timedelta(days=390)
    with patch("django.utils.timezone.now", lambda: revised_at):
        _revise_factors(rounds["open"].factor_set)
    stories = [*STORIES, *OTHER_STORIES]
    for key, funding_round in rounds.items():
        fund(funding_round, [story for story in stories if story.round == key])
    for position, story in enumerate(stories):
        _Play(story, rounds[story.round], position % len(STORIES)).run()
    load_lawn_round(today)
    add_households()
    load_inventories(today)
    import_a_round(today, rounds["open"].factor_set)
    account(Role.AUDITOR)
    add_transfer_and_comments(rounds["open"])
    Notice.objects.filter(at__lt=timezone.now() - timedelta(days=21)).update(is_read=True)


def _revise_factors(original: FactorSetVersion) -> None:
    """A set of its own, so that the made-up value never passes for a version of CARB's."""
    admin = account(Role.ADMIN)
    draft, _ = factor_drafts.copy_to_draft(admin, original, name="demo-cleaner-grid", title="Made-up cleaner grid")
    before = draft.load()
    address = Address("grid", "ghg")
    grid = Factor(Decimal("0.00015"), draft.layout.quantity(address).unit, "Made up for the demo", Basis.ASSUMED)
    after = before.with_factors({address: grid})
    factor_drafts.save(admin, draft, before, after.with_factors(derive(after)), "Filled from the model")
    note = "A made-up revision, to show what a lower grid factor does."
    publishing.publish(admin, draft, note=note, seen_change=factor_drafts.last_change(draft))


def _round(today: date, opens: int, closes: int) -> Round:
    opens_on = today + timedelta(opens)
    factor_set = FactorSetVersion.objects.named(DEFAULT_NAMES[woodsmoke.METHOD])
    assert factor_set, "the bundled sets are loaded first"
    return Round.objects.create(
        name=f"Demo round {(today + timedelta(opens + 60)).year}",
        factor_set=factor_set,
        opens_on=opens_on,
        closes_on=today + timedelta(closes),
        stove_cap=2500,
        enhanced_stove_cap=5000,
        heat_pump_cap=5000,
        enhanced_heat_pump_cap=10_000,
        priority_target=60,
        voucher_days=28,
        fiscal_year=f"{opens_on.year}-{(opens_on.year + 1) % 100:02d}",
        admin_cap_percent=10,
        report_every_months=9,
        work_ends_on=opens_on + timedelta(640),
        final_report_due_on=opens_on + timedelta(700),
        guidance="A made-up round. Apply for the change-outs that you expect to finish within two heating seasons.",
    )


class _Play:
    def __init__(self, story: Story, funding_round: Round, position: int) -> None:
        self.story = story
        self.round = funding_round
        self.staff = account(Role.STAFF, story.district)
        self.reviewer = account(Role.REVIEWER)
        self.scale = Decimal(1)
        opening = datetime.combine(funding_round.opens_on, time(9, 5), timezone.get_current_timezone())
        self.now = opening + timedelta(days=position, minutes=17 * position)
        self.lately = self.now + (timezone.localdate() - self.now.date()) - timedelta(days=20 - position)

    def run(self) -> None:
        # The record cannot be backdated afterward, so the story is played at its own dates.
        with patch("django.utils.timezone.now", lambda: self.now):
            self.estimate, _ = drafts.start_project(self.staff, self.round, uuid4())
            self._fill_application()
            steps = self.story.steps.split()
            for position, step in enumerate(steps):
                name, _, percent = step.partition(":")
                self.now += timedelta(days=130 if percent else 3, minutes=23)
                if steps[position + 1 :] == ["submit"]:  # what waits in the queue was drafted lately
                    self.now = max(self.now, self.lately)
                self._take(name, int(percent or 0))
        if self.story.has_vouchers and (self.story.district, self.story.round) == (HOME_DISTRICT, "current"):
            kinds = (
                VoucherType("uncertified", "pellet"),
                VoucherType("fireplace", "heat-pump"),
                VoucherType("uncertified", "catalytic"),
            )
            add_work_under_way(self.staff, self.estimate.project, *kinds, amount=2500)

    def _take(self, step: str, percent: int) -> None:
        project = self.estimate.project
        if step in _DECISIONS:
            action, comment = _DECISIONS[step]
            estimate = (ProjectState.of(project).award if action in ORIGINS else None) or self.estimate
            make_move(self.reviewer, action, estimate, comment=comment, amount=self.story.funds * Decimal("0.75"))
        elif step in ("revise", "amend"):
            self.estimate = drafts.start_revision(self.staff, project, Stage.AWARDED)
            self.scale *= Decimal("1.1")
            self._fill_application(
                reason="Installers' prices fell, so the award covers more homes." if step == "amend" else ""
            )
        elif step == "move":
            self.estimate = drafts.start_revision(self.staff, project, Stage.AWARDED)
            drafts.choose_factors(self.staff, self.estimate, self.estimate.factor_set.newer().get())
            self._fill_application(reason="Our board asked for results on the newer grid factor.")
        elif step in ("report", "final"):
            if self.story.has_vouchers:
                done = min(Decimal(percent) / 100, Decimal(1))
                add_vouchers(self.staff, project, self._counts(Decimal(percent) / 100, 14), self._for_vouchers() * done)
            self.estimate = drafts.start_revision(self.staff, project, Stage.IMPLEMENTED)
            self._fill_report(Decimal(percent) / 100, is_final=step == "final")
        else:
            explanations = {"not-destroyed": "The recycler's receipts are due next month."}
            make_move(self.staff, Action(step), self.estimate, explanations=explanations)

    def _counts(self, share: Decimal, tilt: int = 0) -> dict[ChangeOutType, int]:
        """The story's change-outs by type.

        `tilt` favors heat pumps by that many percent, as the work seldom matches the plan.
        """
        mix = MIXES[self.story.mix]
        size = self.story.funds * self.scale * share / _DOLLARS_PER_CHANGE_OUT / sum(mix.values())
        return {
            ChangeOutType.from_key(key): round(parts * size * (100 + (tilt if "heat-pump" in key else -tilt)) / 100)
            for key, parts in mix.items()
        }

    def _for_vouchers(self) -> Decimal:
        return self.story.funds * (1 - _ADMINISTRATION)

    def _other_funds(self, share: Decimal) -> dict[int, tuple[str, Decimal | None]]:
        return {1: ("Made-up community air grant", self.story.other_funds * share)} if self.story.other_funds else {}

    def _fill_application(self, reason: str = "") -> None:
        details = {
            "title": self.story.title,
            "description": "A made-up project. Vouchers go to households that heat mainly with wood, through local "
            "retailers, with outreach at fall events and larger vouchers for low-income homes.",
            "program_funds": Decimal(self.story.funds),
            "admin_costs": self.story.funds * _ADMINISTRATION,
            "reason": reason,
        }
        served = list(District.objects.filter(pk__in=self.story.also_for))
        answers = drafts.Answers(details, self._counts(Decimal(1)), self._other_funds(Decimal(1)), served)
        drafts.save(self.staff, self.estimate, answers)

    def _fill_report(self, share: Decimal, *, is_final: bool) -> None:
        spent = min(share, Decimal(1))
        details = {
            "description": "Made-up figures. More households chose heat pumps than we planned for.",
            "program_funds": self.story.funds * spent,
            "admin_costs": self.story.funds * spent * _ADMINISTRATION,
            "is_final": is_final,
        }
        drafts.save(
            self.staff, self.estimate, drafts.Answers(details, self._counts(share, 14), self._other_funds(spent))
        )
