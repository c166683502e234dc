"""One table of a draft, as a grid of inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.paginator import Paginator

from factors import drafts, snapshots
from factors.differences import TableChanges, differences
from factors.models import FactorSetVersion
from quantifier.methods.factors import Address, Basis, Factor
from quantifier.methods.layout import KeyPart, Quantity, TableLayout
from quantifier.spreadsheets.tables.factor_table import LONGEST_SOURCE, row_name
from quantifier.web.forms import QuantityField, TextField
from quantifier.web.uploads import UploadForm

_BASES = [
    (Basis.PUBLISHED.value, "Published: printed in that source"),
    (Basis.RECONSTRUCTED.value, "Reconstructed: inferred or fitted from published results"),
    (Basis.ASSUMED.value, "Assumed: a stand-in or planning value"),
]
_WHOLE_TABLE = "*"
_MOST_BOXES = 900  # Django refuses a form of more than 1,000


def _name(prefix: str, *parts: str) -> str:
    return "__".join((prefix, *(part.replace("/", "__") for part in parts)))


@dataclass(frozen=True)
class GridCell:
    field: forms.BoundField
    quantity: Quantity
    original: Factor | None
    """The value in the version that was copied, where the draft's is another."""


@dataclass(frozen=True)
class GridRow:
    label: str
    cells: list[GridCell]
    drop: forms.BoundField | None


