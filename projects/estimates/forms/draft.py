"""The form for an application, an amendment or a report. It takes unfinished work."""

import uuid
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any

from django import forms

from projects.estimates.completeness import missing_answers
from projects.estimates.drafts import Answers, Window
from projects.models import Estimate
from projects.money.limits import CostAtCaps, cost_at_caps
from projects.programs import LAWN_GARDEN, PROGRAMS, WOODSMOKE, Program
from projects.programs.base import SOURCE_LINES
from quantifier import formats
from quantifier.accounts.models import District
from quantifier.methods.fuel_prices import PRICE_FIELDS
from quantifier.web.forms import DayField, DollarField, TextField
from quantifier.web.live_forms import LiveForm

_LONGEST_KEPT = 50_000
_LARGEST_COUNTER = 2**31 - 1
_COLUMNS = {field.name for field in Estimate._meta.fields}


class WindowForm(forms.Form):
    """Hidden fields that tell one browser window's saves from another's."""

    window = forms.UUIDField(widget=forms.HiddenInput)
    save_count = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    sequence = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=_LARGEST_COUNTER)

    @classmethod
    def fresh(cls, draft: Estimate) -> "WindowForm":
        return cls({"window": uuid.uuid4(), "save_count": draft.save_count, "sequence": 0})

    def as_window(self) -> Window:
        if not self.is_valid():
            return Window(uuid.uuid4(), loaded_save_count=-1, sequence=0)  # of unknown age, so it conflicts
        return Window(self.cleaned_data["window"], self.cleaned_data["save_count"], self.cleaned_data["sequence"])


class AnyDraftForm(LiveForm):
    """What every program asks. Each adds its own figures."""

    reason = TextField(label="Reason for the change", rows=3, max_length=5000, required=False)
    title = TextField(label="Project title", max_length=160, required=False)
    description = TextField(rows=5, max_length=5000, required=False)
    districts_served = forms.ModelMultipleChoiceField(
        District.objects.none(), label="Also run for", required=False, widget=forms.CheckboxSelectMultiple
    )
    as_of = DayField(label="Covers work through", required=False)
    is_final = forms.BooleanField(
        label="This is the final report",
        required=False,
        help_text="The work is finished. Once this report is approved, the project is complete.",
    )
    contact_name = TextField(label="Name", max_length=120, required=False)
    contact_email = forms.EmailField(
        label="Email address",
        max_length=254,
        required=False,
        error_messages={"invalid": "Enter an email address like name@example.org."},
    )
    contact_phone = TextField(label="Phone (optional)", max_length=40, required=False)
    admin_costs = DollarField(label="Administration costs (optional)", required=False)

    entered: Callable[[], Any]

    def ask_about(self, draft: Estimate) -> None:
        self.draft = draft
        self.counts_error = ""
        asks_for_words = "title" in self.fields
        for line in SOURCE_LINES:
            source = (
                {f"other_source_{line}": TextField(label=f"Source {line}", max_length=160, required=False)}
                if asks_for_words
                else {}
            )
            for name, field in {
                **source,
                f"other_amount_{line}": DollarField(label=f"Amount {line}", required=False),
            }.items():
                # The stylesheet reveals the next line once this one shows no placeholder.
                field.widget.attrs["placeholder"] = " "
                self.fields[name] = field
        if asks_for_words:
            self._ask_for_words(draft)

    def _ask_for_words(self, draft: Estimate) -> None:
        cap = draft.project.round.admin_cap_percent
        self.fields["admin_costs"].help_text = (
            f"Added to the {draft.program.paid_as} to make the program funds."
            if "program_funds" not in self.fields
            else f"The part of the program funds that is not for {draft.program.paid_as}."
        ) + ("" if cap is None else f" At most {formats.exact(cap)}% of the award.")
        if not draft.amends:
            del self.fields["reason"]
        if draft.is_report:
            del self.fields["title"], self.fields["districts_served"]
            self.fields["description"].label = "Notes on progress (optional)"
            self.fields["description"].help_text = "Leave out households' names and addresses."
        else:
            del self.fields["as_of"], self.fields["is_final"]
            self.fields["description"].help_text = draft.program.description_hint
            neighbors = District.objects.exclude(pk=draft.project.district_id)
            self.fields["districts_served"].queryset = neighbors  # type: ignore[attr-defined]

    def source_lines(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"other_source_{line}"], self[f"other_amount_{line}"]) for line in SOURCE_LINES]

    def _other_funds(self) -> dict[int, tuple[str, Decimal | None]]:
        lines = {
            line: (self.cleaned_data.get(f"other_source_{line}", ""), self.cleaned_data.get(f"other_amount_{line}"))
            for line in SOURCE_LINES
        }
        return {line: (source, amount) for line, (source, amount) in lines.items() if source or amount}

    def other_funds(self) -> Decimal:
        return sum((amount for _, amount in self._other_funds().values() if amount), Decimal(0))

    @property
    def cost_at_caps(self) -> CostAtCaps | None:
        return None if self.draft.is_report else cost_at_caps(self.benefits, self.draft.project.round)

    def answers(self) -> Answers:
        """What could be read goes to its column. The rest is kept as typed, to be shown again."""
        faulty = {name: self[name].data for name in self.kept_as_typed()}
        blank = Estimate()
        # A price that has no box is cleared too, so that none counts unseen.
        written = _COLUMNS & {*self.fields, *PRICE_FIELDS}
        lines: dict[str, Any] = {"counts": {}, self.draft.program.answer: self.entered()}
        return Answers(
            details={n: self.cleaned_data.get(n, getattr(blank, n)) for n in written},
            **lines,
            other_funds=self._other_funds(),
            districts_served=list(self.cleaned_data.get("districts_served", [])),
            faulty_input={
                name: text[:_LONGEST_KEPT].replace("\0", "\N{REPLACEMENT CHARACTER}")
                for name, text in faulty.items()
                if text and isinstance(text, str)
            },
        )

    def is_complete(self) -> bool:
        """Adds an error for each answer that the saved draft still lacks."""
        for name, message in missing_answers(self.draft).items():
            if name == "counts":
                self.counts_error = "" if self.errors and self.faulty_figures() else message
            elif name not in self.errors:
                self.add_error(name, message)
        return self.is_valid() and not self.counts_error


