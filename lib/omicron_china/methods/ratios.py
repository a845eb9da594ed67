"""Fatality and severity ratios, adjusted for outcomes that have not happened yet."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from omicron_china.inputs.errors import InputError
from omicron_china.methods.series import as_counts, as_pmf, days_of, delayed

# Half the 95% point of chi-squared with one degree of freedom.
_DROP = 1.920729410347062


class Ratio(NamedTuple):
    """A proportion with its 95% interval."""

    estimate: float
    low: float
    high: float


def adjusted_ratio(cases: ArrayLike, outcomes: ArrayLike, delay: ArrayLike | None) -> Ratio:
    r"""Return outcomes over the cases old enough to have had one, with a 95% interval.

    .. math:: \hat p = \frac{\sum_t d_t}{\sum_t c_t \, F(T - t)}

    Here :math:`F` is the delay's cumulative distribution and :math:`T` is the last day (Garske et
    al., BMJ 2009;339:b2840). The interval is from the binomial profile likelihood. The estimate
    assumes that the risk, and the share of cases found, do not change.

    Args:
        cases: New cases each day.
        outcomes: New deaths, or other outcomes, on the same days.
        delay: The probability that an outcome comes 0, 1, 2, ... days after its case.
            ``None`` gives the crude ratio, with an exact binomial interval.

    Example:
        >>> adjusted_ratio([100, 200, 400], [0, 5, 15], delay=[0, 0.5, 0.5])
        Ratio(estimate=0.1, low=0.0636, high=0.1466)
    """
    known, events = (totals[-1] for totals in _running_totals(cases, outcomes, delay))
    if _exceeds(events, known):
        raise InputError(
            f"There is no ratio: the {events:,.10g} outcomes exceed the {known:,.1f} cases old enough "
            "to have one. The delay may be too long, or cases may be missing."
        )
    if known == 0:
        raise InputError("There is no ratio: no cases are yet old enough to have had an outcome.")
    return Ratio(*map(float, binomial_ratio(events, known, exact=delay is None)))


def rolling_ratio(cases: ArrayLike, outcomes: ArrayLike, delay: ArrayLike | None) -> pd.DataFrame:
    """Return ``adjusted_ratio`` as it stood on each day: ``estimate``, ``low`` and ``high``.

    A row is empty when no case was old enough, or outcomes exceeded those that were.
    """
    known, events = _running_totals(cases, outcomes, delay)
    ratios = binomial_ratio(events, known, exact=delay is None)
    return pd.DataFrame(ratios.T, index=days_of(cases), columns=Ratio._fields)


def binomial_ratio(events: ArrayLike, trials: ArrayLike, exact: bool = False) -> np.ndarray:
    """Return the proportion and its 95% bounds, stacked; NaN where there is no proportion.

    The bounds are Clopper and Pearson's if ``exact``, and otherwise the profile likelihood's.
    """
    events, trials = np.asarray(events, float), np.asarray(trials, float)
    trials = np.where((trials > 0) & ~_exceeds(events, trials), np.maximum(trials, events), np.nan)
    estimate = events / trials
    if exact:
        low = np.where(events > 0, special.betaincinv(events, trials - events + 1, 0.025), estimate)
        high = np.where(events < trials, special.betaincinv(events + 1, trials - events, 0.975), estimate)
        return np.stack([estimate, low, high])

    def bound(end: float) -> np.ndarray:
        # Bisection, because a rolling estimate needs a root for every day at once.
        inside, outside = estimate, np.full_like(estimate, end)
        for _ in range(64):
            p = (inside + outside) / 2
            drop = special.rel_entr(events, trials * p) + special.rel_entr(trials - events, trials * (1 - p))
            inside, outside = (np.where(drop <= _DROP, p, inside), np.where(drop <= _DROP, outside, p))
        return inside

    bounds = np.stack([bound(0), bound(1)])
    # The R package cfr searches in steps of 0.0001, which rounds its bounds inwards. The same is
    # done here so that the two agree, unless a step is over 1% of the bound or of the interval.
    on_grid = np.stack([np.ceil(bounds[0] * 1e4), np.floor(bounds[1] * 1e4)]) / 1e4
    coarse = (bounds > 0.01) & (abs(bounds - estimate) > 0.01)
    return np.stack([estimate, *np.where(coarse, on_grid, bounds)])


def _exceeds(events: np.ndarray, known: np.ndarray) -> np.ndarray:
    return events > known * (1 + 1e-9)


def _running_totals(
    cases: ArrayLike, outcomes: ArrayLike, delay: ArrayLike | None
) -> tuple[np.ndarray, np.ndarray]:
    new_cases, new_outcomes = as_counts("cases", cases), as_counts("outcomes", outcomes)
    if len(new_cases) != len(new_outcomes):
        raise InputError(
            f"cases has {len(new_cases)} days and outcomes has {len(new_outcomes)}; "
            "they must be the same length."
        )
    indexes = days_of(cases), days_of(outcomes)
    if all(isinstance(days, pd.DatetimeIndex) for days in indexes) and indexes[0][0] != indexes[1][0]:
        raise InputError("cases and outcomes start on different dates; they must cover the same days.")
    pmf = as_pmf("delay", [1] if delay is None else delay)
    return delayed(new_cases, pmf).cumsum(), new_outcomes.cumsum()
