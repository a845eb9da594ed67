import numpy as np
import pandas as pd
import pytest
from omicron_china.methods import mcmc
from scipy import stats

START = np.random.default_rng(0).uniform(0.5, 2, (24, 2))


def named(points):
    return pd.DataFrame(points, columns=["x", "y"])


def banana(points):
    """x is gamma(3), and y is normal around x squared."""
    x, y = points.T
    return np.where(x > 0, 2 * np.log(abs(x)) - x - (y - x**2) ** 2 / 8, -np.inf)


def test_recovers_a_skewed_and_curved_posterior():
    posterior = mcmc.sample(banana, START, named, seed=1, max_steps=20_000, round_steps=800)
    assert posterior.converged and "has converged" in str(posterior)
    levels = [0.025, 0.5, 0.975]
    assert posterior.draws.x.quantile(levels).to_numpy() == pytest.approx(
        stats.gamma(3).ppf(levels), rel=0.07
    )
    assert (posterior.draws.y - posterior.draws.x**2).std() == pytest.approx(2, rel=0.05)


def test_a_short_run_says_that_it_has_not_converged_and_repeats_with_its_seed():
    first, second = (mcmc.sample(banana, START, named, seed=1, max_steps=100) for _ in range(2))
    assert not first.converged
    assert (
        "has not converged" in str(first) and "R-hat" in str(first) and "effective sample size" in str(first)
    )
    pd.testing.assert_frame_equal(first.draws, second.draws)


def test_negative_binomial_matches_scipy():
    assert mcmc.negative_binomial(40.0, 55.0, 8.0) == pytest.approx(stats.nbinom.logpmf(40, 8, 8 / 63))