def _form_of(program: Program, only: Collection[str] = ()) -> Callable[..., AnyDraftForm]:
    class ProgramDraftForm(AnyDraftForm, program.draft_form):  # type: ignore[name-defined]
        field_order = list(AnyDraftForm.declared_fields)

        def __init__(self, data: Mapping[str, Any] | None, *, draft: Estimate, award: Estimate | None = None) -> None:
            """A form that holds the draft as it was last saved, unless it is given data."""
            typed = saved_input(draft) if data is None else data
            program.draft_form.__init__(self, typed, draft=draft, award=award if draft.is_report else None)
            self.ask_about(draft)

    if only:
        ProgramDraftForm.base_fields = {n: each for n, each in ProgramDraftForm.base_fields.items() if n in only}
    return ProgramDraftForm


_FORMS = {program: _form_of(program) for program in PROGRAMS.values()}
_OF_FIGURES = {program: _form_of(program, ("program_funds", "admin_costs")) for program in PROGRAMS.values()}
DraftForm = _FORMS[WOODSMOKE]
EquipmentDraftForm = _FORMS[LAWN_GARDEN]


def draft_form(data: Mapping[str, Any] | None, *, draft: Estimate, award: Estimate | None = None) -> AnyDraftForm:
    return _FORMS[draft.program](data, draft=draft, award=award)


def figures_form(data: Mapping[str, Any], *, draft: Estimate) -> AnyDraftForm:
    """A form with only the boxes that the results rest on."""
    return _OF_FIGURES[draft.program](data, draft=draft)


def saved_input(draft: Estimate) -> dict[str, Any]:
    """The draft as its form would send it."""
    asked = {*AnyDraftForm.declared_fields, *draft.program.draft_form.declared_fields, *PRICE_FIELDS}
    data: dict[str, Any] = {name: getattr(draft, name) for name in _COLUMNS & asked}
    data["districts_served"] = [district.pk for district in draft.districts_served.all()]
    data |= draft.program.typed(draft)
    for fund in draft.other_funds.all():
        data |= {f"other_source_{fund.position}": fund.source, f"other_amount_{fund.position}": fund.amount}
    return data | dict(draft.faulty_input)
