"""Exponential growth: its rate from counts, and the reproduction number that a rate implies."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from omicron_china.inputs.errors import InputError
from omicron_china.methods.series import as_counts, days_of


@dataclass(frozen=True, eq=False)
class Growth:
    """A growth rate per day with its 95% interval, and the fitted line with its 95% band."""

    rate: float
    low: float
    high: float
    curve: pd.DataFrame

    def __str__(self) -> str:
        text = f"{self.rate:.3f} a day (95% interval {self.low:.3f} to {self.high:.3f})"
        if self.low <= 0 <= self.high:
            return f"{text}, which does not tell growth from decline"
        change = "doubling" if self.rate > 0 else "halving"
        return f"{text}, {change} every {np.log(2) / abs(self.rate):.1f} days"


def growth_rate(counts: ArrayLike) -> Growth:
    r"""Fit :math:`\log c_t = a + r t` by least squares.

    Example:
        >>> round(growth_rate([10, 20, 40, 80]).rate, 3)
        0.693
    """
    values, days = as_counts("counts", counts), days_of(counts)
    if len(values) < 3:
        raise InputError(f"A growth rate needs at least 3 days, and there are {len(values)}.")
    if not values.all():
        day = str(days[values.argmin()]).removesuffix(" 00:00:00")
        raise InputError(
            f"The count is zero on day {day}, which has no logarithm. Choose days that all have cases."
        )
    time = np.arange(len(values)) - (len(values) - 1) / 2
    rate, level = np.polyfit(time, np.log(values), 1)
    line = level + rate * time
    residual_sd = max(np.sqrt(((np.log(values) - line) ** 2).sum() / (len(values) - 2)), 1e-12)
    margin = stats.t.ppf(0.975, len(values) - 2) * residual_sd
    band = margin * np.sqrt(1 / len(values) + time**2 / (time @ time))
    curve = {"count": values, "fitted": np.exp(line), "low": np.exp(line - band), "high": np.exp(line + band)}
    half_width = margin / np.sqrt(time @ time)
    return Growth(
        float(rate), float(rate - half_width), float(rate + half_width), pd.DataFrame(curve, index=days)
    )


def growth_between(counts: pd.Series, first: date | None, last: date | None, days: int = 14) -> Growth:
    """Fit a growth rate between two dates. With fewer dates given, ``days`` days are fitted.

    With neither, they are the earliest that all have cases, or else the longest such stretch.
    """
    span = pd.Timedelta(days=days - 1)
    if first is None and last is None:
        streak = (counts > 0).groupby((counts == 0).cumsum()).cumsum().clip(upper=days)
        return growth_rate(counts.loc[: streak.idxmax()].tail(max(streak.max(), 1)))
    start = pd.Timestamp(first) if first else pd.Timestamp(last) - span
    end = pd.Timestamp(last) if last else start + span
    for given in (first, last):
        if given and pd.Timestamp(given) not in counts.index:
            raise InputError(
                f"{given} is outside the counts, {counts.index[0]:%Y-%m-%d} to {counts.index[-1]:%Y-%m-%d}."
            )
    return growth_rate(counts.loc[start:end])


def reproduction_from_growth(rate: Any, mean: Any, shape: float) -> Any:
    r"""Return :math:`R = (1 + r\,T/k)^k` for a gamma generation interval of mean T and shape k."""
    return np.maximum(1 + rate * mean / shape, 0) ** shape
