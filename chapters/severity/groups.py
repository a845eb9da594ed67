# %% [markdown]
# # Severity by age and vaccination, and what holds

# %% tags=["parameters"]
table_file = None  # Your own counts by group and vaccination [path]
table_date = "2022-05-13"  # The day on which those counts stood [date]
counts_file = None  # Your outbreak's daily infections; none takes Shanghai's [path]
kit = "biogerm"  # Test kit whose misses are corrected for: biogerm, bioperfectus or perfect
onset_days = 3.48  # Mean time from infection to symptoms [days]
admission_days = 2.2  # Mean time from symptoms to admission [days]
death_days = 8.0  # Mean time from admission to death [days]
delay_shape = 2.0  # Gamma shape of each of those; 1 is exponential, and higher is less spread
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.severity.parameters import ByGroup

page = Page("severity/groups", ByGroup, globals())
run = page.parameters

# %%
from omicron_china.book.text import interval_table, number, plain, ranged_percent
from omicron_china.inputs.claims import claims, published_value
from omicron_china.severity import figures, groups, overall, published

estimates = groups.estimate_groups(run)
vaccinated, unvaccinated = (published_value(f"chen_ifr_80_{s}") for s in ("vaccinated", "unvaccinated"))
implied = published.implied_denominators()

# %%
page.say(f"""
    The paper finds the risk concentrated in the old: an infected person aged 80+ died with
    probability {unvaccinated:g}% if unvaccinated and {vaccinated:g}% if not. **We cannot recompute
    these**, because the counts by age were not available to this project. This page redraws them,
    checks them against each other, and runs the same estimator on any table that you have.
""")

# %%
page.figure(
    "chen_fig3",
    figures.ratios_by_age(run),
    """IFR and ISR with 95% intervals. The text gives no number for the empty rows; it calls the
    risk of death under 60 extremely low.""",
    alt="Published fatality and severity risks by age and vaccination, highest at 80 and over.",
)
page.figure(
    "chen_fig2",
    figures.rates_by_age(run),
    "Population rates with 95% intervals, where the text gives them.",
    alt="Published infection, severe and mortality rates by age, above the overall computed rates.",
)
page.unavailable(
    "chen_ifr_coverage",
    "It compares the IFR with vaccine coverage in other places, from a table in the appendix.",
)

# %% [markdown]
# ## The estimator, for your own table
#
# Each group gets [the same adjustment](overall.ipynb) as the whole city, on the assumption that all
# groups' infections had the same timing. [Your own inputs](../guide/own_inputs.md) gives the
# table's format. With no table, the page runs on the one row that we have.

# %%
source = plain(run.table_file.name) if run.table_file else "all of Shanghai on 13 May"
readable = interval_table(estimates, "measure", ["group", "vaccination"], "estimate")
readable.columns = readable.columns.map(", ".join)
page.table(
    "by_group",
    estimates,
    f"""Estimates in % for {source}, with 95% intervals for sampling error. A dash means that a group
    has no infections, or more outcomes than infections old enough to have one.""",
    stand_in="the delays and the kit's sensitivity are borrowed from other studies.",
    shown=readable.T.rename_axis("group") if run.table_file else readable,
)

# %% [markdown]
# ## Do the published values agree with each other?
#
# A rate and the width of its interval together reveal the counts behind them.

# %%
page.table(
    "implied_denominators",
    implied,
    "What the published mortality rates imply. Rounding swamps the youngest row.",
)

# %%
elderly = implied.loc["60-79"]
from_rates = published_value("chen_mortality_60_79") / published_value("chen_infection_rate_60_79") / 10
page.say(f"""
    At 60–79, mortality over the infection rate is {from_rates:.2f}%; the published IFR is
    {published_value("chen_ifr_60_79"):g}%. At 80+, the IFRs imply that
    {published.unvaccinated_share("ifr"):.0f}% of the infected were unvaccinated, and the ISRs
    {published.unvaccinated_share("isr"):.0f}%.
""")

# %%
for name, claim in claims().items():
    if claim.basis == "redrawn":
        page.claim(name)
page.show_claims()

# %% [markdown]
# ## What holds

# %%
counts, ratios, rates = overall.totals(), overall.ratios(run), overall.rates(run)
sampled = overall.ratios(run, sampling_error=True)
needed = counts.severe * published_value("chen_scsr") / ratios["median"].sCSR
page.say(f"""
    1. **The counts match the paper's exactly,** and the IFR is {number(ratios["median"].IFR, 2)}%
       against its 0.09%. That takes the tests to have found nearly every infection, which
       [the lockdown paper disputes](../hindsight/disagreements.ipynb).
    2. **The severe counts are inconsistent.** The published sCSR needs about {needed:,.0f} severe
       cases; the reported count, scaled to 30 June, is {counts.severe:,.0f}. The journal version
       {{cite:p}}`chen2022journal` raises the ISR to 0.27% but keeps the severe rate.
    3. **The infection rate of 2.74 per 100 includes the kit's correction,** though the Methods
       divide reported counts. Those give {100 * counts.infections / overall.population().sum():.2f};
       with the correction we get {rates["median"].iloc[0]:.2f}.
    4. **The denominators by age are not the census's.** The rates imply
       {implied["Deaths implied"].sum():.0f} deaths, close to the {counts.deaths:.0f} reported, but
       {elderly.iloc[1]:.2f} million people aged 60–79 where the census has {elderly.iloc[2]:.2f}
       million. On the census they would give {implied["Deaths on the census"].sum():.0f} deaths.
    5. **The ratios' intervals leave out sampling error.** With it, the IFR of
       {ranged_percent(ratios.loc["IFR"])} becomes {ranged_percent(sampled.loc["IFR"])}.
    6. **The "approximately 10-fold" protection at 80+ is {unvaccinated / vaccinated:.1f}-fold,** and
       is a crude ratio. The frailest may be the least likely to be vaccinated, so not all of it need
       be the vaccine's doing.
""")

# %% [markdown]
# ## Change it

# %%
page.show_parameters(death_days=14)
