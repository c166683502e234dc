"""A district's applicants across its projects: the waiting list, issuing from it, and finding a caller."""