class _KeyPartField(TextField):
    def __init__(self, part: KeyPart, list_id: str) -> None:
        super().__init__(label=part.label, required=False)
        self.part = part
        self.widget.attrs["list"] = list_id

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        try:
            return row_name(text, self.part) if text else ""
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class GridForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    source = TextField(
        max_length=LONGEST_SOURCE,
        required=False,
        help_text="The document, and the table or equation in it. Anyone can read this beside the value.",
    )
    basis = forms.ChoiceField(choices=_BASES, widget=forms.RadioSelect, required=False)
    also_for = forms.ChoiceField(label="Give this source to", required=False)

    def __init__(
        self,
        data: Any,
        *,
        draft: FactorSetVersion,
        table: TableLayout,
        saving: bool = False,
        page: str | int | None = None,
    ) -> None:
        """The grid is of the table as the page first showed it. Only a save insists on a source."""
        current = draft.load()
        super().__init__(data, initial={"seen": snapshots.pack(current, [table.key])})
        self.layout = draft.layout
        self.table = table
        self.saving = saving
        self.original = drafts.origin(draft)
        self.seen_set = snapshots.unpack(data.get("seen", ""), current) if self.is_bound else current
        self.wanted = self.seen_set
        self.page = Paginator(table.row_keys(self.seen_set), _MOST_BOXES // (len(table.columns) + 1)).get_page(page)
        self.row_keys = list(self.page)

        where = "on this page" if self.page.has_other_pages() else "in this table"
        columns = [(key, f"Those, and every value under {each.label}") for key, each in table.columns.items()]
        choices = [("", "The values I changed"), *columns, (_WHOLE_TABLE, f"Every value {where}")]
        self.fields["also_for"].choices = choices  # type: ignore[attr-defined]
        for row in self.row_keys:
            for address, quantity in table.cells(row):
                factor = self.seen_set.get(address)
                name = _name("value", row, address.column)
                self.fields[name] = QuantityField(quantity, label=self.layout.name(address))
                self.initial[name] = factor.value if factor else None
            if table.key_parts:
                self.fields[_name("drop", row)] = forms.BooleanField(
                    label=f"Drop {table.row_label(row)}", required=False
                )
        for position, part in enumerate(table.key_parts):
            self.fields[f"add_{position}"] = _KeyPartField(part, f"known_{position}")

    def rows(self) -> Iterator[GridRow]:
        for row in self.row_keys:
            cells = []
            for address, quantity in self.table.cells(row):
                original = self.original.get(address)
                saved = self.seen_set.get(address)
                differs = original and (not saved or saved.value != original.value)
                cells.append(
                    GridCell(self[_name("value", row, address.column)], quantity, original if differs else None)
                )
            yield GridRow(self.table.row_label(row), cells, self[_name("drop", row)] if self.table.key_parts else None)

    def new_row_fields(self) -> list[tuple[forms.BoundField, KeyPart]]:
        return [(self[f"add_{position}"], part) for position, part in enumerate(self.table.key_parts)]

    def changes(self) -> list[TableChanges]:
        self.is_valid()
        return differences(self.seen_set, self.wanted, self.layout)

    def rebased(self, draft: FactorSetVersion) -> "GridForm":
        """This admin's edits laid over the draft as it is now, to be looked at and saved again."""
        fresh = GridForm(None, draft=draft, table=self.table, page=self.page.number)
        untouched = {
            name for name in self.fields if name in self.initial and self.cleaned_data[name] == self.initial[name]
        }
        mine = {name: self.data[name] for name in self.data if name not in untouched}
        return GridForm(
            {**fresh.initial, **mine, "seen": fresh.initial["seen"]},
            draft=draft,
            table=self.table,
            page=self.page.number,
        )

    def clean(self) -> dict[str, Any]:
        dropped = [row for row in self.row_keys if self.cleaned_data.get(_name("drop", row))]
        cells = [cell for row in self.row_keys if row not in dropped for cell in self.table.cells(row)]
        factors = {at: self._factor(at, quantity) for at, quantity in cells}
        self.wanted = self.seen_set.with_factors({at: f for at, f in factors.items() if f != self.seen_set.get(at)})
        for row in dropped:
            self.wanted = self.wanted.without_row(self.table.key, row)
        self._add_row()
        if self.saving:
            new = {at: f for at, f in factors.items() if f and f not in (self.seen_set.get(at), self.original.get(at))}
            self._require_source(new)
        return self.cleaned_data

    def _factor(self, address: Address, quantity: Quantity) -> Factor | None:
        name = _name("value", address.row, address.column)
        saved = self.seen_set.get(address)
        if name not in self.cleaned_data:
            return saved
        value = self.cleaned_data[name]
        source = self.cleaned_data.get("source", "")
        if value is None:
            return None
        if self.cleaned_data.get("also_for") not in (_WHOLE_TABLE, address.column):
            # Typing a value back to what it was also brings back its source.
            for earlier in (saved, self.original.get(address)):
                if earlier and earlier.value == value:
                    return earlier
        return Factor(value, quantity.unit, source, Basis(self.cleaned_data.get("basis") or Basis.ASSUMED))

    def _require_source(self, new: dict[Address, Factor]) -> None:
        if new and not self.cleaned_data.get("source") and "source" not in self.errors:
            self.add_error("source", "A changed value needs a source. Say where it comes from.")
        elif any(drafts.source_is_stale(address, factor, self.original) for address, factor in new.items()):
            self.add_error("source", "This is the old value's source. Say where the new value comes from.")
        if new and not self.cleaned_data.get("basis"):
            self.add_error("basis", "Choose the basis of the new values.")

    def _add_row(self) -> None:
        names = [field.name for field, _ in self.new_row_fields()]
        parts = [self.cleaned_data.get(name) for name in names]
        if not any(parts) or any(name in self.errors for name in names):
            return
        row = "/".join(part or "" for part in parts)
        if not all(parts):
            if self.saving:
                self.add_error(names[parts.index("")], "Fill this in too, to add the row.")
        elif row in self.table.row_keys(self.seen_set):
            self.add_error(names[-1], f"The table already has “{self.table.row_label(row)}”.")
        else:
            self.wanted = self.wanted.with_factors(dict.fromkeys(address for address, _ in self.table.cells(row)))


class TableImportForm(UploadForm):
    source = TextField(
        max_length=LONGEST_SOURCE,
        help_text=GridForm.base_fields["source"].help_text,
        error_messages={"required": "Say where these values come from."},
    )
    basis = forms.ChoiceField(choices=_BASES, widget=forms.RadioSelect, error_messages={"required": "Choose a basis."})
