"""Charts of the general methods' results, which several chapters show."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from omicron_china.book import style
from omicron_china.book.style import Drawn
from omicron_china.methods.growth import Growth


def draw_counts(axes: Axes, counts: pd.Series, label: str = "Reported", color: str = style.OBSERVED) -> None:
    """Draw daily counts as points, on date and count axes."""
    axes.plot(counts, "o", color=color, markersize=2.8, label=label)
    style.date_axis(axes)
    style.count_axis(axes.yaxis)


def rt_curve(rt: pd.DataFrame) -> Drawn:
    """Rt with its credible band, on the days when there are enough cases to outweigh the prior."""
    figure, axes = style.panels(height=3.2)
    informed = rt.where(rt.cases >= 12) if (rt.cases >= 12).any() else rt
    style.ribbon(axes, informed, marker="." if len(rt) < 30 else "")
    style.limit_line(axes, 1, "")
    axes.set(ylabel="Rt", xlabel="Last day of the window", ylim=(0, None))
    style.date_axis(axes, 9)
    return figure, rt


def growth_line(growth: Growth) -> Drawn:
    """Counts on a log scale with their fitted line and its band."""
    figure, axes = style.panels(height=3.2)
    axes.set(yscale="log", ylabel="Cases a day (log scale)")
    style.ribbon(axes, growth.curve.drop(columns="count"), label="Fitted line and 95% band")
    draw_counts(axes, growth.curve["count"])
    axes.legend()
    rates = {"rate": growth.rate, "rate_low": growth.low, "rate_high": growth.high}
    return figure, growth.curve.assign(**rates)


def crude_and_adjusted(ratios: dict[str, tuple[pd.DataFrame, pd.DataFrame]], from_zero: bool = True) -> Drawn:
    """A panel for each ratio, given its crude and adjusted running estimates as proportions."""
    figure, axes = style.panels(1, len(ratios), height=3.5, squeeze=False)
    numbers = {}
    for panel, (name, (crude, adjusted)) in zip(axes.flat, ratios.items(), strict=True):
        style.ribbon(panel, 100 * crude, style.ORANGE, label="Crude", linestyle="--")
        style.ribbon(panel, 100 * adjusted, label="Adjusted for delay, with 95% interval")
        panel.set(ylabel="%")
        if from_zero:
            # The first days' intervals are so wide that they would flatten all the rest.
            settled = np.nan_to_num(
                [adjusted.estimate.quantile(0.97), adjusted.high.median(), crude.high.iloc[-1]]
            )
            panel.set_ylim(0, min(140 * settled.max() or 1, 100))
        style.date_axis(panel)
        numbers[name] = pd.concat([crude.add_prefix("crude_"), adjusted.add_prefix("adjusted_")], axis=1)
    style.title_panels(axes.flat, map(style.literal, ratios))
    style.legend_below(figure, axes[0, 0])
    return figure, style.stacked(numbers, "ratio")
