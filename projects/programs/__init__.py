"""The kinds of funding round. Each is one object, in one module. Other code calls it, and never asks which it is."""

from projects.programs.base import Program
from projects.programs.lawn_garden import LAWN_GARDEN
from projects.programs.woodsmoke import WOODSMOKE
from projects.registry import PROGRAMS
from quantifier.methods.lawn_garden import Benefits as LawnBenefits
from quantifier.methods.woodsmoke import Benefits as WoodsmokeBenefits

PROGRAMS.update({program.method: program for program in (WOODSMOKE, LAWN_GARDEN)})
DEFAULT: Program = WOODSMOKE
"""The program for an address that names none."""
Benefits = WoodsmokeBenefits | LawnBenefits
