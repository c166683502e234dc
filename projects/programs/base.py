"""The kinds of funding round, and the words that each one's pages use."""

from dataclasses import dataclass

from quantifier.methods import lawn_garden, woodsmoke

Benefits = woodsmoke.Benefits | lawn_garden.Benefits


@dataclass(frozen=True)
class Program:
    method: str
    name: str
    work: str
    """What a project does, for its first title."""
    item: str
    """What a project counts."""
    type_heading: str
    ratios_heading: str
    period: str
    fund: str
    """What comes before "funds" and "source"."""
    paid_as: str
    description_hint: str
    has_vouchers: bool

    @property
    def items(self) -> str:
        return f"{self.item}s"


WOODSMOKE = Program(
    woodsmoke.METHOD,
    name="Woodsmoke Reduction Program",
    work="woodsmoke change-outs",
    item="change-out",
    type_heading="Change-out type",
    ratios_heading="Per dollar",
    period="Reductions over the life of the new devices.",
    fund="GGRF ",
    paid_as="vouchers",
    description_hint="Who it serves and how vouchers will be offered. Leave out households' names and addresses.",
    has_vouchers=True,
)
LAWN_GARDEN = Program(
    lawn_garden.METHOD,
    name="Zero-Emission Lawn and Garden",
    work="lawn and garden equipment",
    item="unit",
    type_heading="Category",
    ratios_heading="Cost-effectiveness",
    period="Exhaust avoided each year, and over the project life.",
    fund="",
    paid_as="grants",
    description_hint="Who it serves and how the old equipment is collected. Leave out households' names and addresses.",
    has_vouchers=False,
)
PROGRAMS = {program.method: program for program in (WOODSMOKE, LAWN_GARDEN)}
