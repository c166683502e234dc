import uuid
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.core.validators import MinValueValidator

from projects.models import Round
from projects.money.budgets import DistrictBalance, RoundBudget
from projects.money.limits import transfer_warning
from projects.state.approved import NOTHING
from quantifier.accounts.models import District
from quantifier.formats import money
from quantifier.web.forms import DollarField, TextField


class AllocationForm(forms.Form):
    budget = DollarField(error_messages={"required": "Enter the round's budget."})
    reason = TextField(
        label="Note (optional)", max_length=500, required=False, help_text="Kept in the round's history."
    )
    first: Collection[str] = ()
    """The districts that a list has just filled in."""

    def __init__(self, data: Any, *, books: RoundBudget, like: RoundBudget | None = None) -> None:
        """`like` is an earlier round's budget, to start from."""
        super().__init__(data, initial={"budget": (like or books).budget})
        self.books = books
        self.districts = list(District.objects.all())
        for district in self.districts:
            self.fields[district.code] = DollarField(label=district.name, required=False)
            position = books.positions[district.code]
            # A first budget must cover what is already awarded or spent.
            self.initial[district.code] = (position.committed if books.budget is None else position.assigned) or None
            if like:
                self.initial[district.code] = max(like.positions[district.code].assigned, position.committed) or None

    def rows(self) -> list[tuple[forms.BoundField, DistrictBalance]]:
        districts = sorted(self.districts, key=lambda each: each.code not in self.first)
        return [(self[district.code], self.books.positions[district.code]) for district in districts]

    def allocations(self) -> dict[str, Decimal]:
        return {district.code: self.cleaned_data.get(district.code) or NOTHING for district in self.districts}

    def balance(self) -> str:
        """What is left to allocate, in words, by the figures as typed."""
        if self.is_bound and set(self.errors) - {NON_FIELD_ERRORS}:
            return "An entry needs correcting" if self.data.get("budget") else "Enter the budget"
        budget = self.cleaned_data["budget"] if self.is_bound else self.initial["budget"]
        if budget is None:
            return "Enter the budget"
        assigned = sum(
            self.allocations().values() if self.is_bound else (self.initial[each.code] or 0 for each in self.districts)
        )
        left = budget - assigned + self.books.total.returned
        return f"{money(abs(left))} {'unallocated' if left >= 0 else 'over the budget'}"


class TransferForm(forms.Form):
    from_district = forms.ModelChoiceField(
        District.objects.all(),
        label="From",
        empty_label="Choose",
        error_messages={"required": "Choose the district to transfer from."},
    )
    district = forms.ModelChoiceField(
        District.objects.all(),
        label="To",
        empty_label="Choose",
        error_messages={"required": "Choose the district to transfer to."},
    )
    amount = DollarField(
        validators=[MinValueValidator(Decimal("0.01"), "A transfer must be of more than $0.")],
        error_messages={"required": "Enter the amount."},
    )
    reason = TextField(
        rows=3,
        max_length=2000,
        help_text="Both districts are told of the transfer and see this.",
        error_messages={"required": "Say why the money is moved."},
    )
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)

    def __init__(self, data: Any, *, books: RoundBudget, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.books = books
        givers: Sequence[District] = [each for each in District.objects.all() if books.positions[each.code].left > 0]
        left = [(each.code, f"{each} ({money(books.positions[each.code].left)} not awarded)") for each in givers]
        self.fields["from_district"].widget.choices = [("", "Choose"), *left]

    def clean_district(self) -> District:
        district: District = self.cleaned_data["district"]
        if district == self.cleaned_data.get("from_district"):
            raise forms.ValidationError("Choose two different districts.")
        return district

    def warning(self, funding_round: Round) -> str:
        """Any warning about the transfer as typed so far."""
        self.is_valid()
        giver, amount = (getattr(self, "cleaned_data", {}).get(name) for name in ("from_district", "amount"))
        if not (giver and amount) or (left := self.books.positions[giver.code].left - amount) < 0:
            return ""
        return transfer_warning(funding_round, giver, left)
