from decimal import Decimal
from urllib.parse import urlencode

from projects.forms.figures import FiguresForm
from quantifier.methods.woodsmoke import Funds
from quantifier.web.forms import DollarField


class CalculatorForm(FiguresForm):
    program_funds = DollarField(
        label="Program GGRF funds",
        required=False,
        help_text="Requested from the Woodsmoke Reduction Program.",
    )
    other_funds = DollarField(
        label="Other GGRF funds",
        required=False,
        help_text="Awarded, applied for or planned for the same project.",
    )

    fund_fields = ["program_funds", "other_funds"]

    def funds(self) -> Funds:
        program, other = (self.cleaned_data.get(name) or Decimal(0) for name in self.fund_fields)
        return Funds(program, other)

    def query(self) -> str:
        """What was typed, with the exact factor set version, so that a shared link keeps its results."""
        typed = {field.name: field.data for field in self.figure_fields if field.data}
        return urlencode({"factors": self.factor_set.reference, **typed})
