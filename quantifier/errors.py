class RefusedError(Exception):
    """A change was refused, and nothing was saved. The message says why, for the person who tried."""
