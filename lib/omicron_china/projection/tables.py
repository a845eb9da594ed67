"""A scenario's population, contacts, risks, efficacies and doses: bundled, or the reader's own."""

import functools
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from omicron_china.inputs import bundled
from omicron_china.inputs.dates import read_dates
from omicron_china.inputs.errors import InputError, unknown_name
from omicron_china.inputs.files import Sheet
from omicron_china.inputs.numbers import is_blank
from omicron_china.inputs.tables import PEOPLE, in_order, read_table
from omicron_china.projection.scenario import CAMPAIGN_START, Scenario

AGES = (
    *("0-2", "3-11", "12-17", "18-24", "25-29", "30-34", "35-39"),
    *("40-44", "45-49", "50-54", "55-59", "60-64", "65-69", "70+"),
)
YOUNGEST = np.array([int(age.rstrip("+").partition("-")[0]) for age in AGES])
SETTINGS = ("household", "school", "work", "community")
ENDPOINTS = ("infection", "onward_transmission", "symptoms", "hospital", "death")
RISKS = (
    *("symptomatic_ancestral", "hospital_if_symptomatic", "icu_if_hospital"),
    *("death_if_ward", "death_if_icu", "never_vaccinated"),
)
BOOSTER_START = date(2021, 10, 3)
ELDERLY_LEFT_UNVACCINATED = 0.03

BUNDLED_TABLES = (
    *("observed/population", "observed/china_vaccination", "parameters/regions"),
    *("parameters/contacts", "parameters/age_parameters", "parameters/vaccine_efficacy"),
)

_bundled = functools.cache(bundled.table)


@dataclass(frozen=True)
class Tables:
    """Everything by age group, in the order of ``AGES``."""

    population: np.ndarray
    contacts: dict[str, np.ndarray]
    risks: pd.DataFrame
    efficacy: pd.DataFrame
    ward_beds: float
    icu_beds: float
    share_of_china: float


def load_tables(scenario: Scenario) -> Tables:
    """Return a scenario's tables. A reader's files are checked as they are read."""
    population = _population(scenario)
    share = population.sum() / _where(_bundled("observed/population"), region="China").population.sum()
    regions = _bundled("parameters/regions").set_index("region")
    national = regions.loc["China"] * share
    local = regions.reindex([None if scenario.population_file else scenario.region]).iloc[0]
    beds = local.fillna(national)
    coverage = local.elderly_coverage if scenario.risks_file is None else np.nan
    if scenario.elderly_coverage is not None:
        coverage = scenario.elderly_coverage

    risks = _risks(scenario.risks_file)
    never = risks.never_vaccinated.to_numpy(copy=True)
    elderly = YOUNGEST >= 60
    if scenario.vaccinate_elderly:
        never[elderly] = ELDERLY_LEFT_UNVACCINATED
    elif not np.isnan(coverage):
        never[elderly] = _scaled_to(1 - coverage, never[elderly], population[elderly])
    return Tables(
        population,
        dict(zip(SETTINGS, _contacts(scenario), strict=True)),
        risks.assign(never_vaccinated=never),
        _efficacy(scenario),
        scenario.ward_beds or beds.ward_beds,
        scenario.icu_beds or beds.icu_beds,
        share,
    )


def official_doses(days: int) -> tuple[np.ndarray, np.ndarray]:
    """Return China's running totals of primary and booster doses, by day of the campaign."""
    reports = _bundled("observed/china_vaccination")
    start = pd.Timestamp(CAMPAIGN_START)

    def running_total(column: str, zero_on: date) -> np.ndarray:
        known = reports[column].dropna()
        when = [(zero_on - CAMPAIGN_START).days, *(known.index - start).days]
        return np.interp(np.arange(days), when, [0, *known])

    boosters = running_total("people_boosted", BOOSTER_START)
    return np.maximum.accumulate(running_total("total_doses", CAMPAIGN_START) - boosters), boosters


