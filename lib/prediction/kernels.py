"""The chance of exceeding a level, as a function of the GP's cumulative hazard H there.

The exceedance probability p has a beta posterior, independent of the GP parameters, and one peak
exceeds the level with probability p exp(-H). So p is integrated out once, into a table over H.
"""

from dataclasses import dataclass

import numpy as np

from lib.posterior.curves import Curves
from lib.posterior.rules import beta_rule


@dataclass(frozen=True)
class Kernel:
    """A falling function of H, tabulated from ``start`` in equal steps."""

    start: float
    step: float
    curve: Curves

    @property
    def stop(self) -> float:
        """The hazard beyond which the function is zero."""
        return self.start + self.step * (self.curve.length - 1)


def maximum_kernel(beta: tuple[float, float], peaks: float) -> Kernel:
    """P(the largest of so many ``peaks`` exceeds the level) = E[1 - (1 - p exp(-H))^peaks]."""
    p, weights = beta_rule(*beta, 24 if min(beta) < 30 else 8)
    start, step = max(0.0, np.log(peaks * p[0]) - 4), 1 / 8
    stop = max(0.0, np.log(peaks * p[-1])) + 33
    single = np.exp(-np.arange(start, stop, step))[:, None] * p
    any_of = -np.expm1(peaks * np.log1p(-single))
    values = any_of @ weights
    slopes = -(peaks * single / (1 - single) * (1 - any_of)) @ weights
    return Kernel(start, step, Curves(values[None] - values[-1], step * slopes[None]))


def return_level_kernel(beta: tuple[float, float], chance: float) -> Kernel:
    """P(the level exceeded with a given ``chance`` per peak is higher) = P(p > chance exp(H))."""
    from scipy import special

    a, b = beta
    low, high = special.betaincinv(a, b, [1e-14, 1 - 1e-14])
    start = max(0.0, np.log(low / chance))
    hazards, step = np.linspace(start, max(np.log(high / chance), start + 1e-9), 400, retstep=True)
    p = np.minimum(chance * np.exp(hazards), 1 - 1e-16)
    values = special.betainc(b, a, 1 - p)
    slopes = -np.exp(a * np.log(p) + (b - 1) * np.log1p(-p) - special.betaln(a, b))
    return Kernel(start, float(step), Curves(values[None] - values[-1], step * slopes[None]))
