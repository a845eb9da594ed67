# %% [markdown]
# # What holds: do the counts show how many were missed?

# %% tags=["parameters"]
pudong_lockdown = "2022-03-28"  # When the east bank locked down [date]
puxi_lockdown = "2022-04-01"  # When the west bank locked down [date]
blanket_testing = "2022-04-04"  # When the whole city started being tested [date]
leak = 0.0  # Cross-river transmission that remains under lockdown [share]
fit_until = "2022-04-21"  # Last day fitted [date]
max_steps = 40_000  # Most MCMC steps; a fit stops once it has converged
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.lockdown.parameters import Estimates, Refit

page = Page("lockdown/refit", Refit, globals())
run = page.parameters

# %%
import pandas as pd
from omicron_china import estimate_rt
from omicron_china.book import charts
from omicron_china.book.text import day, interval_table, number, percent, ranged
from omicron_china.inputs.claims import claims, published_value
from omicron_china.inputs.shanghai import shanghai_counts
from omicron_china.lockdown import analysis, figures, fit, model
from omicron_china.methods.delays import gamma_pmf
from omicron_china.methods.summaries import quantiles

schedule, cases = model.schedule_of(run), fit.counts_until(run.fit_until)
fits = {"Noisy reports": fit.refit(run), "Paper's likelihood": fit.refit(run, stochastic=True)}
follows = {name: analysis.posterior_consequences(one, schedule) for name, one in fits.items()}
main, strict = (quantiles(draws) for draws in follows.values())
profile = fit.profile(cases, schedule, (0.03, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 1))
middle = profile[profile.q.between(0.05, 0.6)]
spread = middle.log_likelihood.max() - middle.log_likelihood.min()

# %%
page.say(f"""
    **{"They do not." if spread < 1.92 else "Only in part."}** As q goes from 0.05 to 0.6, the share
    of infections reported goes from {middle.reported_percent.iloc[0]:.0f}% to
    {middle.reported_percent.iloc[-1]:.0f}%, while the log likelihood moves by {spread:.2f}; 1.92
    would be significant. Our refit puts that share at {ranged(main.loc["reported_percent"], "{:.0f}%".format)},
    where the paper says 21%. The saving from acting on 19 March is
    {ranged(main.loc["early_fall_percent"], "{:z.0f}%".format)}, where the paper says 5.7%.
""")

# %%
paper = {
    "q": published_value("hu_q"),
    "reported_percent": published_value("hu_reported_share"),
    "early_fall_percent": published_value("hu_early_reduction"),
}
page.figure(
    "q_profile",
    figures.undetermined(profile, follows["Noisy reports"], paper),
    """For each q, the best fit with all other parameters free (a), the share of infections reported
    (b), and the fall in infections had both measures begun on 19 March (c).""",
    alt="A profile likelihood over q, and the wide range of conclusions that go with it.",
)

# %% [markdown]
# ## Why
#
# In [this model](published.ipynb) the wave ends because it runs out of exposed people, of whom
# there are $qN$. The counts show only the infections that were found. Halve $q$ and double the
# chance of detection, and nearly the same counts appear. Something other than case counts, such as
# a survey of antibodies, is needed to tell the two apart.
#
# ## Two fits
#
# **Noisy reports**, our main fit, takes each count as negative binomial around the daily mean
# recursion, and estimates how noisy they are.
#
# **The paper's likelihood** allows only the model's own Poisson and binomial chance. We integrate
# out the hidden stocks with a Kalman filter, which treats them as Gaussian. In the tests, both fits
# recover the parameters of simulated outbreaks.
#
# The printed prior for $\gamma$, with mean 5, cannot be one for a probability. For it and for the
# starting values we take the ranges in the authors' released script, with $\gamma + \tau_2 \le 1$.
# We leave out its condition $\beta_{21} \le \beta_{11}$, which their own Table 3 breaks.

# %%
page.table("hu_table2", analysis.prior_table(), "Parameters and their priors.")
page.show_convergence({f"The fit with **{name.lower()}**": one for name, one in fits.items()})
printed = {name: claims()[f"hu_{name}"] for name in Estimates.model_fields}
printed = {name: {"estimate": c.published, "low": c.low, "high": c.high} for name, c in printed.items()}
printed = pd.DataFrame(printed).T.rename(columns={"estimate": "median"})
estimates = analysis.estimate_table(printed, fits)
page.table(
    "hu_table3",
    estimates,
    "The published means beside our medians, with 95% intervals. The CSV has each R-hat.",
    shown=interval_table(estimates, "parameter", "fit", "estimate"),
)
predicted = {name: analysis.predicted_reports(one, schedule, run.seed) for name, one in fits.items()}
covered = [analysis.covered_percent(reports, cases) for reports in predicted.values()]
page.figure(
    "two_fits",
    figures.two_fits(predicted, run.fit_until),
    "What each fit predicts, against the reports. Only days before the dotted line were fitted.",
    alt="Predictive ranges from the two fits on each bank, over the reported counts.",
)

