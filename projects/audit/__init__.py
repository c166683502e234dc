"""The audit trail: every history that the site keeps, in one list for admins."""
