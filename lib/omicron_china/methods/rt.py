"""The reproduction number through time, from incidence and the generation interval."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from omicron_china.inputs.errors import InputError
from omicron_china.methods.series import as_counts, as_pmf, days_of, delayed


def estimate_rt(
    incidence: ArrayLike, generation: ArrayLike, window: int = 7, prior_mean: float = 5, prior_sd: float = 5
) -> pd.DataFrame:
    r"""Return Rt in each sliding window, by the method of Cori et al. (Am J Epidemiol 2013;178:1505).

    With a gamma prior of shape :math:`a` and rate :math:`b`, and sums over the window's days,

    .. math:: R \sim \mathrm{Gamma}\Big(a + \sum_t I_t,\; b + \sum_t \sum_s w_s I_{t-s}\Big)

    Args:
        incidence: New cases each day.
        generation: The probability :math:`w_s` of a generation interval of 0, 1, 2, ... days.
            The first entry must be 0.
        window: Days pooled in each estimate.
        prior_mean: Mean of the prior.
        prior_sd: Standard deviation of the prior.

    Returns:
        A row a window, labelled by its last day, the first ending on day ``window + 1``: ``mean``,
        ``low`` and ``high`` (95% credible), ``median``, ``sd``, and the window's ``cases``. A window
        with no earlier cases to have caused it is empty. Under about 12 cases, the prior matters.

    Example:
        >>> rt = estimate_rt([100, 200, 400, 800], generation=[0, 1], window=2)
        >>> rt["mean"].round(2).to_dict()
        {3: 2.0, 4: 2.0}
    """
    cases, weights = as_counts("incidence", incidence), as_pmf("generation", generation)
    if weights[0] > 0:
        raise InputError(
            "generation starts at day 0, and nobody infects on the day of their own infection, so "
            f"its first entry must be 0, not {weights[0]:.3g}. If yours starts at day 1, put a 0 in front."
        )
    if isinstance(window, bool) or window not in range(1, 10**4):
        raise InputError(f"window = {window!r} is not accepted: it must be a whole number of days from 1.")
    if not (0 < prior_mean < np.inf and 0 < prior_sd < np.inf):
        raise InputError("prior_mean and prior_sd must be numbers above 0.")
    window = int(window)
    if len(cases) <= window:
        raise InputError(
            f"incidence has {len(cases)} days, too short for a window of {window}: it needs at least {window + 1}."
        )
    if not cases.any():
        raise InputError("incidence is zero on every day, so it says nothing about Rt.")

    def pooled(values: np.ndarray) -> np.ndarray:
        return np.convolve(values[1:], np.ones(window), "valid")

    pressure = pooled(delayed(cases, weights))
    if not pressure.any():
        raise InputError("No case is early enough to have caused another, so Rt cannot be estimated.")
    shape = (prior_mean / prior_sd) ** 2 + pooled(cases)
    rate = np.where(pressure > 0, prior_mean / prior_sd**2 + pressure, np.nan)
    levels = {"low": 0.025, "high": 0.975, "median": 0.5}
    quantiles = {name: special.gammaincinv(shape, level) / rate for name, level in levels.items()}
    columns = {"mean": shape / rate, **quantiles, "sd": np.sqrt(shape) / rate, "cases": pooled(cases)}
    return pd.DataFrame(columns, index=days_of(incidence)[window:])
