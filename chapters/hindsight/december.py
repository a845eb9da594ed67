# %% [markdown]
# # The March projection against the December wave
#
# :::{note}
# This chapter is the book's own analysis. None of the four papers makes these comparisons, and they
# have not been peer reviewed.
# :::

# %% tags=["parameters"]
elderly_coverage = 0.866  # Fully vaccinated at 60+ (State Council, 13 December 2022) [share]
over_80_share = None  # China's people aged 70+ who are 80+; none takes Shanghai's [share]
short_infectious_days = 2.1  # Infectious period in the short-generation rerun [days]
replicates = 200  # Simulations of each scenario
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.hindsight.parameters import December

page = Page("hindsight/december", December, globals())
run = page.parameters

# %%
import pandas as pd
from omicron_china.book.text import count, interval_table, number
from omicron_china.exit_wave import analysis, model
from omicron_china.exit_wave.parameters import Analysis, Groups
from omicron_china.hindsight import estimates, figures
from omicron_china.methods.summaries import quantiles
from omicron_china.projection import burden, rerun
from omicron_china.projection.scenario import Run
from omicron_china.severity import overall, published
from omicron_china.severity.parameters import Assumptions

wave = analysis.Wave(Analysis(seed=run.seed))
exit_day = model.CHANGES[1]
growth = wave.after_exit().growth.to_numpy()
onsets = wave.onsets()[:, model.day_number(exit_day) + 3]

march = Run(replicates=run.replicates, seed=run.seed)
december = rerun.starting_on(march, "2022-11-20", run.elderly_coverage)
anchor = pd.Timestamp(exit_day) + pd.Timedelta(days=3)
short = december.replace(infectious_days=run.short_infectious_days)
projections = {
    "March, as published": [burden.project(march)],
    "December's vaccination": [burden.project(december)],
    "And December's growth": rerun.matched(december, growth, onsets, anchor),
    "And a short generation": rerun.matched(short, growth, onsets, anchor),
}
results = {name: rerun.outcomes(batches) for name, batches in projections.items()}
table = pd.concat({name: quantiles(rows) for name, rows in results.items()}, names=["run", "outcome"])
before, after = (table.loc[name] for name in ("March, as published", "And December's growth"))

# %%
page.say(f"""
    Rerun with December's vaccination and growth, the March model gives
    **{number(after["median"].deaths_millions)} million deaths**, against its original
    {number(before["median"].deaths_millions)} million. Two later national estimates are 1.4 million
    and, for ages 30+, 1.9 million, with wide intervals. The rerun's ICU peak is
    {number(after["median"].icu_peak_ratio)} times the capacity of 2020, against
    {number(before["median"].icu_peak_ratio)}.
""")

# %%
page.figure(
    "timeline",
    figures.timeline(
        projections["March, as published"][0].curve("infections"),
        quantiles(wave.new_infections(), model.DATES),
    ),
    """China's 2022: reported counts, modelled infections with 95% ranges, the main measures, and
    what each paper covers. The spring wave is the one that was prevented.""",
    alt="A timeline of 2022 with Shanghai's outbreak, the projected spring wave and December's.",
)

# %% [markdown]
# ## The projection, rerun for December
#
# We change [the projection](../projection/baseline.ipynb) in three steps.
#
# 1. **December's vaccination.** The campaign follows the official doses to 20 November, with more
#    of the elderly accepting one, and boosters go on at the official rate of that month.
# 2. **December's growth.** For each of 20 draws from [the exit-wave fit](../exit_wave/fit.ipynb), we
#    set R to give that draw's growth rate after 7 December, and the first cases to give its
#    infections on the 10th. The rerun therefore says nothing about the days before the 7th.
# 3. **A short generation.** The same growth needs a much lower R if people are infectious for less
#    time, as the exit-wave paper assumes.
#
# Nothing is tuned to deaths. Everything else stays as in March: risks from Hong Kong, no change in
# behaviour, and no extra deaths when the beds run out.

# %%
page.figure(
    "december_rerun",
    figures.reruns(
        {name: rerun.curves(projections[name]) for name in list(projections)[2:]},
        quantiles(wave.onsets(), model.DATES),
    ),
    "The two reruns at December's growth, beside the exit-wave fit: medians and 95% ranges.",
    alt="Daily infections and ICU demand through December and January in the two reruns.",
)
in_whole_days = table.copy()
in_whole_days.update(table.query("outcome in ['peak_day', 'wave_days']").round())
page.table(
    "december_outcomes",
    table,
    """Medians and 95% ranges, which leave out error in the risks of death. The attack rate counts
    first infections only. Each simulation's own ICU peak is used, which is a little above the peak
    of the median curve.""",
    shown=interval_table(in_whole_days.rename(rerun.LABELS), "outcome", "run"),
)

