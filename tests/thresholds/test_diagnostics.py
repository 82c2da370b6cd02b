import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from lib import diagnose
from lib.thresholds.score_test import constant_shape_statistic


def test_score_test_has_its_size_under_the_null():
    rng = np.random.default_rng(0)
    p = [
        diagnose(rng.exponential(size=1000), thresholds=[0, 0.4, 1]).p_value[0] for _ in range(300)
    ]
    assert stats.kstest(p, "uniform").pvalue > 0.001


def test_score_test_is_smooth_through_a_shape_of_zero():
    y, knots = np.random.default_rng(1).exponential(size=300), np.array([0, 0.5, 1.5])
    values = [constant_shape_statistic(y, knots, 1.0, shape) for shape in (-1e-7, 0, 1e-7)]
    assert_allclose(values, values[1], rtol=1e-4)


def test_score_test_says_where_it_is_invalid():
    found = diagnose(np.random.default_rng(2).random(300), quantiles=[0, 0.5])
    assert np.isnan(found.p_value[0]) and found.warnings[0].code == "score_test_invalid"


def test_mean_excess():
    found = diagnose(np.arange(101.0), thresholds=[10, 50])
    assert_allclose(found.mean_excess, [45.5, 25.5])
