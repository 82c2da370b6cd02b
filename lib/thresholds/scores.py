"""Scores of training thresholds from leave-one-out predictions, and weights from scores."""

from dataclasses import dataclass

import numpy as np

from lib.arrays import Array
from lib.model.tally import Tally
from lib.thresholds.leave_one_out import LeftOut


@dataclass(frozen=True)
class PaperScore:
    """The paper's T_v(u): a peak above v scores its density, any other its chance of being below.

    ``validations`` are the levels v, and ``beta`` is the prior of the exceedance probability.
    """

    peaks: Tally
    validations: Array
    beta: tuple[float, float]

    @property
    def levels(self) -> Array:
        """The levels whose survival probabilities the score needs."""
        return self.validations

    def pointwise(self, threshold: float, left_out: LeftOut) -> Array:
        """The score of each distinct peak, as (variant, validation, peak)."""
        values, counts = self.peaks.values, self.peaks.counts
        start = values.searchsorted(threshold, side="right")
        a, b = self.beta
        n, total = counts[start:].sum(), counts.sum() - 1 + a + b
        # The mean exceedance probability, after leaving out a peak below or above the threshold.
        below, above = (n + a) / total if start else 0.0, (n - 1 + a) / total
        scores = np.empty((*left_out.full_survival.shape, values.size))
        scores[:, :, :start] = np.log1p(-below * left_out.full_survival)[:, :, None]
        scores[:, :, start:] = (np.log(above) + left_out.log_density)[:, None]
        for index, stop in enumerate(values.searchsorted(self.validations, side="right")):
            survival = np.exp(left_out.log_survival[:, index, : max(stop - start, 0)])
            scores[:, index, start:stop] = np.log1p(-above * survival)
        return scores


def weights_from(scores: Array, prior: Array) -> Array:
    """Weights proportional to ``prior × exp(score)``, along the last axis."""
    logs = np.where(prior > 0, scores + np.log(np.where(prior > 0, prior, 1.0)), -np.inf)
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)
