"""Funding rounds, projects, their review, calculators and reports."""

from projects import compat as compat
