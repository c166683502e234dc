"""Versioned factor sets."""
