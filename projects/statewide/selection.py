"""Which figures a statewide page, file or API call is about. It lives in the address."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import Any
from urllib.parse import quote_plus

from django import forms
from django.utils import timezone

from projects.models import Round, Stage
from projects.programs import DEFAULT, PROGRAMS, Program
from projects.state.approved import ApprovedProject, approved_projects
from projects.statewide.benefit_lines import BenefitLine, kind_label
from projects.statewide.tally import measures_shown
from quantifier.california import COUNTY_CODES, DISTRICTS, NO_PRIORITY, PRIORITIES
from quantifier.formats import day
from quantifier.methods.measures import Measure
from quantifier.web.forms import DayField

ANY_PRIORITY = "any"
NO_COUNTY = "unknown"
_quoted = lru_cache(maxsize=512)(quote_plus)  # a page has hundreds of links
_DISTRICTS = sorted(((code, name) for code, (name, _) in DISTRICTS.items()), key=itemgetter(1))
_PRIORITIES = {
    **PRIORITIES,
    NO_PRIORITY: "No priority population, or not known",
    ANY_PRIORITY: "All priority populations",
}


@dataclass(frozen=True)
class Selection:
    program: Program = DEFAULT
    round: Round | None = None
    district: str = ""
    as_of: date | None = None
    kind: str = ""
    priority: str = ""
    county: str = ""
    measure: str = ""
    """The key of the one to map, to chart, or to trace to its factors."""

    @property
    def is_narrowed(self) -> bool:
        """Whether it takes only a part of each project."""
        return bool(self.kind or self.priority or self.county)

    @property
    def whole(self) -> "Selection":
        return replace(self, kind="", priority="", county="")

    @property
    def shown_measure(self) -> Measure:
        return next((m for m in measures_shown(self.program) if m.key == self.measure), self.program.count)

    def __str__(self) -> str:
        parts = (
            self.round or "All rounds",
            self.district and DISTRICTS[self.district].name,
            self.kind and kind_label(self.kind),
            self.priority and priority_label(self.priority),
            self.county and county_label(self.county),
            self.as_of and f"as of {day(self.as_of)}",
        )
        return " · ".join(map(str, filter(None, parts)))

    @property
    def round_filter(self) -> dict[str, Any]:
        return {"round": self.round} if self.round else {"round__factor_set__method": self.program.method}

    @property
    def filters(self) -> dict[str, Any]:
        return self.round_filter | {"district": self.district} if self.district else self.round_filter

    def projects(self) -> list[ApprovedProject]:
        return approved_projects(self.as_of, **self.filters)

    def takes(self, credit: BenefitLine) -> bool:
        """Whether a benefit line is within the selection."""
        if self.priority == ANY_PRIORITY:
            has_priority = credit.priority not in ("", NO_PRIORITY)
        else:
            has_priority = self.priority in ("", credit.priority)
        if not has_priority or (self.county and county_of(credit) != self.county):
            return False
        return self.takes_district(credit.district_id) and self.kind in ("", credit.kind)

    def takes_district(self, code: str) -> bool:
        return self.district in ("", code)

    def query(self, **changes: Any) -> str:
        values = vars(self) | changes
        values |= {"program": values["program"].method, "round": values["round"] and values["round"].pk}
        return "&".join(f"{name}={_quoted(str(value))}" for name, value in values.items() if value)


def county_of(credit: BenefitLine) -> str:
    """A line's county. Empty for an award, which does not say where its work will be, and for a line of nothing."""
    is_work_done = credit.estimate.stage == Stage.IMPLEMENTED and (credit.number or credit.funds)
    return (credit.county or NO_COUNTY) if is_work_done else ""


def county_label(key: str) -> str:
    return "County not known" if key == NO_COUNTY else key


def priority_label(key: str) -> str:
    return _PRIORITIES[key]


class SelectionForm(forms.Form):
    program = forms.ChoiceField(choices=[(key, key) for key in PROGRAMS], required=False, widget=forms.HiddenInput)
    round = forms.TypedChoiceField(
        coerce=int, required=False, error_messages={"invalid_choice": "There is no such round."}
    )
    district = forms.ChoiceField(
        choices=[("", "All districts"), *_DISTRICTS],
        required=False,
        error_messages={"invalid_choice": "There is no such district."},
    )
    as_of = DayField(label="As of", required=False)
    kind = forms.RegexField(r"^[a-z0-9-]{1,40}(/[a-z0-9-]{1,40})?\Z", required=False, widget=forms.HiddenInput)
    priority = forms.ChoiceField(choices=list(_PRIORITIES.items()), required=False, widget=forms.HiddenInput)
    county = forms.ChoiceField(
        choices=[(key, key) for key in (*COUNTY_CODES, NO_COUNTY)], required=False, widget=forms.HiddenInput
    )
    measure = forms.RegexField(r"^[a-z0-9_]{1,40}\Z", required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, *, allows_future: bool = False) -> None:
        super().__init__(data)
        self.allows_future = allows_future
        self.rounds = Round.objects.select_related("factor_set").in_bulk()
        named = next((each for pk, each in self.rounds.items() if str(pk) == str(data.get("round"))), None)
        self.shown_program = named.program if named else PROGRAMS.get(data.get("program"), DEFAULT)
        self.offered_rounds = [
            (pk, each.name) for pk, each in self.rounds.items() if each.program is self.shown_program
        ]
        self.fields["round"].choices = [("", "All rounds"), *self.offered_rounds]  # type: ignore[attr-defined]

    def clean_as_of(self) -> date | None:
        as_of: date | None = self.cleaned_data["as_of"]
        if as_of and as_of > timezone.localdate() and not self.allows_future:
            raise forms.ValidationError("Enter today or an earlier date. Nothing is known of later ones yet.")
        return as_of

    def selection(self) -> Selection | None:
        if not self.is_valid():
            return None
        chosen: dict[str, Any] = self.cleaned_data | {
            "program": self.shown_program,
            "round": self.rounds.get(self.cleaned_data["round"]),
        }
        return Selection(**chosen)
