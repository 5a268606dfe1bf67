"""Random orders that a secret seed repeats."""

import hashlib
import json
import secrets

import numpy as np


class KeyedPermutation:
    """Sorts by SHAKE-256 output rather than using a library's generator.

    So a stored seed gives the same orders in every release of Python and numpy, and the part
    of an order that has been seen says nothing about the rest.
    """

    def __init__(self, seed: bytes | str | None) -> None:
        if seed is None:
            seed = secrets.token_bytes(32)
        self._key = hashlib.sha256(seed.encode() if isinstance(seed, str) else seed).digest()

    def order(self, size: int, *label: str | None) -> list[int]:
        """A permutation of `range(size)`, independent of those with other labels."""
        stream = hashlib.shake_256(self._key + json.dumps(label).encode()).digest(8 * size)
        return np.frombuffer(stream, ">u8").argsort(kind="stable").tolist()
