"""What the ledger asks of a program, with a module for each program's answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

from django.db.models import Q

from projects.models import Round
from quantifier.methods.factors import FactorSet
from quantifier.methods.measures import Measure
from quantifier.spreadsheets.cells.columns import Column
from quantifier.spreadsheets.tables.vouchers.columns import VoucherLayout
from quantifier.vouchers.data import VoucherData
from quantifier.vouchers.stages import LIVE_STAGES, SPENT_STAGES


class VoucherType(NamedTuple):
    """What a voucher is for. Each program uses two of these, and they are empty until they are known."""

    old_device: str = ""
    new_device: str = ""
    category: str = ""
    project_life: int | None = None

    @classmethod
    def of(cls, voucher: Any) -> "VoucherType":
        return cls(voucher.old_device, voucher.new_device, voucher.category, voucher.project_life)

    @property
    def is_known(self) -> bool:
        return bool(self.category or (self.old_device and self.new_device))


class VoucherLine(NamedTuple):
    kind: VoucherType
    number: int
    amount: Decimal


@dataclass(frozen=True)
class Check:
    code: str
    is_error: bool
    label: str
    faulty: Q
    explain: Callable[[Any], str] | None = None
    """What is wrong with one voucher, with its figures."""
    is_early: bool = False
    """Whether it is worth making before the voucher is installed."""
    stages: Sequence[str] = ()
    """The stages at which it is made, where `is_early` does not say."""

    @property
    def stages_checked(self) -> Sequence[str]:
        return self.stages or (LIVE_STAGES if self.is_early else SPENT_STAGES)

    def message(self, voucher: Any) -> str:
        return self.explain(voucher) if self.explain else self.label


class VoucherRules(ABC):
    layout: ClassVar[VoucherLayout]
    thing: ClassVar[str]
    """What is replaced."""
    chosen_by: ClassVar[str]
    """The column that says what is new."""
    outlook: ClassVar[Sequence[Measure]]
    """The count, and the results that the ledger forecasts."""
    has_priorities: ClassVar[bool] = False
    has_certified_models: ClassVar[bool] = False
    lacks_paperwork: ClassVar[Q]
    to_be_destroyed: ClassVar[Q] = Q()

    @abstractmethod
    def name(self, kind: VoucherType) -> str:
        """A type in words, as far as it is known, and without its project life."""

    @abstractmethod
    def why_not(self, kind: VoucherType, factor_set: FactorSet) -> tuple[str, str] | None:
        """The column at fault and the reason, if the factors do not allow a kind that is known."""

    @abstractmethod
    def entered(self, lines: Iterable[VoucherLine], factor_set: FactorSet) -> Any:
        """The lines as a draft stores them."""

    @abstractmethod
    def lines(self, entered: Any) -> list[VoucherLine]:
        """The reverse. Where an estimate has no dollars by line, they are 0."""

    @abstractmethod
    def columns(self, line: VoucherLine) -> Sequence[Any]:
        """A line's values, as `Program.counted` takes them."""

    @abstractmethod
    def line_columns(self, factor_set: FactorSet) -> Sequence[Column]:
        """The columns of a file of lines: each one's type, its "count", and its "grant" where lines have dollars."""

    @abstractmethod
    def benefits(self, lines: Iterable[VoucherLine], factor_set: FactorSet) -> Any: ...

    @abstractmethod
    def checks(self, funding_round: Round, is_enhanced: Q) -> Iterator[Check]:
        """The program's own checks, under the round's settings."""

    @abstractmethod
    def caps_in_words(self, funding_round: Round) -> str: ...

    def cap_for(self, funding_round: Round, record: VoucherData, priority: str) -> Decimal | None:
        """The most that the round pays for this voucher, if it says. `priority` is what it counts under."""
        return None
