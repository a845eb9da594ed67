# %% [markdown]
# # Supporting evidence, and what holds

# %% tags=["parameters"]
file = None  # Your own daily counts for the growth rate; none takes the official ones [path]
column = "cases"  # The column of counts in that file
date_order = None  # For dates such as 05/03/2022: dmy, mdy or ymd
growth_from = None  # First day of the regression; none is 1 November, or your file's start [date]
growth_until = None  # Last day of the regression [date]

# %%
from omicron_china.book.page import Page
from omicron_china.exit_wave.parameters import Analysis, Evidence

page = Page("exit_wave/findings", Evidence, globals())
run = page.parameters

# %%
import numpy as np
from omicron_china import read_counts
from omicron_china.book import charts
from omicron_china.book.text import plain, ranged
from omicron_china.exit_wave import analysis, figures, fit, immunity
from omicron_china.inputs.claims import claims
from omicron_china.methods.growth import growth_between, growth_rate
from omicron_china.methods.mcmc import summarise

counts = fit.official_cases()
if run.file:
    counts = read_counts(run.file, [run.column], date_order=run.date_order).iloc[:, 0]
if run.file or run.growth_from or run.growth_until:
    growth = growth_between(counts, run.growth_from, run.growth_until)
else:
    growth = growth_rate(counts["2022-11-01":"2022-11-11"])
main, earlier = analysis.Wave(Analysis()), analysis.Wave(Analysis(cases_from="2022-10-28"))
after, immune = summarise(main.after_exit()), immunity.population_immunity().loc["2022-12-07"]

# %%
page.say(f"""
    The paper's estimates come back from its data, but its R of 3.13 is not the R of its model,
    which is **{ranged(after.loc["own_r0"])}**. The attack rate follows from the larger number.
    Treating everyone as susceptible is reasonable: by 7 December vaccination was blocking about
    {immune.expected:.1f}% of infections, and at most {immune.upper:.0f}%.
""")

# %%
page.figure(
    "goldberg_s2",
    figures.vaccine_immunity(),
    """Most doses were many months old by December. Protection starts a week after a dose and then
    falls exponentially; it is summed over the dates of the doses.""",
    alt="Vaccine coverage near 90%, and immunity to infection falling below 1% by late 2022.",
    stand_in="the efficacies are from {cite:t}`lau2023`, which we infer the paper used.",
)

# %% [markdown]
# This is protection against infection. Protection against severe illness lasts far longer.
#
# ## Growth, without the model
#
# As a check on [the fit](fit.ipynb), {cite:t}`goldberg2023` regress the logarithm of daily counts on
# time, $\log c_t = a + rt$, for a survey in Sichuan.

# %%
page.unavailable(
    "goldberg_s8",
    """It needs the Sichuan survey's daily counts for 2–10 December. If you have them, give them as
    `file`. The figure below is the same method on other counts.""",
)
source = plain(run.file.name) if run.file else "China's official counts, not the Sichuan survey"
page.figure(
    "growth_regression",
    charts.growth_line(growth),
    f"The regression on {source}. The growth rate is {growth}.",
    alt="Daily counts on a log scale with a fitted straight line and its band.",
)

# %% [markdown]
# ## What holds

# %%
first, last = (
    [wave.by_period["median"][p, "beta"] for wave in (main, earlier)] for p in analysis.PERIODS[::2]
)
printed = claims()["goldberg_growth3"]
votes = ", ".join(f"{share:.0f}%" for share in fit.survey().percent[3:7])
weighted = ", ".join(f"{share:.1f}%" for share in fit.survey().percent[:3])
page.say(f"""
    1. **The wave was very fast and very large** under every assumption tried. Whether it reached
       97% depends on [everyone mixing alike](groups.ipynb);
       [later estimates](../hindsight/december.ipynb) are lower.
    2. **There are two reproduction numbers.** The reported one converts growth with a generation
       interval of 3.3 days, and we get {after["median"].reported_r:.2f} that way. The model's own
       mean interval is {after["median"].generation_days:.2f} days, and its next-generation R0,
       three infectious days times β, is {after["median"].own_r0:.2f}.
    3. **Table S1 is labelled from 28 October, but matches a fit from 1 November,** the window in
       the authors' script. That gives β₁ = {first[0]:.3f} and β₃ = {last[0]:.2f}; from 28 October
       they are {first[1]:.3f} and {last[1]:.2f}. The paper prints 0.582 and 1.32.
    4. **The abstract's doubling interval is too narrow.** It says 1.6–2.0 days; the growth rates
       in Table S1 give {np.log(2) / printed.high:.1f}–{np.log(2) / printed.low:.1f}.
    5. **Table S2 does not show the shares that were fitted.** It gives all votes ({votes}); the
       fit weights them by province and joins the first two ({weighted}).
""")
page.show_convergence({"The main fit": main.posterior, "The fit from 28 October": earlier.posterior})

# %% [markdown]
# ## Change it

# %%
page.show_parameters(growth_from="2022-11-12", growth_until="2022-11-24")
