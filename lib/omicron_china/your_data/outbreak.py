"""A reader's request, and the counts that it names."""

import warnings
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from omicron_china.inputs.counts import CountsWarning, Reading, read_counts
from omicron_china.inputs.errors import InputError, unknown_name
from omicron_china.inputs.files import column_name
from omicron_china.inputs.parameters import UserFile
from omicron_china.inputs.shanghai import shanghai_counts

Days = Annotated[float, Field(ge=0.1, le=365)]


class Request(Reading):
    """The parameters of the page for a reader's own counts."""

    file: UserFile | None = None
    cases_column: str = "cases"
    deaths_column: str | None = "deaths"
    severe_column: str | None = "severe"
    death_delay_mean: Days = 13.7
    death_delay_sd: Days = 6.4
    severe_delay_mean: Days = 5.7
    severe_delay_sd: Days = 2.9
    generation_mean: Days = 3.3
    generation_sd: Days = 1.9
    family: Literal["gamma", "lognormal", "weibull"] = "gamma"
    window: int = Field(default=7, ge=1, le=365)
    growth_from: date | None = None
    growth_until: date | None = None

    @model_validator(mode="after")
    def _reads_a_file(self) -> Self:
        given = [name for name in Reading.model_fields if getattr(self, name) != getattr(Reading(), name)]
        if given and not self.file:
            raise InputError(f"{given[0]} says how to read a file; give file too.")
        return self


@dataclass(frozen=True, eq=False)
class Outbreak:
    """Whichever of ``cases``, ``severe`` and ``deaths`` were found, and why the others were not."""

    counts: pd.DataFrame
    absent: dict[str, str]
    warnings: list[str]


def read_outbreak(request: Request) -> Outbreak:
    """Read the requested columns from the reader's file, or from Shanghai's counts."""
    columns = {role: getattr(request, f"{role}_column") for role in ("cases", "severe", "deaths")}
    wanted = {role: column_name(name) for role, name in columns.items() if name}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CountsWarning)
        if request.file:
            choices = {name: getattr(request, name) for name in Reading.model_fields}
            table = read_counts(request.file, list(wanted.values()), **choices)
        else:
            table = shanghai_counts().rename(columns={"infections": "cases"})
    headers = table.attrs.get("headers", list(table))
    counts = pd.DataFrame({role: table[name] for role, name in wanted.items() if name in table})
    if counts.empty:
        raise unknown_name("column", request.cases_column, headers)
    absent = {
        role: f"there is no column {name!r}. Set {role}_column to one of: {', '.join(headers)}."
        if name
        else f"{role}_column is not set."
        for role, name in columns.items()
        if role not in counts
    }
    return Outbreak(counts, absent, [str(note.message) for note in caught if note.category is CountsWarning])
