"""Searching, filtering and sorting a list of vouchers."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.db.models import Case, DateField, F, Func, IntegerField, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from projects.ledger import households
from projects.ledger.reading import BY_ID, NEWEST
from projects.ledger.summary import Task, failing
from projects.models import Project, Voucher
from projects.programs import PROGRAMS
from projects.programs.vouchers import Check
from quantifier.california import PRIORITIES
from quantifier.methods.factors import FactorSet
from quantifier.search import by_name, has_word, words_of
from quantifier.vouchers.fields import YES
from quantifier.vouchers.stages import (
    DENIED,
    SHOWN_LABELS,
    STAGE_LABELS,
    STATUS_LABELS,
    STATUS_OF,
    VoucherStage,
    VoucherStatus,
)
from quantifier.web.forms import DayField, TextField

_SEARCHED = ("voucher_id", "make_model", "county", "census_tract", "retailer", "payment_reference")


_SORTS: dict[str, tuple[str, Sequence[Any]]] = {
    "voucher": ("Voucher", BY_ID),
    "stage": ("Status", [Case(*(When(stage=stage, then=place) for place, stage in enumerate(STAGE_LABELS)))]),
    "kind": ("Replacement", list(map(by_name, ("old_device", "new_device", "category")))),
    "model": ("Make and model", [by_name("make_model")]),
    "place": ("County", list(map(by_name, ("county", "census_tract")))),
    "priority": ("Priority population", [F("priority_counted")]),
    "amount": ("Amount", [F("amount")]),
    "retailer": ("Retailer", [by_name("retailer")]),
    **{name: (f"Date {name}", [F(f"{name}_on")]) for name in ("applied", "issued", "installed", "paid")},
    "expires": ("Expiration date", [F("good_through")]),
    "destroyed": ("Date destroyed", [F("old_device_destroyed_on")]),
    "household": ("Household", [F("household")]),
}


class VoucherFilter(forms.Form):
    search = TextField(max_length=200, required=False)
    found = forms.CharField(widget=forms.HiddenInput, required=False)  # stands for a search: see `ledger.searches`
    stage = forms.ChoiceField(label="Status", choices=[("", "Any"), *SHOWN_LABELS.items()], required=False)
    new_device = forms.ChoiceField(required=False)
    category = forms.ChoiceField(required=False)
    priority_counted = forms.ChoiceField(
        label="Priority population", choices=[("", "Any"), *PRIORITIES.items()], required=False
    )
    show = forms.ChoiceField(required=False)
    installed_on__gte = DayField(label="Installed from", required=False)
    installed_on__lte = DayField(label="Installed through", required=False)
    sort = forms.ChoiceField(label="Sort by", required=False)

    def __init__(
        self,
        data: Any,
        *,
        factor_set: FactorSet,
        checks: list[Check],
        with_void: bool,
        chores: Sequence[Task] = (),
        own: Project | None = None,
    ) -> None:
        """`own` is for the district's own ledger, where households and notes are searched too."""
        super().__init__(data)
        rules = PROGRAMS[factor_set.method].vouchers
        self.own = own
        self.chores = {each.code: each for each in chores}
        shown = {
            **{task.code: (task.label, task.vouchers) for task in chores},
            **{check.code: (check.label, failing(check)) for check in checks},
        }
        if with_void and (status := self.data.get("show")) in STATUS_LABELS:  # no longer offered, but links have it
            stages = [label for stage, label in STAGE_LABELS.items() if STATUS_OF[stage] == status]
            shown[status] = " or ".join(stages).capitalize(), Q(status=status)
        if rules.has_priorities:
            shown["heat-unconfirmed"] = "Primary heat not confirmed", Q(status=VoucherStatus.ACTIVE, primary_heat="")
        self.conditions = {code: condition for code, (_, condition) in shown.items()}
        columns = {column.key: column for column in rules.layout.columns(factor_set, date.max)}
        lacking = {"household": not (own and own.district.keeps_households), "priority": not rules.has_priorities}
        sorts = {key: label for key, (label, _) in _SORTS.items() if not lacking.get(key) and (own or key != "expires")}
        choices = {
            rules.chosen_by: {"": "Any", **columns[rules.chosen_by].options},
            "show": {"": "All"} | {code: label for code, (label, _) in shown.items()},
            "sort": {"": "Newest first"} | sorts | {f"-{key}": f"{label}, descending" for key, label in sorts.items()},
        }
        for name in {"new_device", "category"} - {rules.chosen_by}:
            del self.fields[name]
        if not rules.has_priorities:
            del self.fields["priority_counted"]
        for name, options in choices.items():
            self.fields[name].choices = options  # type: ignore[attr-defined]

    def clean_found(self) -> str:
        """Refuses a search whose text is gone: it would find every voucher, and "select all" would act on them."""
        found: str = self.cleaned_data["found"]
        if found and not self.data.get("search"):
            self.add_error(None, "That search is no longer kept. Type it again.")
        return found

    @property
    def narrows(self) -> bool:
        return any(self.data.get(name) for name in self.fields if name != "sort")

    @property
    def has_more(self) -> bool:
        """Whether any filter is set besides those that the page shows by themselves."""
        in_view = ["search", "found", "stage", "sort"]
        if self.own and self.data.get("show") not in (*STATUS_LABELS, "heat-unconfirmed"):
            in_view.append("show")
        return bool(self.errors) or any(self.data.get(name) for name in self.fields if name not in in_view)

    def apply(self, vouchers: QuerySet[Voucher, Any]) -> QuerySet[Voucher, Any]:
        if not self.is_valid():
            return vouchers.none()
        wanted = {name: value for name, value in self.cleaned_data.items() if value and name not in ("sort", "found")}
        if wanted.get("stage") in (DENIED, VoucherStage.CANCELLED):
            wanted |= {"stage": VoucherStage.CANCELLED, "denied": YES if wanted["stage"] == DENIED else ""}
        if text := wanted.pop("search", ""):
            found = vouchers.filter(*map(self._has_word, words_of(text)))
            # Searched once, though it is then both added up and listed.
            vouchers = vouchers.filter(pk__any=list(found.values_list("pk", flat=True)))
        return vouchers.filter(self.conditions.get(wanted.pop("show", ""), Q()), **wanted)

    def _has_word(self, word: str) -> Q:
        found = has_word(word, _SEARCHED)
        return found | Q(key__in=households.matching(self.own, word)) if self.own else found

    @property
    def sorted_by(self) -> str:
        """A task and the waiting list have an order of their own."""
        chosen = self.cleaned_data if self.is_valid() else {}
        task = self.chores.get("in-line" if chosen.get("stage") == "waiting" else chosen.get("show", ""))
        return str(chosen.get("sort") or (task.sort if task else ""))

    def in_order(self, vouchers: QuerySet[Any], sort: str | None = None) -> QuerySet[Any]:
        sort = self.sorted_by if sort is None else sort
        if not sort:
            return vouchers.order_by(*NEWEST)
        if self.own and sort.endswith("expires"):
            usual = Func(
                "issued_on",
                Value(self.own.round.voucher_days, IntegerField()),
                template="(%(expressions)s::int)",
                arg_joiner=" + ",
                output_field=DateField(),
            )
            vouchers = vouchers.alias(good_through=Coalesce("expires_on", usual))
        if self.own and sort.endswith("household"):
            named = self.own.households.filter(key=OuterRef("key")).values(name=by_name("household_name"))
            vouchers = vouchers.alias(household=Subquery(named))
        way = "desc" if sort.startswith("-") else "asc"
        _, columns = _SORTS[sort.lstrip("-")]
        return vouchers.order_by(*(getattr(each, way)(nulls_last=True) for each in columns), *BY_ID)
