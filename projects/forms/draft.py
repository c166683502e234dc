"""The form for an application, an amendment or a report. It takes unfinished work."""

import uuid
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from projects.completeness import missing_answers
from projects.drafts import Answers, Window
from projects.forms.figures import FiguresForm
from projects.models import Estimate
from projects.models.estimate import PRICE_FIELDS, count_name
from quantifier import formats
from quantifier.accounts.models import District
from quantifier.methods.devices import ChangeOutType
from quantifier.methods.woodsmoke import Funds
from quantifier.web.forms import DayField, DollarField, TextField

SOURCE_LINES = range(1, 9)
_LONGEST_KEPT = 50_000
_LARGEST_COUNTER = 2**31 - 1
_DETAILS = (
    "reason",
    "title",
    "description",
    "contact_name",
    "contact_email",
    "contact_phone",
    "program_funds",
    "as_of",
    "is_final",
    *PRICE_FIELDS,
    "prices_reason",
)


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


class DraftForm(FiguresForm):
    reason = TextField(label="Reason for the change", rows=3, max_length=5000, required=False)
    title = TextField(label="Project title", max_length=160, required=False)
    description = TextField(
        rows=5,
        max_length=5000,
        required=False,
        help_text="Who it serves and how vouchers will be offered. Leave out households' names and addresses.",
    )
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
    program_funds = DollarField(
        label="Program GGRF funds requested",
        required=False,
        help_text="From the Woodsmoke Reduction Program's share of the Greenhouse Gas Reduction Fund (GGRF).",
    )
    prices_reason = TextField(
        label="Reason for local prices",
        rows=2,
        max_length=2000,
        required=False,
        help_text="Where they come from. The reviewer sees this.",
    )

    fund_fields = ["program_funds", *(f"other_amount_{line}" for line in SOURCE_LINES)]

    def __init__(self, data: Mapping[str, Any] | None, *, draft: Estimate, award: Estimate | None = None) -> None:
        """Without data, the form holds the draft as it was last saved."""
        self.draft = draft
        self.counts_error = ""
        award = award if draft.is_report else None
        super().__init__(
            saved_input(draft) if data is None else data,
            factor_set=draft.factor_set.load(),
            awarded=award.counts if award else None,
        )
        for line in SOURCE_LINES:
            self.fields[f"other_source_{line}"] = TextField(label=f"Source {line}", max_length=160, required=False)
            self.fields[f"other_amount_{line}"] = DollarField(label=f"Amount {line}", required=False)
            # The stylesheet reveals the next line once this one shows no placeholder.
            for part in ("source", "amount"):
                self.fields[f"other_{part}_{line}"].widget.attrs["placeholder"] = " "
        self._fit_to_stage(award)
        self.from_vouchers = draft.ledger_change is not None
        if self.from_vouchers:
            self.fund_fields = self.fund_fields[1:]
            for name in ("program_funds", *map(count_name, self.types)):
                del self.fields[name]
            self.types = []

    def _fit_to_stage(self, award: Estimate | None) -> None:
        if not self.draft.amends:
            del self.fields["reason"]
        if self.draft.is_report:
            del self.fields["title"], self.fields["districts_served"]
            self.fields["description"].label = "Notes on progress (optional)"
            self.fields["description"].help_text = "Leave out households' names and addresses."
            self.fields["program_funds"].label = "Program GGRF funds spent to date"
            self.fields[
                "program_funds"
            ].help_text = f"Awarded: {formats.money(award.program_funds if award else None)}."
        else:
            del self.fields["as_of"], self.fields["is_final"]
            neighbors = District.objects.exclude(pk=self.draft.project.district_id)
            self.fields["districts_served"].queryset = neighbors  # type: ignore[attr-defined]

    def source_lines(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"other_source_{line}"], self[f"other_amount_{line}"]) for line in SOURCE_LINES]

    def _other_funds(self) -> dict[int, tuple[str, Decimal | None]]:
        lines = {
            line: (
                self.cleaned_data.get(f"other_source_{line}", ""),
                self.cleaned_data.get(f"other_amount_{line}"),
            )
            for line in SOURCE_LINES
        }
        return {line: (source, amount) for line, (source, amount) in lines.items() if source or amount}

    def funds(self) -> Funds:
        other = sum((amount for _, amount in self._other_funds().values() if amount), Decimal(0))
        program = self.draft.program_funds if self.from_vouchers else self.cleaned_data.get("program_funds")
        return Funds(program or Decimal(0), other)

    def counts(self) -> dict[ChangeOutType, int]:
        return self.draft.counts if self.from_vouchers else super().counts()

    def answers(self) -> Answers:
        """What could be read goes to its column. The rest is kept as typed, to be shown again."""
        faulty = {name: self[name].data for name in self.errors}
        blank = Estimate()
        # A price that has no box is cleared too, so that none counts unseen.
        written = [name for name in _DETAILS if name in self.fields or name in PRICE_FIELDS]
        return Answers(
            details={n: self.cleaned_data.get(n, getattr(blank, n)) for n in written},
            counts=self.counts(),
            other_funds=self._other_funds(),
            districts_served=list(self.cleaned_data.get("districts_served", [])),
            faulty_input={
                name: text[:_LONGEST_KEPT].replace("\0", "\N{REPLACEMENT CHARACTER}")
                for name, text in faulty.items()
                if isinstance(text, str)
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


def saved_input(draft: Estimate) -> dict[str, Any]:
    """The draft as its form would send it."""
    data: dict[str, Any] = {name: getattr(draft, name) for name in _DETAILS}
    data["districts_served"] = [district.pk for district in draft.districts_served.all()]
    data |= {count_name(change_out): formats.quantity(count) for change_out, count in draft.counts.items()}
    for fund in draft.other_funds.all():
        data |= {f"other_source_{fund.position}": fund.source, f"other_amount_{fund.position}": fund.amount}
    return data | dict(draft.faulty_input)
