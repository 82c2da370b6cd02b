"""The posterior distribution function of g in each row of a grid.

The probability that a parameter or a return level is below some value is an integral with a
sharp edge, which no fixed rule resolves. In one row the edge is a value of g, so the integral
is a look-up in this table, and what is left to sum over the rows is smooth.
"""

import numpy as np

from lib.arrays import Array
from lib.model.excesses import Excesses
from lib.model.priors import Prior
from lib.posterior.curves import Curves
from lib.posterior.density import log_g_factor
from lib.posterior.quadrature import Grid


class Conditional:
    """P(g < cut | w) for the rows of one sample's grid, tabulated at ``size`` points."""

    def __init__(self, sample: Excesses, prior: Prior, grid: Grid, size: int) -> None:
        self.w, self.log_sum, self.log_k = grid.w[0], grid.log_sum[0], grid.log_k[0]
        self.mean_g = grid.mean_g[0]
        masses = np.exp(grid.log_mass[0]) * grid.thinning[0]
        self.masses = masses / masses.sum(axis=1, keepdims=True)
        self._low = grid.g_range[0, 0]
        self._width = np.maximum(grid.g_range[0, 1] - self._low, 1e-12)

        # The table is even in the square root of log g's distance from its lower end, which
        # makes the density finite there even under Jeffreys' prior.
        root = np.maximum(np.linspace(0, 1, size), 1e-5)
        log_g = self._low[:, None] + self._width[:, None] * np.minimum(root**2, 1 - 1e-10)
        log_size = self.log_k[:, None] + np.log(sample.largest)
        logs = log_g_factor(prior, sample.n, self.log_sum[:, None], log_size, log_g, np.exp(log_g))
        logs = np.maximum(logs, -1e300)
        density = np.exp(logs - logs.max(axis=1, keepdims=True)) * root
        # The trapezoid rule, with the Euler-Maclaurin correction that makes it fourth order.
        below = (
            density.cumsum(axis=1) - density / 2 - np.gradient(density, axis=1, edge_order=2) / 12
        )
        below = np.maximum.accumulate(below - below[:, :1], axis=1)
        self._curves = Curves(below / below[:, -1:], density / below[:, -1:])

    def below(self, log_cut: Array, slope: bool = False) -> tuple[Array, Array | None]:
        """P(log g < log_cut), and its derivative if asked for. The last axis is the row."""
        root = np.sqrt(np.clip((log_cut - self._low) / self._width, 0, 1))
        steps = self._curves.length - 1
        values, slopes = self._curves(root * steps, slope)
        if slopes is not None:
            slopes *= steps / (2 * np.maximum(root, 1e-12) * self._width)
        return values, slopes