def _scaled_to(mean: float, shares: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Scale shares together to a weighted mean, passing what exceeds 1 to the other groups."""
    shares = np.maximum(shares, 1e-9)
    scales = np.append(0, np.sort(1 / shares))
    means = [np.average(np.minimum(scale * shares, 1), weights=people) for scale in scales]
    return np.minimum(np.interp(mean, means, scales) * shares, 1)


def _where(table: pd.DataFrame, **labels: str) -> pd.DataFrame:
    """Keep the rows with these labels; a table without such a column applies to all."""
    for column, label in labels.items():
        if column in table:
            table = table[table[column] == label]
    return table


def _own_rows(table: pd.DataFrame, file: Path, **labels: str) -> pd.DataFrame:
    for column, label in labels.items():
        if column in table:
            matches = table[column].str.lower() == label.lower()
            if not matches.any():
                raise InputError(f"{file.name}: {unknown_name(column, label, table[column].unique())}")
            table = table[matches]
    return table


def _population(scenario: Scenario) -> np.ndarray:
    file = scenario.population_file
    if file is None:
        return _where(_bundled("observed/population"), region=scenario.region).population.to_numpy()
    table = read_table(file, ["region", "age_group"], {"population": PEOPLE}, optional=["region"])
    people = in_order(_own_rows(table, file, region=scenario.region), file, age_group=AGES).population
    if people.min() < 1 or people.sum() > PEOPLE[1]:
        raise InputError(f"{file.name}: each age group needs 1 or more people, and at most 10^10 in all.")
    return people.to_numpy(np.int64)


def _contacts(scenario: Scenario) -> np.ndarray:
    file = scenario.contacts_file
    if file is None:
        table = _where(_bundled("parameters/contacts"), region=scenario.region)
        by_setting = [_where(table, setting=name)[scenario.contacts] for name in SETTINGS]
        return np.reshape(by_setting, (len(SETTINGS), len(AGES), len(AGES)))
    labels = {"setting": SETTINGS, "age_group": AGES, "contact_age_group": AGES}
    values = ["contacts", scenario.contacts]  # The second lets a copy of the bundled table be read.
    table = read_table(file, ["region", *labels], dict.fromkeys(values, (0, 1000)), ["region", *values])
    table = in_order(_own_rows(table, file, region=scenario.region), file, **labels)
    found = table.filter(values)
    if found.empty:
        raise InputError(f"{file.name} needs a column named 'contacts'.")
    return found.iloc[:, 0].to_numpy().reshape(len(SETTINGS), len(AGES), len(AGES))


def _risks(file: Path | None) -> pd.DataFrame:
    if file is None:
        table = _bundled("parameters/age_parameters").set_index("age_group")
        return table.assign(primary_from=pd.to_datetime(table.primary_from))
    table = read_table(file, ["age_group", "primary_from"], dict.fromkeys(RISKS, (0, 1)))
    cells = {row: text for row, text in table.primary_from.items() if not is_blank(text)}
    days = read_dates(Sheet(file.name, {}), "primary_from", cells, None) if cells else []
    table["primary_from"] = pd.Series(pd.to_datetime(days), index=list(cells))
    return in_order(table, file, age_group=AGES)


def _efficacy(scenario: Scenario) -> pd.DataFrame:
    """Return overall efficacy (%) at dose 1, dose 2, dose 2 waned, booster and booster waned."""
    stages = ["dose1", "dose2", "dose2_waned", scenario.booster, f"{scenario.booster}_waned"]
    file = scenario.efficacy_file
    if file is None:
        table = _where(_bundled("parameters/vaccine_efficacy"), immune_escape=scenario.immune_escape)
        return table.set_index("stage").loc[stages]
    numbers = dict.fromkeys(ENDPOINTS, (0, 100))
    table = read_table(file, ["immune_escape", "stage"], numbers, optional=["immune_escape"])
    table = _own_rows(table, file, immune_escape=scenario.immune_escape)
    if 0 < table[list(ENDPOINTS)].max(axis=None) <= 1:
        raise InputError(f"{file.name}: no efficacy is above 1. Give them in %, such as 56.3.")
    other_booster = "subunit" if scenario.booster == "inactivated" else "inactivated"
    table = table[~table.stage.str.lower().isin([other_booster, f"{other_booster}_waned"])]
    return in_order(table, file, stage=stages)
