"""Forms whose results are shown beside them as the user types."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django import forms

from quantifier.methods.factors import FactorSet


class LiveForm(forms.Form):
    item = ""
    """What the first result counts."""
    results_heading: str
    waiting_for = ""
    """What is still to be entered, if there are no results though nothing is wrong."""

    def __init__(self, data: Any, *, factor_set: FactorSet, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.factor_set = factor_set

    @property
    def figure_fields(self) -> list[forms.BoundField]:
        """The fields that the results rest on."""
        return list(self)

    def faulty_figures(self) -> list[forms.BoundField]:
        return [field for field in self.figure_fields if field.errors and self.stops_results(field)]

    def stops_results(self, field: forms.BoundField) -> bool:
        """An answer that is only missing does not."""
        return bool(field.data)

    def kept_as_typed(self) -> Iterable[str]:
        """The boxes that a draft cannot store in their columns."""
        return self.errors

    def calculate(self) -> Any:
        raise NotImplementedError

    @cached_property
    def benefits(self) -> Any:
        """The results. None while a figure is faulty: a total that left it out would mislead."""
        return None if self.errors and self.faulty_figures() else self.calculate()

    @cached_property
    def co_benefits(self) -> Any:
        return None

    def typed(self) -> dict[str, str]:
        return {field.name: field.data for field in self if field.data}

    def query(self) -> str:
        """What was typed, with the exact factor set version, so that a shared link keeps its results."""
        return urlencode({"factors": self.factor_set.reference, **self.typed()})
