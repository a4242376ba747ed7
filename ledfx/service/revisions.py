"""A revision is a short digest by which a client tells whether something has changed since it was read."""

import hashlib


def revision_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
