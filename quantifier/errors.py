class RefusedError(Exception):
    """Nothing was changed. The message says why, for the person who tried."""
