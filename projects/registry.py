"""The programs, by method. `projects.programs` fills it in, so that the models need not import them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from projects.programs.base import Program

PROGRAMS: "dict[str, Program]" = {}
