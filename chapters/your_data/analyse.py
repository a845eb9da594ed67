# %% [markdown]
# # The methods on your own counts

# %% tags=["parameters"]
file = None  # A CSV or .xlsx file with a row a day; none takes Shanghai's counts [path]
date_column = None  # The column of dates; none finds it
cases_column = "cases"  # The column of new cases
deaths_column = "deaths"  # The column of new deaths
severe_column = "severe"  # The column of new severe cases
death_delay_mean = 13.7  # Mean time from a case's report to death [days]
death_delay_sd = 6.4  # Its standard deviation [days]
severe_delay_mean = 5.7  # Mean time from a case's report to severe illness [days]
severe_delay_sd = 2.9  # Its standard deviation [days]
generation_mean = 3.3  # Mean generation interval [days]
generation_sd = 1.9  # Its standard deviation [days]
family = "gamma"  # The shape of all three: gamma, lognormal or weibull
window = 7  # Days pooled in each estimate of Rt [days]
growth_from = None  # First day of the growth fit; none takes the first 14 with cases [date]
growth_until = None  # Last day of the growth fit [date]
date_order = None  # For dates such as 05/03/2022: dmy, mdy or ymd
missing = "refuse"  # A missing day or blank count: refuse or zero
corrections = "refuse"  # A negative count: refuse, or spread it over earlier days
cumulative = False  # The columns are running totals
decimal = None  # The decimal mark, for numbers such as 1.234
encoding = None  # The text's encoding; none detects it

# %%
from omicron_china.book.page import Page
from omicron_china.your_data.outbreak import Request, read_outbreak

page = Page("your_data/analyse", Request, globals())
run = page.parameters
outbreak = read_outbreak(run)

# %%
from omicron_china.book import charts
from omicron_china.book.text import interval_table, plain, ranged_percent
from omicron_china.your_data import analysis

results = analysis.analyse(outbreak, run)
counts = outbreak.counts
totals = " and ".join(f"{total:,} {analysis.NOUNS[name]}" for name, total in counts.sum().items())
source = f"`{run.file.name.replace('`', ' ')}`" if run.file else "Shanghai's outbreak, the example here,"
fatality = results.ratios.get("Fatality ratio")

# %%
page.say(f"""
    {source} has {totals} from {counts.index[0]:%Y-%m-%d} to {counts.index[-1]:%Y-%m-%d}.
    {f"Adjusted for delay, the fatality ratio is **{ranged_percent([100 * p for p in fatality])}**." if fatality else ""}
    {f"The growth rate is {results.growth}." if results.growth else ""}
""")

# %%
for warning in outbreak.warnings:
    page.warn(plain(warning))
if results.skipped:
    page.warn("\n\n".join(f"{name} skipped: {plain(why)}" for name, why in results.skipped.items()))
page.figure(
    "epidemic_curve",
    analysis.epidemic_curve(counts),
    "The counts as they were read. Check them against your file.",
    alt="Daily counts for each column that was read.",
)

# %% [markdown]
# ## Run it on your file
#
# ```bash
# omicron run your_data/analyse -p file outbreak.csv -p death_delay_mean 8 -p death_delay_sd 5
# ```
#
# The file needs a column of dates and one of counts;
# [Your own inputs](../guide/own_inputs.md) says what else it may hold. **The default delays are for
# Omicron, counted from infection.** Give your own disease's, counted from the dates in your file.
#
# ## Fatality and severity
#
# The crude ratio divides outcomes by all cases. The adjusted one divides them by the cases old
# enough to have had an outcome {cite:p}`garske2009`. Both are per *reported* case, so they are too
# high if mild cases are missed.

# %%
if results.running:
    table = results.ratio_table()
    page.table(
        "ratios",
        table,
        "Ratios in % on the last day, with 95% intervals.",
        shown=interval_table(table, "ratio", "method", "estimate"),
    )
    page.figure(
        "ratios_by_day",
        charts.crude_and_adjusted(results.running),
        "Each ratio as it stood each day. A gap means that no ratio existed on that day.",
        alt="Crude and delay-adjusted ratios through the outbreak.",
    )
else:
    page.say("Skipped, for the reason given above.")

# %% [markdown]
# ## Rt
#
# Rt is the number of new cases over the number that earlier cases would cause at an R of 1
# {cite:p}`cori2013`. It lags infections by the reporting delay, runs high in the first weeks, and
# mistakes a change in testing for a change in spread.

# %%
if results.rt is not None:
    page.figure(
        "rt",
        charts.rt_curve(results.rt),
        f"""Rt over {run.window}-day windows, with its 95% credible interval. The prior has mean 5
        and dominates a window with under 12 cases, so those are drawn only if there are no others.""",
        alt="The reproduction number through time, with a dashed line at 1.",
    )
else:
    page.say("Skipped, for the reason given above.")

# %% [markdown]
# ## Growth
#
# The growth rate is the slope of a straight line through the logarithm of the daily cases.

# %%
if results.growth:
    page.figure(
        "growth",
        charts.growth_line(results.growth),
        f"The growth rate over these days is {results.growth}.",
        alt="Daily cases on a log scale with a fitted straight line and its band.",
    )
else:
    page.say("Skipped, for the reason given above.")

# %% [markdown]
# ## Change it

# %%
page.show_parameters(window=14)
