"""Which list a request is about, and whom it has selected on it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

from django.http import QueryDict
from django.urls import reverse

from factors.models import FactorSetVersion
from projects.ledger import households
from projects.ledger.mailings import gone_out
from projects.models import LetterKind
from projects.programs import DEFAULT, PROGRAMS, Program
from projects.waiting_list.costs import Funding
from projects.waiting_list.files import files_named, references_in
from projects.waiting_list.ordering import Place, by_identity, waiting_list
from quantifier.accounts.models import District
from quantifier.accounts.permissions import SignedInRequest, district_of
from quantifier.methods.factors import FactorSet

NOT_MAILED = "not-mailed"


def programs() -> list[Program]:
    return [program for program in PROGRAMS.values() if program.has_vouchers]


def factor_set_for(district: District, method: str) -> FactorSet:
    """What says which devices an applicant may ask for: the district's newest project's, or the newest published."""
    project = district.projects.filter(round__factor_set__method=method).select_related("round__factor_set").last()
    if project:
        return project.round.factor_set.load()
    return FactorSetVersion.objects.published().filter(method=method)[0].load()


@dataclass(frozen=True, repr=False)
class ListRequest:
    district: District
    program: Program
    query: QueryDict

    @classmethod
    def of(cls, request: SignedInRequest) -> "ListRequest":
        named = (program for program in programs() if program.method == request.GET.get("program"))
        return cls(district_of(request), next(named, DEFAULT), request.GET)

    @classmethod
    def locked(cls, request: SignedInRequest) -> "ListRequest":
        """For a save, the list is read under the district's lock, so that two clerks act one after the other."""
        asked = cls.of(request)
        if request.method == "POST":
            households.lock_district(asked.district)
        return asked

    @cached_property
    def places(self) -> list[Place]:
        return waiting_list(self.district, self.program.method)

    @cached_property
    def funding(self) -> Funding:
        return Funding.of(self.district, self.program.method, self.query.get("project", ""))

    @cached_property
    def not_mailed(self) -> list[Place]:
        letters = gone_out().filter(kind=LetterKind.WAITING, applicant__district=self.district)
        mailed = set(
            letters.filter(applicant__method=self.program.method).values_list("applicant__project", "applicant__key")
        )
        return [place for place in self.places if mailed.isdisjoint(file.identity for file in place.copies)]

    @property
    def filtered(self) -> list[Place]:
        return self.not_mailed if self.query.get("show") == NOT_MAILED else self.places

    def url(self, route: str = "waiting-list", **more: object) -> str:
        return f"{reverse(route)}?{urlencode({'program': self.program.method, **more})}"

    def named_in(self, *parameters: str) -> list[Place]:
        """Those who are still waiting, of the ones that these parameters name, in the list's order."""
        references = references_in(text for name in parameters for text in self.query.getlist(name))
        if not references:
            return []
        places = by_identity(self.places)
        files = files_named(self.district, references)
        found = (
            places[file.identity] for file in files if file.identity in places and file.method == self.program.method
        )
        return _in_order(found)

    @cached_property
    def selected(self) -> list[Place]:
        """The selection travels as a ledger's does: see `ledger.selection`."""
        checked = self.named_in("voucher")
        if "all" not in self.query:
            return checked
        cleared = positions(self.named_in("except", "shown")) - positions(checked)
        return [place for place in self.filtered if place.position not in cleared]


def positions(places: Iterable[Place]) -> set[int]:
    return {place.position for place in places}


def _in_order(places: Iterable[Place]) -> list[Place]:
    by_position = {place.position: place for place in places}
    return [by_position[position] for position in sorted(by_position)]
