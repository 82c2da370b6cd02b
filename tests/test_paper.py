"""The paper's single-site numbers, and those of the R packages on the same data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from lib import MDI, Cauchy, analyse, diagnose, elicit_cauchy, implied_shape
from tests import brute

SEAS = ["north-sea", "gulf-of-mexico"]
GRID = np.arange(18) / 20


@pytest.fixture(scope="module")
def fit(dataset):
    def make(name, quantiles=GRID, **options):
        site = dataset(name)
        return analyse(site.peaks, site.peaks_per_year, quantiles=quantiles, **options)

    return make


def within(ours, theirs):
    """Their errors come from 8 runs, so allow the t distribution's 99.9% limit."""
    return np.all(np.abs(ours - np.array(theirs["mean"])) < 5.41 * np.array(theirs["se"]))


@pytest.mark.parametrize("sea", SEAS)
def test_scores_and_levels_match_threshr(fit, reference, sea):
    result, expected = fit(sea), reference[sea]
    assert_allclose(result.thresholds, expected["thresholds"], atol=1e-9)
    assert within(result.scores, expected["score"])
    single = expected["single_threshold"]
    one = result.at(single["quantile"])
    assert within(one.maximum(single["years"]).quantile(0.5), single["median_maximum"])
    assert within(one.return_level(single["years"]), single["return_level"])


@pytest.mark.parametrize("sea", SEAS)
def test_scores_match_brute_force(fit, sea):
    result = fit(sea)
    for index in (5, 13, 17):
        expected = brute.score(result.peaks, result.thresholds[index], result.validation)
        assert result.scores[index] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("sea", SEAS)
def test_sampling_agrees_with_exact_within_its_error(fit, sea):
    exact, sampled = fit(sea), fit(sea, method="sample")
    z = (sampled.scores - exact.scores) / sampled.score_errors
    assert np.abs(z).max() < 4 and 0.4 < np.sqrt(np.mean(z**2)) < 1.7
    ours, theirs = (one.at(0.6).maximum(100) for one in (sampled, exact))
    assert abs(ours.quantile(0.5) - theirs.quantile(0.5)) < 4 * ours.quantile_error(0.5)


def test_weights(fit):
    north, gulf = map(fit, SEAS)
    assert north.best.quantile == 0.25
    assert_allclose(north.weights[5:8], [0.0896, 0.0885, 0.0863], atol=1e-4)
    assert_allclose(gulf.weights[11:15], [0.1115, 0.1106, 0.1099, 0.1074], atol=1e-4)
    assert "about as good" in gulf.verdict


def test_gulf_at_high_thresholds(fit):
    gulf = fit("gulf-of-mexico", [0.75, 0.9, 0.95])
    assert_allclose(gulf.at(0.75).maximum([1e3, 1e4]).quantile(0.5), [31.32, 55.85], atol=0.01)
    assert_allclose(gulf.at(0.95).posterior.shape.sf([0.5, 1]), [0.19, 0.05], atol=0.005)
    assert list(gulf.n_excesses[1:]) == [32, 16]
    assert np.quantile(gulf.peaks, 0.5 ** (1 / 3)) == pytest.approx(4.553, abs=5e-4)


def test_gulf_under_the_cauchy_prior(fit):
    gulf = fit("gulf-of-mexico", [0.95], prior=Cauchy(0.154))
    medians = gulf.maximum([100, 1e3, 1e4]).quantile(0.5)
    assert_allclose(medians, [15.92, 22.64, 29.78], atol=0.01)


def test_elicitation():
    assert implied_shape(4.55, 15, 45) == pytest.approx(0.229, abs=5e-4)
    # The paper's A gives 0.198 for the chance that it rounds to 0.2. Solving exactly gives 0.156.
    prior = elicit_cauchy(4.55, 15, 45)
    untruncated = stats.cauchy(scale=prior.scale)
    assert untruncated.sf(implied_shape(4.55, 15, 45)) / untruncated.sf(-1) == pytest.approx(0.2)
    assert round(prior.scale, 3) == 0.156
    assert_allclose(Cauchy(0.154).probability_above([0.229, 0.5]), [0.2, 0.1], atol=0.005)
    assert MDI(0.6).probability_above(0.5) == pytest.approx(0.41, abs=0.005)


@pytest.mark.parametrize("sea", SEAS)
def test_diagnostics_match_threshr_and_mev(dataset, reference, sea):
    peaks, mle = dataset(sea).peaks, reference[sea]["shape_mle"]
    found = diagnose(peaks, quantiles=mle["quantiles"])
    assert_allclose(found.shape, mle["estimate"], atol=5e-4)
    limits = [mle["profile_lower_95"], mle["profile_upper_95"]]
    assert_allclose(found.shape_interval, limits, atol=0.005)
    test = reference[sea]["constant_shape_score_test"]
    found = diagnose(peaks, quantiles=test["grid_quantiles"])
    assert_allclose(found.statistic[:-1], test["statistic"], rtol=2e-3, atol=2e-3)
    assert_allclose(found.p_value[:-1], test["p_value"], atol=2e-3)
    assert list(found.degrees_of_freedom[:-1]) == test["df"]
