"""Random choices, all drawn from one seeded generator."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float32]
Item = TypeVar("Item")


class Chance:
    def __init__(self, *seeds: int) -> None:
        self.generator = np.random.default_rng(seeds)

    def happens(self, probability: float) -> bool:
        return bool(self.generator.random() < probability)

    def between(self, low: float, high: float) -> float:
        return float(self.generator.uniform(low, high))

    def scale(self, low: float, high: float) -> float:
        """Even on a logarithmic axis."""
        return float(np.exp(self.between(np.log(low), np.log(high))))

    def whole(self, low: int, high: int) -> int:
        """Both ends are included."""
        return int(self.generator.integers(low, high + 1))

    def spread(self, deviation: float) -> float:
        return float(self.generator.normal(0, deviation))

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.whole(0, len(items) - 1)]

    def noise(self, *shape: int) -> Signal:
        return self.generator.standard_normal(shape, dtype=np.float32)

    def wander(self, length: int, step: float) -> Signal:
        """A curve of about unit spread that takes a new direction every `step` places."""
        knots = self.noise(int(length / step) + 2)
        return np.interp(np.arange(length) / step, np.arange(len(knots)), knots).astype(np.float32)
