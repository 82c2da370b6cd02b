"""The simulated data that the examples use."""

from typing import Any

import numpy as np

from lib.arrays import Array

EXAMPLE_YEARS = 40


def example_peaks() -> Array:
    """480 storm peaks in metres: 2 plus a Weibull variable of scale 2.2 and shape 1.4.

    As with real waves, the GP is only an approximation, which improves with the threshold.
    """
    uniform = np.random.default_rng(2017).random(12 * EXAMPLE_YEARS)
    return np.round(2 + 2.2 * (-np.log1p(-uniform)) ** (1 / 1.4), 3)


def example_series(years: int = 25, seed: int = 0) -> Any:
    """A pandas series of 3-hourly wave heights from 1990, rougher in winter."""
    import pandas as pd
    from scipy.signal import lfilter

    times = pd.date_range("1990", str(1990 + years), freq="3h", inclusive="left", name="time")
    memory = 0.9
    noise = np.random.default_rng(seed).normal(size=times.size) * np.sqrt(1 - memory**2)
    weather = lfilter([1], [1, -memory], noise)
    season = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 15) / 365.25)
    heights = (1 + 0.2 * season) * (1.25 + 0.27 * weather) ** 2 + 0.2
    return pd.Series(heights.round(2), times, name="Hs (m)")
