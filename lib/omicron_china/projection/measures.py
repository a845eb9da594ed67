"""The measures that the paper compares, singly and in combination."""

from itertools import product
from typing import Any

import pandas as pd

from omicron_china.book.text import percent, ranged, run_command
from omicron_china.projection import burden
from omicron_china.projection.scenario import Run
from omicron_china.projection.simulation import Projection

# Yearly influenza-associated deaths in China (Li et al., Lancet Public Health 2019;4:e473).
INFLUENZA_DEATHS = 88_000

SINGLE: dict[str, tuple[str, dict[str, Any]]] = {
    "Baseline": ("Baseline", {}),
    "Subunit booster*": ("Vaccination", {"booster": "subunit"}),
    "Vaccinate the elderly": ("Vaccination", {"vaccinate_elderly": True}),
    "Antivirals 50% × 80%": ("Antivirals", {"antiviral_uptake": 0.5, "antiviral_efficacy": 0.8}),
    "Antivirals 100% × 89%": ("Antivirals", {"antiviral_uptake": 1.0, "antiviral_efficacy": 0.89}),
    "Close schools": ("Distancing", {"closed": ["school"]}),
    "Close schools and work": ("Distancing", {"closed": ["school", "work"]}),
    "R = 3.0": ("Distancing", {"r0": 3.0}),
    "R = 2.5": ("Distancing", {"r0": 2.5}),
    "R = 2.0": ("Distancing", {"r0": 2.0}),
}
ANTIVIRALS = {
    "none": (0, 0.8),
    "50% × 80%": (0.5, 0.8),
    "50% × 89%": (0.5, 0.89),
    "100% × 80%": (1, 0.8),
    "100% × 89%": (1, 0.89),
}
CHOICES = ["booster", "vaccinate_elderly", "antivirals", "r0"]


def variants(run: Run, edits: dict[str, dict[str, Any]]) -> dict[str, Projection]:
    """Return a projection for each named set of edits."""
    return {name: burden.project(run.replace(**edit)) for name, edit in edits.items()}


def single_measures(run: Run) -> dict[str, Projection]:
    """Return the baseline and each measure on its own."""
    return variants(run, {name: edit for name, (_, edit) in SINGLE.items()})


def comparison(projections: dict[str, Projection]) -> pd.DataFrame:
    """Return each projection's deaths, their fall from the first projection's, and its ICU strain."""
    base, rows = next(iter(projections.values())), {}
    for name, projection in projections.items():
        deaths, ratio = burden.summary(projection).loc["deaths"], burden.peak_ratio(projection)
        rows[name] = {
            **dict(zip(("deaths", "deaths_low", "deaths_high"), deaths, strict=True)),
            "fall_percent": burden.fall(projection, base).deaths,
            **dict(zip(("icu_ratio", "icu_ratio_low", "icu_ratio_high"), ratio, strict=True)),
            "shortage_days": burden.shortage_days(projection),
            "unfinished": burden.unfinished(projection),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("scenario")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Return a ``comparison`` for the eye."""
    deaths, ratios = (table.filter(like="deaths").to_numpy(), table.filter(like="icu_ratio").to_numpy())
    columns = {
        "Deaths (thousands)": [ranged(row / 1000) for row in deaths],
        "Fall": table.fall_percent.map(percent),
        "ICU peak ÷ capacity": [ranged(row) for row in ratios],
        "Days short": table.shortage_days,
        "Wave cut off": table.unfinished.map({True: "yes", False: "no"}),
    }
    return pd.DataFrame(columns).rename_axis("Scenario")


def combinations(run: Run) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return Fig. 5's grid, a row a scenario, and each one's daily ICU demand by ``scenario``."""
    rows, curves = [], []
    levels = (
        ("inactivated", "subunit"),
        (False, True),
        ANTIVIRALS,
        sorted({2.0, 2.5, 3.0, run.r0}, reverse=True),
    )
    for choice in product(*levels):
        booster, elderly, antivirals, r0 = choice
        uptake, efficacy = ANTIVIRALS[antivirals]
        scenario = run.replace(
            booster=booster,
            vaccinate_elderly=elderly,
            antiviral_uptake=uptake,
            antiviral_efficacy=efficacy,
            r0=r0,
        )
        projection = burden.project(scenario)
        row = dict(zip(CHOICES, choice, strict=True)) | {"uptake": uptake, "efficacy": efficacy}
        outcomes = {f"peak_{bed}": burden.peak(projection, bed) for bed in ("ward", "icu")}
        for name, values in (outcomes | {"deaths": burden.summary(projection).loc["deaths"]}).items():
            row |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
        row |= {f"{bed}_beds": beds for bed, beds in projection.beds.items()}
        row["unfinished"] = burden.unfinished(projection)
        edits = scenario.model_dump(mode="json", exclude_defaults=True)
        row["command"] = run_command("projection/baseline", edits)
        rows.append(row)
        curves.append(projection.curve("icu"))
    return pd.DataFrame(rows), pd.concat(dict(enumerate(curves)), names=["scenario"])
