"""What a form sends back to say what its page showed, so that an answer holds for nothing else."""

import hashlib


def mark_of(seen: object) -> str:
    return hashlib.sha256(repr(seen).encode()).hexdigest()[:16]
