"""What must hold for any sample."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from lib import analyse

SOME = [0.1, 0.4, 0.7]


def sample(seed):
    rng = np.random.default_rng(seed)
    return 3 + stats.genpareto.rvs(
        rng.uniform(-0.5, 0.4), size=rng.integers(60, 600), random_state=rng
    ), rng


@pytest.mark.parametrize("seed", range(6))
def test_order_and_units_do_not_matter(seed):
    peaks, rng = sample(seed)
    factor, shift = 10 ** rng.uniform(-6, 6), rng.normal(0, 10)
    one = analyse(peaks, 5, quantiles=SOME)
    other = analyse(factor * (rng.permutation(peaks) + shift), 5, quantiles=SOME)
    assert_allclose(one.weights, other.weights, atol=1e-7)
    assert other.return_level(1000) / factor - shift == pytest.approx(
        one.return_level(1000), rel=1e-6
    )


@pytest.mark.parametrize("seed", range(6))
def test_distributions_are_monotone_and_invert(seed):
    fit = analyse(sample(seed)[0], 5, quantiles=SOME)
    shares = np.array([0.001, 0.1, 0.5, 0.9, 0.999])
    for one in (
        fit.maximum(0.5),
        fit.maximum(100),
        fit.return_level_posterior(1.2),
        fit.return_level_posterior(1000),
    ):
        levels = one.quantile(shares[1:])
        below = one.cdf(np.linspace(2, 1.5 * levels[-1], 300))
        assert np.diff(below).min() > -1e-12 and below[0] == 0
        step = 1e-4 * (levels - 3)
        assert np.all((one.cdf(levels - step) < shares[1:]) & (shares[1:] < one.cdf(levels + step)))


@pytest.mark.parametrize("seed", range(6))
def test_the_average_lies_between_its_parts(seed):
    fit = analyse(sample(seed)[0], 5, quantiles=SOME)
    for level in (lambda f: f.return_level(1000), lambda f: f.maximum(100).quantile(0.5)):
        parts = [level(fit.at(q)) for q in SOME]
        assert min(parts) <= level(fit) <= max(parts)


def test_the_posterior_is_calibrated_under_a_proper_prior():
    def prior(scale, shape):
        return -0.5 * (np.log(scale) / 0.5) ** 2 - np.log(scale) - 0.5 * (shape / 0.2) ** 2

    rng, ranks = np.random.default_rng(0), []
    for _ in range(120):
        scale, shape, p = rng.lognormal(0, 0.5), rng.normal(0, 0.2), rng.beta(20, 20)
        truth = stats.genpareto(shape, scale=scale)
        peaks = np.where(rng.random(50) < p, truth.rvs(50, random_state=rng), -rng.random(50))
        fit = analyse(peaks, 5, thresholds=[0], prior=prior, exceedance_prior=(20, 20))
        scales, shapes, weights = fit.best.posterior.points()
        future = truth.rvs(rng.binomial(100, p), random_state=rng).max()
        ranks.append(
            [weights @ (scales < scale), weights @ (shapes < shape), fit.maximum(20).cdf(future)]
        )
    assert stats.kstest(ranks, "uniform").pvalue.min() > 0.001
