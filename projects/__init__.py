"""Funding rounds, projects, their review, calculators and reports."""
