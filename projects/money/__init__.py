"""A round's budget, its allocations to districts, and what they have been awarded and have spent."""
