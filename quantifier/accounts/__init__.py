"""Users, their roles and districts, and signing in."""
