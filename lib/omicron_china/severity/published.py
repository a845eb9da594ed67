"""The paper's values by age, for display and for checking against each other."""

import numpy as np
import pandas as pd

from omicron_china.inputs.claims import claims
from omicron_china.severity.overall import population

AGES = {"3-17": "3_17", "18-39": "18_39", "40-59": "40_59", "60-79": "60_79", "80+": "80"}


def by_age(quantity: str, vaccination: str = "") -> pd.DataFrame:
    """Return a quantity's published value and interval by age; NaN where the text gives none."""
    table = pd.DataFrame(np.nan, pd.Index(list(AGES), name="age"), ["published", "low", "high"])
    for age, suffix in AGES.items():
        if claim := claims().get(f"chen_{quantity}_{suffix}_{vaccination}".rstrip("_")):
            table.loc[age] = claim.published, claim.low, claim.high
    if quantity == "mortality":
        table.loc["3-17"] = 0  # The text says that no child died.
    return table


def implied_denominators() -> pd.DataFrame:
    """Return the deaths and people that each mortality rate's Wald interval implies, and the census's."""
    rates = by_age("mortality").drop("3-17")
    deaths = (1.96 * rates.published / ((rates.high - rates.low) / 2)) ** 2
    census = population()[rates.index]
    columns = {
        "Deaths implied": deaths,
        "People implied (millions)": deaths / rates.published / 10,
        "Census (millions)": census / 1e6,
        "Deaths on the census": census * rates.published / 1e5,
    }
    return pd.DataFrame(columns).rename_axis("Age")


def unvaccinated_share(ratio: str) -> float:
    """Return the percentage of infected people aged 80+ who were unvaccinated, as a ratio implies it."""
    everyone, vaccinated, unvaccinated = (
        by_age(ratio, status).published["80+"] for status in ("", "vaccinated", "unvaccinated")
    )
    return 100 * (everyone - vaccinated) / (unvaccinated - vaccinated)


def fatality_by_age(vaccinated_share: float | None = None) -> pd.Series:
    """Return the published IFR by age, as a proportion, at Shanghai's vaccination or another's.

    The text gives none under 60, so there it is mortality over the overall infection rate.
    """
    percent = by_age("ifr").published
    if vaccinated_share is not None:
        vaccinated, unvaccinated = (
            by_age("ifr", status).published for status in ("vaccinated", "unvaccinated")
        )
        percent = vaccinated_share * vaccinated + (1 - vaccinated_share) * unvaccinated
    from_rates = by_age("mortality").published / 1e5 / (claims()["chen_infection_rate"].published / 100)
    return (percent / 100).fillna(from_rates)
