"""Funding rounds and their settings."""