# %%
ceiling = rerun.deaths_if_all_infected(december)
page.say(f"""
    *A rough check.* Multiplying each age and vaccine stage by its risk of death, as if everyone
    were infected once on the first day, gives {count(ceiling)} deaths with no simulation at all.
    Once nearly everyone is infected, the toll depends on who is vaccinated, and speed matters mainly
    for the peak.
""")

# %% [markdown]
# ## Deaths, three ways
#
# The second way multiplies the exit wave's infections by [Shanghai's IFR](../severity/overall.ipynb).
# The third does so by age, with the published IFRs at 60–79 and 80+. The paper gives none under 60,
# so there we divide its mortality by its overall infection rate.

# %%
attack = wave.outcomes().attack_by_15_january.to_numpy() / 100
ifr = overall.ratio_draws(Assumptions(seed=run.seed), "IFR", sampling_error=True) / 100
people = estimates.china_by_age(run.over_80_share)
by_age = {
    "as vaccinated in Shanghai": published.fatality_by_age(),
    "as vaccinated in December": published.fatality_by_age(run.elderly_coverage),
}
spread = ifr / ifr.mean()
deaths = {
    "Projection: March": 1e6 * results["March, as published"].deaths_millions,
    "Projection: December rerun": 1e6 * results["And December's growth"].deaths_millions,
    "Exit wave × Shanghai's IFR": estimates.product(attack, ifr) * people.sum(),
} | {f"By age, {name}": estimates.product(attack, spread) * (risk @ people) for name, risk in by_age.items()}
drawn = figures.against_later_evidence(deaths, "deaths")
page.figure(
    "deaths_three_ways",
    drawn,
    """Our estimates with 95% ranges, beside later ones. By age, the range borrows the overall IFR's
    relative uncertainty. None of our ranges covers error in the models themselves.""",
    alt="Bars of deaths in millions from five calculations here and four outside sources.",
    stand_in="China's people aged 70+ are split at 80 as Shanghai's are, unless you give the share.",
)
ours = drawn[1].set_index("estimate").value

# %%
page.say(f"""
    Shanghai's IFR gives {number(ours.iloc[2])} million deaths, or {number(ours.iloc[3])} million by
    age. *A rough check:* 1.41 billion people at Shanghai's crude 588 in 627,115 is
    {count(people.sum() * overall.totals().deaths / overall.totals().infections)}.

    That IFR **may be a floor**. Shanghai had beds to spare and help from other provinces; in
    December the whole country fell ill at once. But it may also be too high, because most of
    Shanghai's oldest patients were unvaccinated. With {run.elderly_coverage:.0%} vaccinated at both
    60–79 and 80+, the same published risks give {number(ours.iloc[4])} million. That is a low
    figure, since coverage was worst at the highest ages. The evidence here does not settle which
    bias is larger, and agreement with the later estimates may be partly luck.
""")

# %% [markdown]
# ## How many were infected?

# %%
two_groups = analysis.two_group_waves(Groups(), Analysis(seed=run.seed))
fits = {"One group": wave} | {f"Two groups: {name}": fit for name, fit in two_groups.items()}
drawn = figures.against_later_evidence(
    {name: fit.outcomes().attack_by_15_january / 100 for name, fit in fits.items()}, "attack_rate"
)
page.figure(
    "attack_rates",
    drawn,
    "The share infected by 15 January 2023 in the exit-wave models, beside later estimates.",
    alt="Bars of attack rates from four model fits and five outside sources.",
    stand_in="the two-group equations are our reading of the paper.",
)
page.show_convergence({f"**{name}**": fit.posterior for name, fit in fits.items()})

# %%
modelled, later = (drawn[1].value[drawn[1].source == side] for side in ("this book", "later"))
r0 = wave.after_exit().own_r0.median()
page.say(f"""
    Later estimates run from {later.min():.0f}% to {later.max():.0f}%. One well-mixed population gives
    {modelled.iloc[0]:.0f}%, and two groups give {modelled[1:].min():.0f}–{modelled[1:].max():.0f}%.
    *A rough check:* the final-size equation at the model's R0 of {r0:.1f} gives
    {100 * estimates.final_size(r0):.0f}%. The gap suggests uneven mixing, but does not prove it:
    self-reports miss infections without symptoms, and several of these figures cover one province.
""")

# %%
page.table(
    "later_evidence",
    estimates.later_evidence(),
    "The outside estimates. Several were read only in abstracts or press reports; the CSV has links.",
    shown=estimates.later_evidence()[["study", "region", "period", "method"]],
)

# %% [markdown]
# ## Change it

# %%
page.show_parameters(elderly_coverage=0.97)
