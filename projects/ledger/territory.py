"""Which county and district a voucher is in."""

from collections.abc import Sequence
from dataclasses import dataclass

from projects.models import Estimate
from quantifier.accounts.models import District
from quantifier.california import COUNTY_CODES

_COUNTIES = {code: name for name, code in COUNTY_CODES.items()}


@dataclass(frozen=True)
class Territory:
    districts: Sequence[District]
    """The lead district, then those that the project is also run for."""

    @classmethod
    def of(cls, award: Estimate) -> "Territory":
        return cls([award.project.district, *award.districts_served.all()])

    def county(self, named: str, tract: str) -> str:
        """The one named, or the tract's, or the only one that the project covers. Empty if it cannot be told."""
        covered = {county for district in self.districts for county in district.counties}
        return named or _COUNTIES.get(tract[:5]) or (covered.pop() if len(covered) == 1 else "")

    def district(self, county: str) -> District:
        """The lead district takes a county that it shares with another, or that none of them covers."""
        return next((district for district in self.districts if county in district.counties), self.districts[0])
