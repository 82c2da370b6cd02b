"""The simulated data that the examples use."""

import numpy as np

from lib.arrays import Array

EXAMPLE_YEARS = 40


def example_peaks() -> Array:
    """480 storm peaks in metres: 2 plus a Weibull variable of scale 2.2 and shape 1.4.

    As with real waves, the GP is only an approximation, which improves with the threshold.
    """
    uniform = np.random.default_rng(2017).random(12 * EXAMPLE_YEARS)
    return np.round(2 + 2.2 * (-np.log1p(-uniform)) ** (1 / 1.4), 3)
