"""A draw's source of chance."""

import random

import numpy as np

from airward.arrays import BoolArray


class Dice:
    """The operating system's randomness, unless given a generator or a seed."""

    def __init__(self, rng: random.Random | np.random.Generator | int | None) -> None:
        rng = random.SystemRandom() if rng is None else rng
        self._rng = rng if isinstance(rng, random.Random) else np.random.default_rng(rng)

    def below(self, total: int) -> int:
        if isinstance(self._rng, random.Random):
            return self._rng.randrange(total)
        return int(self._rng.integers(total))

    def coins(self, count: int) -> BoolArray:
        rng, size = self._rng, count // 8 + 1
        data = rng.randbytes(size) if isinstance(rng, random.Random) else rng.bytes(size)
        return np.unpackbits(np.frombuffer(data, np.uint8), count=count).view(bool)
