"""Seeded samples that strain the numerics, for the tests and the accuracy benchmark."""

import zlib
from dataclasses import dataclass

import numpy as np
from scipy import stats

PRIORS = ("mdi:0.6", "flat", "jeffreys", "cauchy:0.154")
TWISTS = {
    "plain": lambda x: x,
    "outlier": lambda x: np.append(x[:-1], 6 * x[-2]),
    "tied maxima": lambda x: np.append(x[:-3], [x[-1]] * 3),
    "rounded": lambda x: np.round(5 * x, 1),
    "negative": lambda x: x - 2 * x[-1],
    "tiny units": lambda x: 1e-6 * x,
    "huge units": lambda x: 1e6 * x,
}


@dataclass(frozen=True)
class Case:
    """GP peaks with a twist, and two thresholds: the 30% quantile, and one that leaves ``top``."""

    size: int
    shape: float
    twist: str
    prior: str
    top: int = 5

    @property
    def peaks(self):
        seed = zlib.crc32(repr(self).encode())
        return TWISTS[self.twist](
            np.sort(stats.genpareto.rvs(self.shape, size=self.size, random_state=seed))
        )

    @property
    def thresholds(self):
        peaks = self.peaks
        return np.array([np.quantile(peaks, 0.3), peaks[peaks < peaks[-self.top]][-1]])


def sweep(count, sizes, seed):
    """A random choice of cases."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        size, shape = (
            int(rng.choice(sizes)),
            float(rng.choice([-0.9, -0.5, -0.2, 0, 0.2, 0.7, 1.5])),
        )
        top = int(rng.choice([5, max(8, size // 10)]))
        yield Case(size, shape, list(TWISTS)[index % 7], PRIORS[index % 4], top)
