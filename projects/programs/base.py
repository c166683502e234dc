"""What the site asks of a program."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.core.validators import MinValueValidator

from projects.models import Estimate, Round
from projects.programs.vouchers import VoucherRules
from quantifier.methods.factors import FactorSet
from quantifier.methods.funds import Funds
from quantifier.methods.measures import Figure, Measure
from quantifier.methods.woodsmoke.co_benefits import CoBenefits as CoBenefits
from quantifier.spreadsheets.tables.calculation_book import Formulas
from quantifier.web.forms import DollarField

Counted = tuple[str, int, tuple[Decimal | None, ...], Iterable[str]]
"""A line's kind and count, its value for each measure that is summed, and the method's notes."""
Written = tuple[Any, int, dict[str, str], str]
"""A sheet, its next free row, the cell of each total, and any formula for the program funds."""
SOURCE_LINES = range(1, 9)
OTHER_FUND_FIELDS = ("admin_costs", *(f"other_amount_{line}" for line in SOURCE_LINES))


def cap_field(label: str) -> DollarField:
    return DollarField(label=label, required=False, validators=[MinValueValidator(1, "Leave it empty for no cap.")])


@dataclass(frozen=True)
class Program:
    method: str
    name: str
    work: str  # what a project does, for its first title
    item: str  # what a project counts
    type_heading: str
    ratios_heading: str
    period: str
    fund: str  # what comes before "funds" and "source"
    paid_as: str
    description_hint: str
    has_vouchers: bool
    reported_from: str = ""  # ends "Each report covers all the work to date"
    mix: str = "types"  # what, besides their number, makes lines differ from those awarded
    headline_unit: str = "MTCO2e"  # ends "Dollars per"
    in_brief: str = ""  # its method, for someone who has not heard of it

    rules: ClassVar[Mapping[str, forms.Field]]  # its columns of a round, as an admin enters them
    draft_form: ClassVar[Any]  # a live form of its figures that takes `draft` and `award`, and gives `entered()`
    answer: ClassVar[str]  # the field of a draft's `Answers` that holds what is entered
    funds_field: ClassVar[str]  # where a message about the program funds goes
    relation: ClassVar[str]  # from an estimate to its stored lines, which have these `line_columns`
    line_columns: ClassVar[tuple[str, ...]]
    vouchers: ClassVar[VoucherRules]  # if it `has_vouchers`
    funds_class: ClassVar[type[Funds]] = Funds
    imports_counts: ClassVar[bool] = False
    has_co_benefits: ClassVar[bool] = False
    count: ClassVar[Measure]
    headline: ClassVar[Measure]
    summed: ClassVar[Sequence[Measure]]  # what statewide totals add up
    kinds: ClassVar[Mapping[str, str]] = {}  # labels for the kinds of line that are not change-out types
    modeled_columns: ClassVar[Mapping[int, str]] = {}
    """The headings of its own columns in the statewide report, by their place among the results."""
    modeled_notes: ClassVar[Sequence[str]] = ()

    @property
    def items(self) -> str:
        return f"{self.item}s"

    @property
    def templates(self) -> str:
        return f"programs/{self.method}"

    @property
    def has_priorities(self) -> bool:
        return self.has_vouchers and self.vouchers.has_priorities

    @property
    def leading(self) -> Sequence[Measure]:
        """The count, and the few results that people ask about first."""
        return self.vouchers.outlook if self.has_vouchers else (self.count, self.headline)

    @abstractmethod
    def entered(self, estimate: Estimate) -> Any:
        """An estimate's stored lines, as the method takes them."""

    @abstractmethod
    def store(self, draft: Estimate, entered: Any) -> None:
        """Replaces its lines."""

    @abstractmethod
    def typed(self, draft: Estimate) -> dict[str, str]:
        """A draft's lines, as the form would send them."""

    @abstractmethod
    def from_calculator(self, query: Mapping[str, Any]) -> dict[str, str] | None:
        """Its calculator's entries, as the draft's form names them. None if they are not its own."""

    @abstractmethod
    def refused(self, estimate: Estimate, factor_set: FactorSet) -> Iterable[Any]:
        """The lines that these factors do not allow."""

    @abstractmethod
    def why_refused(self, line: Any, version: object) -> str:
        """The end of the sentence "The project has reported", for a line that the factors refuse."""

    @abstractmethod
    def set_aside(self, draft: Estimate, line: Any) -> None:
        """Takes a refused line out, and leaves it on the form as typed."""

    @abstractmethod
    def benefits(self, estimate: Estimate, factor_set: FactorSet, without: Sequence[Any]) -> Any:
        """An estimate's results, as a `comparison.Benefits`, leaving out the lines `without`."""

    @abstractmethod
    def row(self, line: Any) -> dict[str, Any]:
        """A line of its benefits, for the API."""

    @abstractmethod
    def caps(self, line: Any, funding_round: Round) -> Sequence[Decimal | None]:
        """The standard and the enhanced cap on one of a line's items."""

    @abstractmethod
    def missing(self, draft: Estimate) -> Iterable[tuple[str, bool, str]]:
        """The name of each of the program's own answers, whether it is missing, and what to say."""

    @abstractmethod
    def write_sheet(self, start: Callable[..., Any], formulas: Formulas, estimate: Estimate, benefits: Any) -> Written:
        """Writes an estimate's sheet of the workbook.

        `start` takes the columns' widths, and gives the sheet with its two rows of heading.
        """

    @abstractmethod
    def counted(self, factor_set: FactorSet, *columns: Any) -> Counted:
        """One stored line, for the statewide totals."""

    @abstractmethod
    def cost(self, funds: Decimal, total_of: Callable[[Measure], Decimal | None]) -> Figure:
        """Statewide, for each unit of the headline."""

    def check_rules(self, form: forms.BaseForm) -> None:
        pass

    def cautions(self, benefits: Any, funding_round: Round) -> Iterable[str]:
        return ()

    def details(self, estimate: Estimate) -> dict[str, str]:
        return {}

    def co_benefits(self, estimate: Estimate, benefits: Any) -> CoBenefits | None:
        return None

    def appendices(self, shown: Sequence[Any], bases: Sequence[Any]) -> list[Any]:
        return []

    def ratio_formula(self, measure: Measure, cells: Mapping[str, str]) -> str:
        return ""

    def modeled(self, estimate: Estimate, counts: Sequence[tuple[str, int]]) -> Sequence[Decimal | None]:
        return ()
