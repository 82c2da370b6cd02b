"""Posterior means that give the probability above a level, for levels above the threshold.

In a row of equal w, the cumulative hazard at a scaled excess y is g × log(1 + θy)/S.
"""

from typing import Protocol

import numpy as np

from lib.arrays import Array
from lib.model.excesses import LARGE_W, theta_of
from lib.posterior.conditional import Conditional
from lib.posterior.nodes import Nodes
from lib.prediction.kernels import Kernel

_CHUNK = 2**14


class Integral(Protocol):
    """The probability above scaled excesses, as (variant, excess), and its density."""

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
        self._kernel = kernel
        self._w, self._log_sum = nodes.w[0], nodes.log_sum[0]
        self._g = nodes.g[0] / kernel.step
        self._shares = np.ascontiguousarray(nodes.shares[0].swapaxes(1, 2))
        mass, totals = np.exp(nodes.log_mass[0]), nodes.totals()[0]
        count = nodes.thinning.shape[1]
        self._masses = mass * nodes.thinning[0] / totals[:count, None]
        self._half = mass / totals[count:, None]
        self._row_totals = self._shares.sum(axis=1)

    def __call__(self, excess: Array, density: bool) -> tuple[Array, Array]:
        step = max(1, 2**20 // self._g.size)
        pieces = [self._mean(excess[i : i + step], density) for i in range(0, excess.size, step)]
        tails, densities = zip(*pieces, strict=True)
        return np.concatenate(tails, axis=1), np.concatenate(densities)

    def _mean(self, excess: Array, density: bool) -> tuple[Array, Array]:
        kernel = self._kernel
        start, stop = kernel.start / kernel.step, kernel.stop / kernel.step
        ratio, growth = hazard_per_g(self._w, self._log_sum, excess[:, None])
        # In most rows the level is out of reach, or sure to be passed. Only the rest need work.
        sure = ratio * self._g[:, -1] < start
        sums = sure[..., None] * self._row_totals * kernel.curve(np.zeros(1))[0]
        falls = np.zeros_like(ratio)
        levels, rows = np.nonzero(~sure & (ratio * self._g[:, 0] < stop))
        step = max(1, _CHUNK // self._g.shape[1])
        for first in range(0, rows.size, step):
            level, row = levels[first : first + step], rows[first : first + step]
            g, shares = self._g[row], self._shares[row]
            values, slopes = kernel.curve(ratio[level, row, None] * g - start, density)
            sums[level, row] = (values[:, None, :] @ shares)[:, 0]
            if slopes is not None:
                falls[level, row] = np.einsum("ij,ij->i", slopes * g, shares[:, :, 0])
        tails = [self._masses @ sums[:, :, 0].T, self._half @ sums[:, :, -1].T]
        return np.concatenate(tails), -(falls * growth) @ self._masses[0]


class HazardBelow:
    """The probability that the hazard at a level is below a random target.

    The target takes the values ``targets`` with probabilities ``weights``.
    """

    def __init__(self, table: Conditional, targets: Array, weights: Array) -> None:
        self._table, self._weights = table, weights
        self._log_targets = np.log(np.maximum(targets, 1e-300))[:, None]

    def __call__(self, excess: Array, density: bool) -> tuple[Array, Array]:
        table = self._table
        tails, densities = np.zeros((3, excess.size)), np.zeros(excess.size)
        step = max(1, 4 * _CHUNK // (table.w.size * self._weights.size))
        for first in range(0, excess.size, step):
            part = slice(first, first + step)
            ratio, growth = hazard_per_g(table.w, table.log_sum, excess[part, None])
            ratio = np.maximum(ratio, 1e-100)
            values, slopes = table.below(self._log_targets - np.log(ratio)[:, None], density)
            tails[:2, part] = table.masses @ (self._weights @ values).T
            if slopes is not None:
                densities[part] = (self._weights @ slopes * growth / ratio) @ table.masses[0]
        tails[2] = tails[0]  # the table is finer in g than any half rule would test
        return tails, densities
