"""Arithmetic that joins one paper's draws to another's."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from omicron_china.inputs import bundled
from omicron_china.inputs.shanghai import shanghai_counts
from omicron_china.methods.growth import Growth, growth_rate
from omicron_china.methods.summaries import quantiles

FOUND, IFR, DEATHS = "Infections found (%)", "IFR (%)", "Deaths in China (millions)"


def later_evidence() -> pd.DataFrame:
    """Return the estimates made after the December wave."""
    return bundled.table("published/later_evidence")


def product(*factors: ArrayLike) -> np.ndarray:
    """Return 10,000 draws of the product of independent quantities, each given by its own draws."""
    rng = np.random.default_rng(0)
    return np.prod([rng.choice(np.asarray(factor), 10_000) for factor in factors], axis=0)


def china_by_age(over_80_share: float | None = None) -> pd.Series:
    """Return China's people in the severity paper's age groups, with infants among the youngest.

    The census table here ends at 70+, which by default is split at 80 as Shanghai's is.
    """
    census = bundled.table("observed/population").set_index(["region", "age_group"]).population
    china = census["China"]
    if over_80_share is None:
        shanghai = bundled.table("observed/shanghai_population").set_index("age_group").population
        over_80_share = shanghai["80+"] / census["Shanghai", "70+"]
    oldest = over_80_share * china["70+"]
    bands = {"3-17": china[:"12-17"], "18-39": china["18-24":"35-39"], "40-59": china["40-44":"55-59"]}
    elderly = {"60-79": china["60-64":].sum() - oldest, "80+": oldest}
    return pd.Series({name: band.sum() for name, band in bands.items()} | elderly)


def by_share_found(
    found: dict[str, ArrayLike], ifr_if_all_found: ArrayLike, infected: ArrayLike
) -> pd.DataFrame:
    """Return the IFR, and the deaths among ``infected``, under each view of the share found."""
    tables = {}
    for view, share in found.items():
        columns = {FOUND: 100 * product(share), IFR: product(share, ifr_if_all_found)}
        columns[DEATHS] = product(share, ifr_if_all_found, infected) / 100 / 1e6
        tables[view] = quantiles(pd.DataFrame(columns))
    return pd.concat(tables, names=["view", "quantity"])


def final_size(r0: float) -> float:
    """Return the share ever infected in one well-mixed population: z = 1 - exp(-R0 z)."""
    return float(1 + special.lambertw(-r0 * np.exp(-r0)).real / r0)


def shanghai_growth(first: str, last: str) -> Growth:
    """Return the growth rate of Shanghai's reported infections between two dates."""
    return growth_rate(shanghai_counts().infections.loc[first:last])
