"""Posterior means that give the probability above a level, for levels above the threshold.

In a row of equal w, the cumulative hazard at a scaled excess y is g × log(1 + θy)/S.
"""

from dataclasses import replace
from typing import Protocol

import numpy as np

from lib.arrays import Array
from lib.model.excesses import LARGE_W, theta_of
from lib.posterior.conditional import Conditional
from lib.posterior.nodes import Nodes
from lib.prediction.kernels import Kernel

_CHUNK = 2**13
_HERMITE = np.polynomial.hermite_e.hermegauss(7)


class Integral(Protocol):
    """The probability above scaled excesses, as (variant, excess), and its density."""

    rows: tuple[Array, Array, Array]  # each row's w, S and mean g

    def __call__(self, excess: Array, density: bool) -> tuple[Array, Array]: ...


def hazard_per_g(w: Array, log_sum: Array, excess: Array) -> tuple[Array, Array]:
    """log(1 + θy)/S, huge beyond an upper end point, and its derivative in y."""
    theta = theta_of(w)
    product = theta * excess
    inside = product > -1
    product = np.where(inside, product, 0.0)
    logs = np.log1p(product) + np.maximum(w - LARGE_W, 0) * (excess > 0)
    return np.where(inside, logs / log_sum, 1e100), inside * theta / ((1 + product) * log_sum)


def excess_at(w: Array, log_sum: Array, hazard_per_g: Array) -> Array:
    """The inverse of ``hazard_per_g``, near enough for a first guess."""
    return np.expm1(np.minimum(hazard_per_g * log_sum, 250)) / theta_of(w)


class KernelMean:
    """The mean of a kernel over one sample's nodes."""

    def __init__(self, nodes: Nodes, kernel: Kernel) -> None:
        self._nodes, self._kernel = nodes, kernel
        self.rows = nodes.w[0], nodes.log_sum[0], nodes.mean_g[0]
        self._g = np.ascontiguousarray(nodes.g[0].T) / kernel.step  # (column, row)
        shares = nodes.shares[0].transpose(1, 2, 0) * np.exp(nodes.log_mass[0])
        variants = np.concatenate([shares[:1] * nodes.thinning[0][:, None], shares[1:]])
        self._weights = variants / variants.sum(axis=(1, 2), keepdims=True)

    def condensed(self) -> "KernelMean":
        """The same mean with seven Gauss-Hermite columns, whose error the caller must check.

        In a row, g is nearly gamma, and the cube root of a gamma variable is nearly normal. The
        weights are corrected for its skewness and kurtosis.
        """
        nodes, (x, weights) = self._nodes, _HERMITE
        root, shares = np.cbrt(nodes.g[0]), nodes.shares[0, :, 0]
        mean = (root * shares).sum(axis=1, keepdims=True)
        terms, moments = (root - mean) * shares, []
        for _ in range(3):
            terms *= root - mean
            moments.append(terms.sum(axis=1, keepdims=True))
        spread = np.sqrt(moments[0]) + 1e-9
        skew, kurtosis = moments[1] / spread**3, moments[2] / spread**4 - 3
        weights = weights * np.maximum(
            1 + skew * (x**3 - 3 * x) / 6 + kurtosis * (x**4 - 6 * x**2 + 3) / 24, 0
        )
        shares = (weights / weights.sum(axis=1, keepdims=True))[None, :, None].repeat(2, axis=2)
        g = np.maximum(mean + spread * x, 1e-3) ** 3
        return KernelMean(replace(nodes, g=g[None], shares=shares), self._kernel)

    def __call__(self, excess: Array, density: bool) -> tuple[Array, Array]:
        kernel, weights = self._kernel, self._weights.reshape(len(self._weights), -1)
        tails, densities = np.empty((len(weights), excess.size)), np.zeros(excess.size)
        for block in _slices(excess.size, 2**18 // self._g.size):
            ratios, growths = hazard_per_g(*self.rows[:2], excess[block, None])
            for part in _slices(len(ratios), _CHUNK // self._g.size):  # small enough for the cache
                places = ratios[part, None] * self._g - kernel.start / kernel.step
                values, slopes = kernel.curve(places, density)
                tails[:, block][:, part] = weights @ values.reshape(len(places), -1).T
                if slopes is not None:
                    slopes *= self._g * self._weights[0]
                    densities[block][part] = -(slopes.sum(axis=1) * growths[part]).sum(axis=1)
        return tails, densities


def _slices(count: int, step: int) -> list[slice]:
    step = max(step, 1)
    return [slice(start, start + step) for start in range(0, count, step)]


class HazardBelow:
    """The probability that the hazard at a level is below a random target.

    The target takes the values ``targets`` with probabilities ``weights``.
    """

    def __init__(self, table: Conditional, targets: Array, weights: Array) -> None:
        self._table, self._weights = table, weights
        self.rows = table.w, table.log_sum, table.mean_g
        self._log_targets = np.log(np.maximum(targets, 1e-300))[:, None]

    def __call__(self, excess: Array, density: bool) -> tuple[Array, Array]:
        table = self._table
        tails, densities = np.zeros((3, excess.size)), np.zeros(excess.size)
        for part in _slices(excess.size, 4 * _CHUNK // (table.w.size * self._weights.size)):
            ratio, growth = hazard_per_g(table.w, table.log_sum, excess[part, None])
            ratio = np.maximum(ratio, 1e-100)
            values, slopes = table.below(self._log_targets - np.log(ratio)[:, None], density)
            tails[:2, part] = table.masses @ (self._weights @ values).T
            if slopes is not None:
                densities[part] = (self._weights @ slopes * growth / ratio) @ table.masses[0]
        tails[2] = tails[0]  # the table is finer in g than any half rule would test
        return tails, densities
