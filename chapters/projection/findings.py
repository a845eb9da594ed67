# %% [markdown]
# # What holds in the projection

# %% tags=["parameters"]
r0 = 3.9  # Reproduction number with no vaccination and nothing closed
days = 181  # Length of the projection [days]
immune_escape = "low"  # Which vaccine efficacies to use: low or high
icu_beds = None  # Intensive-care beds; none scales China's by population [beds]
efficacy_file = None  # Your own vaccine efficacies [path]
replicates = 200  # Simulations of each scenario
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.projection.scenario import Run

page = Page("projection/findings", Run, globals())
run = page.parameters

# %%
from omicron_china.book.text import change, count, number
from omicron_china.projection import burden, calibration, measures
from omicron_china.projection.figures import comparisons, inputs

closed, corrected = {"closed": ["school", "work"]}, {"contacts": "corrected"}
matrices = measures.variants(run, {"Published matrix": {}, "Corrected matrix": corrected})
distancing = {"Baseline": {}, "Close schools and work": closed, "R = 2.0": {"r0": 2.0}}
in_window = measures.comparison(measures.variants(run, distancing))
whole_waves = measures.variants(run.replace(days=max(run.days, 540)), distancing)
to_the_end = measures.comparison(whole_waves)
by_matrix = measures.comparison(matrices)


def deaths_with(edit: dict, **setting: object) -> str:
    """Say how an edit changes deaths, in a setting."""
    base = run.replace(**setting)
    return change(burden.fall(burden.project(base.replace(**edit)), burden.project(base)).deaths)


# %%
page.say(f"""
    The published contact matrix has an error. With it corrected, the ICU peak is
    **{number(by_matrix.icu_ratio.iloc[1])} times capacity**, against
    {number(by_matrix.icu_ratio.iloc[0])}. The gains from distancing need more care. Against the
    baseline, deaths at R = 2 are {change(in_window.fall_percent["R = 2.0"])} after {run.days}
    days, and **{change(to_the_end.fall_percent["R = 2.0"])}** once the wave is over.
""")

# %%
page.figure(
    "whole_waves",
    comparisons.side_by_side(whole_waves),
    f"The waves followed for {max(run.days, 540)} days. The paper stops at the end of August 2022.",
    alt="ICU demand and total burden for the baseline and two kinds of distancing, run to the end.",
)

# %% [markdown]
# The [scorecard](../scorecard.md) compares numbers one by one. This page covers what it cannot
# show about {cite:t}`cai2022`.
#
# ## 1. Distancing mostly delays the wave past the last day
#
# The paper warns that these waves outrun its six months, and leaves their final size open. We let
# them finish, with boosters still being given.

# %%
page.say(f"""
    | Deaths against the baseline | After {run.days} days | At the end |
    |---|---|---|
    | R = 2 | {change(in_window.fall_percent.iloc[2])} | {change(to_the_end.fall_percent.iloc[2])} |
    | Closure | {change(in_window.fall_percent.iloc[1])} | {change(to_the_end.fall_percent.iloc[1])} |

    A total that is cut off depends on anything that shifts the wave by a few days. The authors'
    program happens to put half the first cases among infants. With first cases spread evenly over
    the ages, closing schools and work leaves deaths {deaths_with(closed, first_cases="even")} after
    {run.days} days.
""")

# %% [markdown]
# ## 2. The contact matrix is divided by the wrong width
#
# To turn the single years of {cite:t}`mistry2021` into age groups, one sums each block and divides
# by the width of the *person's* group. The published matrix is what comes from dividing by the
# width of the *contact's* group ([data and sources](../guide/data.md)). That inflates the contacts
# of wide groups, and the widest is the one most at risk.

# %%
drawn = inputs.contact_matrices({name: wave.scenario for name, wave in matrices.items()})
page.figure(
    "corrected_contacts",
    drawn,
    "China's contact matrix as published and as corrected.",
    alt="Two heat maps of contacts by age; the row for ages 70 and over is darker when corrected.",
)
oldest = drawn[1].query("age_group == '70+'").sum(axis=1, numeric_only=True)
saved = burden.fall(matrices["Corrected matrix"], matrices["Published matrix"])

# %%
page.say(f"""
    People aged 70+ get {oldest.iloc[0]:.1f} contacts a day in place of {oldest.iloc[1]:.1f}. With
    the correction, deaths are {change(saved.deaths)} and the ICU peak is {change(saved.peak_icu)}.
    At R = 2.5, deaths are {deaths_with(corrected, r0=2.5)}.
""")

# %% [markdown]
# ## 3. The published numbers use 5.2 infectious days, not 5.6
#
# The text says 5.6. The authors' repository had 5.2 until June 2022, so that is our default.

# %%
longer = burden.project(run.replace(infectious_days=5.6))
page.say(f"""
    | | 5.2 days | 5.6 days | Paper |
    |---|---|---|---|
    | Deaths | {count(by_matrix.deaths.iloc[0])} | {count(longer.totals().deaths.median())} | 1.55 million |
    | ICU peak over capacity | {number(by_matrix.icu_ratio.iloc[0])} | {number(burden.peak_ratio(longer)["median"])} | 15.6 |
    | Deaths if schools and work close | {deaths_with(closed)} | {deaths_with(closed, infectious_days=5.6)} | 22.4% lower |
""")

# %% [markdown]
# ## 4. Vaccinating the elderly plus antivirals needs nearly everyone treated
#
# The paper's discussion says that with the elderly vaccinated and "50% or more" of cases treated,
# ICU demand may stay within capacity and deaths may be near influenza's 88,000 a year. The table
# tests each setting.

# %%
treated = {
    f"Antivirals {name}": {"antiviral_uptake": uptake, "antiviral_efficacy": efficacy}
    for name, (uptake, efficacy) in measures.ANTIVIRALS.items()
}
both = measures.comparison(measures.variants(run.replace(vaccinate_elderly=True), treated))
page.table(
    "elderly_and_antivirals",
    both,
    f"""With the elderly vaccinated and no distancing, {(both.icu_ratio <= 1).sum()} of these
    {len(both)} settings (uptake × efficacy) stay within capacity.""",
    shown=measures.readable(both),
)

# %%
page.say(f"""
    Failing those two measures, the paper looks to an R of 2 or lower. On its own, R = 2 leaves a
    peak of {number(to_the_end.icu_ratio["R = 2.0"])} times capacity.
""")

# %% [markdown]
# ## Three smaller points

# %%
reproduction = calibration.reproduction_numbers(run)
page.say(f"""
    5. **The ICU shortage** lasts {in_window.shortage_days.iloc[0]} days here. At the paper's
       settings it lasts 48 in the authors' own program; the paper says 44.
    6. **The simulated R is above the stated one.** Whole-day steps lengthen the infectious
       period, so {run.r0:g} behaves as {reproduction.simulated.iloc[0]:.1f}. With nominal stays,
       vaccination brings R to {reproduction.nominal.iloc[1]:.2f}; the paper says 3.4.
    7. **A date is misprinted.** Confirmed cases were
       {calibration.confirmed_percent("2022-04-08"):.2f}% of Shanghai's infections to 8 April. To
       8 March, the date that the paper gives for 3.50%, they were
       {calibration.confirmed_percent("2022-03-08"):.1f}%.
""")

# %% [markdown]
# One more difference between text and program: the text lets everyone's immunity from infection
# wane, while the program reinfects only the unvaccinated. We follow the program, since it produced
# the published numbers. [Hindsight](../hindsight/december.ipynb) sets the projection beside the
# wave that came.
#
# ## Change it

# %%
page.show_parameters(immune_escape="high")
