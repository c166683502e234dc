"""Funding rounds, projects, their review, calculators and reports."""

from projects import moved as moved
