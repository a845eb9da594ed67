"""Checks shared by the estimators: daily counts, and probabilities by day."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from omicron_china.inputs.errors import InputError


def as_counts(name: str, values: ArrayLike) -> np.ndarray:
    """Return a list, array or Series as floats, refusing a blank, a negative or a skipped day."""
    try:
        if np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        numbers = pd.Series(values).to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be one list, array or Series of numbers.") from None
    if np.ndim(values) != 1 or not numbers.size:
        raise InputError(f"{name} must be one list, array or Series with at least one number.")
    days = days_of(values)
    if isinstance(days, pd.DatetimeIndex):
        wrong = np.diff(days.tz_localize(None).normalize().to_numpy()) != np.timedelta64(1, "D")
        if wrong.any():
            before, after = days[wrong.argmax() :][:2].strftime("%Y-%m-%d")
            raise InputError(f"{name} goes from {before} to {after}; it needs a value a day, oldest first.")
    unusable = ~np.isfinite(numbers) | (numbers < 0)
    if unusable.any():
        at = unusable.argmax()
        place = f"on {days[at]:%Y-%m-%d}" if isinstance(days, pd.DatetimeIndex) else f"at position {at}"
        found = "missing" if np.isnan(numbers[at]) else f"{numbers[at]:g}"
        raise InputError(f"{name} is {found} {place}; each value must be a number, not negative.")
    return numbers


def as_pmf(name: str, values: ArrayLike) -> np.ndarray:
    """Return probabilities by day from day 0. If they sum to within 1% of 1 they are used as given."""
    pmf = as_counts(name, values)
    if abs(pmf.sum() - 1) > 0.01 + 1e-12:
        raise InputError(f"{name} sums to {pmf.sum():.4g}; probabilities must sum to within 1% of 1.")
    return pmf


def days_of(values: ArrayLike) -> pd.Index:
    """Return a Series' index, or days numbered from 1."""
    if isinstance(values, pd.Series):
        return values.index
    return pd.RangeIndex(1, np.size(values) + 1, name="day")


def delayed(counts: np.ndarray, pmf: np.ndarray) -> np.ndarray:
    """Return how many of the counts fall on each day once each has waited its delay."""
    return np.convolve(counts, pmf[: len(counts)])[: len(counts)]