# %%
page.say(f"""
    A 95% range should hold about 95% of the fitted counts. The main fit's holds
    {covered[0]:.0f}%, and that of the paper's likelihood **{covered[1]:.0f}%**. Real reports jump
    with the testing rounds, far more than that likelihood allows, so its narrow intervals cannot
    be trusted. It gives q = {ranged(strict.loc["q"])} and has
    {percent(strict["median"].reported_percent)} of infections reported, with γ at
    {number(fits["Paper's likelihood"].draws.gamma.median(), 2)} against a lower bound of 0.01.
""")

# %% [markdown]
# The paper's intervals are about as narrow, around a different point. Its script runs one MCMC
# chain, so there was no second chain to reveal slow mixing. Our filter is an approximation, and we
# cannot say from it exactly where their chain would have ended up.
#
# ## Published beside computed
#
# With intervals this wide, a median that lands within tolerance is weak support.

# %%
ours = quantiles(fits["Noisy reports"].draws)
for name in Estimates.model_fields:
    page.claim(
        f"hu_{name}",
        *ours.loc[name],
        reason="""The counts fix the growth rate and the size of the reported wave, not each
        parameter. Our fit allows for noisy reports, so its intervals are wide and its medians owe
        much to the priors.""",
    )
page.show_claims()

# %% [markdown]
# ## Rt without the model
#
# The renewal method of {cite:t}`cori2013` needs only the counts and a generation interval.

# %%
rt = estimate_rt(shanghai_counts().infections[:"2022-05-31"], gamma_pmf(3.3, 1.9, first_day=1))
rt = rt.loc["2022-03-19":]
page.figure(
    "shanghai_rt",
    charts.rt_curve(rt),
    f"""Shanghai's Rt over seven-day windows, with its 95% interval. From 19 March on, it is highest
    on {day(rt["mean"].idxmax())}, at {number(rt["mean"].max())}, and first below 1 on
    {day((rt["mean"] < 1).idxmax())}. One published estimate peaks at 2.74 on 21 March and falls
    below 1 on 18 April (Shanghai J Prev Med 2022, pp. 541–544).""",
    alt="Shanghai's reproduction number, about 2 in late March and below 1 from mid-April.",
    stand_in="a gamma generation interval with mean 3.3 days, as Goldberg et al. assume.",
)

# %% [markdown]
# ## What holds

# %%
daily, as_rates = (model.reproduction_numbers(dict(Estimates()), as_rates=flag) for flag in (False, True))
total, early = published_value("hu_infections"), published_value("hu_early_infections")
slower = fit.with_initial_values(Estimates(sigma=0.99))
continuous = model.continuous_cases(slower, model.schedule_of(Refit())).sum().sum()
page.say(f"""
    1. **The arithmetic holds.** The paper's totals follow from its Table 3, whose curve follows the
       counts well beyond the days fitted.
    2. **The 21% reported is one answer among many**, and so is the conclusion that acting earlier
       would have saved little. Our intervals for them are at the top of this page. The paper's are
       narrow because its likelihood leaves no room for noise in the reports.
    3. **R0 = {daily["Before lockdown"]:.1f} and Rc = {daily["With blanket testing"]:.1f} are right
       for the daily model,** but the printed formulas are not the ones used. They turn daily
       chances into rates, which gives {as_rates["Before lockdown"]:.2f} and
       {as_rates["With blanket testing"]:.2f}.
    4. **The figures come from the daily recursion,** though the text also says that they solve its
       differential equations. At σ = 1 those have an infinite rate. At σ = 0.99 they give
       {continuous:,.0f} reported cases, and no wave.
    5. **The saving is printed three ways:** 185,046, 5.7% and 5.9%. The paper's own totals give
       {total - early:,.0f}, which is {percent(100 * (1 - early / total))}.
""")

# %% [markdown]
# ## Change it

# %%
page.show_parameters(fit_until="2022-04-14")
