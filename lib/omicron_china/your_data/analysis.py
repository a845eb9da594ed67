"""Each analysis that an outbreak's counts allow, and the reason for each that they do not."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from omicron_china.book import style
from omicron_china.book.style import Drawn
from omicron_china.inputs.errors import InputError
from omicron_china.methods.delays import daily_pmf
from omicron_china.methods.growth import Growth, growth_between
from omicron_china.methods.ratios import Ratio, adjusted_ratio, rolling_ratio
from omicron_china.methods.rt import estimate_rt
from omicron_china.your_data.outbreak import Outbreak, Request

NOUNS = {"cases": "cases", "severe": "severe cases", "deaths": "deaths"}


@dataclass
class Results:
    """What could be estimated. ``running`` holds each ratio's crude and adjusted daily values."""

    ratios: dict[str, Ratio] = field(default_factory=dict)
    running: dict[str, tuple[pd.DataFrame, pd.DataFrame]] = field(default_factory=dict)
    rt: pd.DataFrame | None = None
    growth: Growth | None = None
    skipped: dict[str, str] = field(default_factory=dict)

    def ratio_table(self) -> pd.DataFrame:
        """Return each ratio on the last day, in %."""
        rows = {
            (name, method): 100 * curve.iloc[-1]
            for name, pair in self.running.items()
            for method, curve in zip(("crude", "adjusted"), pair, strict=True)
        }
        return pd.DataFrame(rows).T.rename_axis(["ratio", "method"])


def analyse(outbreak: Outbreak, request: Request) -> Results:
    """Estimate the ratios, Rt and growth. Counts that allow no estimate skip it; bad parameters raise."""
    results = Results()

    def column(role: str) -> pd.Series:
        if role in outbreak.absent:
            raise InputError(outbreak.absent[role])
        return outbreak.counts[role]

    @contextmanager
    def attempt(name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            results.skipped[name] = str(error)

    delays = {
        ("Fatality ratio", "deaths"): (request.death_delay_mean, request.death_delay_sd),
        ("Severity ratio", "severe"): (request.severe_delay_mean, request.severe_delay_sd),
    }
    for (name, role), moments in delays.items():
        delay = daily_pmf(request.family, *moments)
        with attempt(name):
            pair = column("cases"), column(role)
            results.running[name] = rolling_ratio(*pair, None), rolling_ratio(*pair, delay)
            results.ratios[name] = adjusted_ratio(*pair, delay)
    generation = daily_pmf(request.family, request.generation_mean, request.generation_sd, first_day=1)
    with attempt("Rt"):
        results.rt = estimate_rt(column("cases"), generation, request.window)
    with attempt("Growth"):
        results.growth = growth_between(column("cases"), request.growth_from, request.growth_until)
    return results


def epidemic_curve(counts: pd.DataFrame) -> Drawn:
    """Each column's daily counts."""
    figure, axes = style.panels(
        counts.shape[1], 1, height=1.2 + 1.6 * counts.shape[1], sharex=True, squeeze=False
    )
    edges = counts.index.append(counts.index[-1:] + pd.Timedelta(days=1)) - pd.Timedelta(hours=12)
    colors = {"cases": style.BLUE, "severe": style.ORANGE, "deaths": style.VERMILION}
    for panel, name in zip(axes.flat, counts, strict=True):
        panel.fill_between(edges, [*counts[name], 0], step="post", color=colors[name], linewidth=0)
        panel.set(ylabel=f"{NOUNS[name].capitalize()} a day", ylim=(0, 1.05 * max(counts[name].max(), 1)))
        style.count_axis(panel.yaxis)
        style.date_axis(panel, 9)
    return figure, counts
