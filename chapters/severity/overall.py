# %% [markdown]
# # How severe was BA.2 in Shanghai?

# %% tags=["parameters"]
kit = "biogerm"  # Test kit whose misses are corrected for: biogerm, bioperfectus or perfect
onset_days = 3.48  # Mean time from infection to symptoms [days]
admission_days = 2.2  # Mean time from symptoms to admission [days]
death_days = 8.0  # Mean time from admission to death [days]
delay_shape = 2.0  # Gamma shape of each of those; 1 is exponential, and higher is less spread
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.severity.parameters import SEVERE_REPORTED, Assumptions

page = Page("severity/overall", Assumptions, globals())
run = page.parameters

# %%
import pandas as pd
from omicron_china.book import charts
from omicron_china.book.text import interval_table, number, percent
from omicron_china.inputs.claims import published_value
from omicron_china.severity import figures, overall

counts, ratios, rates = overall.totals(), overall.ratios(run), overall.rates(run)
crude_share, share = overall.asymptomatic_share(run)
shapes = overall.shape_table(run)
april = shapes["25 April"]
delays = "the delays are borrowed from other studies, and their shapes are assumed."
kits = "each kit's sensitivity is from a small published evaluation."

# %%
page.say(f"""
    Shanghai reported {counts.infections:,.0f} infections and {counts.deaths:,.0f} deaths. The risk
    of death for an infected person was **{number(ratios["median"].IFR, 2)}%**, and of severe illness
    {number(ratios["median"].ISR, 2)}%; {percent(100 * share.estimate.iloc[-1])} had no symptoms on
    record. While the outbreak lasted, the crude ratio was misleading: on 25 April, allowing for
    deaths yet to come multiplied it by {april[f"Gamma stages of shape {run.delay_shape:g}"] / april.iloc[0]:.1f}.
""")

# %%
running = {name: overall.running_ratio(run, name) for name in ("IFR", "sCFR")}
page.figure(
    "crude_and_adjusted",
    charts.crude_and_adjusted(
        {name: tuple(curve.loc["2022-04-10":] for curve in pair) for name, pair in running.items()}
    ),
    """The risk of death among infections (a) and symptomatic cases (b) as it stood each day, before
    correcting for the kit. The first deaths were reported on 17 April.""",
    alt="Crude and delay-adjusted fatality ratios, which start apart and meet by June.",
    stand_in=delays,
)

# %% [markdown]
# ## The question
#
# Most outbreaks miss their mild infections, which makes the disease look worse than it is.
# Shanghai tested all 25 million residents again and again, so {cite:t}`chen2022` could estimate
# risks per infection. We follow their preprint.

# %%
page.figure(
    "chen_s1",
    figures.epidemic_curve(),
    """Daily reports, with each person counted once. Shading marks periods of extra screening; the
    dates of single rounds were not available to this project.""",
    alt="Daily infections peaking in mid-April and deaths in late April, with the measures marked.",
)
page.figure(
    "chen_fig1",
    figures.spectrum(),
    "The spectrum of disease. Each arrow runs from a ratio's denominator to its numerator.",
    alt="A pyramid from infected to died, with arrows for the five ratios.",
)

# %% [markdown]
# ## The method
#
# Someone infected yesterday has not had time to die. The method of {cite:t}`garske2009` counts
# each case only by the chance $F$ that its outcome would have come by day $T$:
#
# $$\mathrm{IFR}(T) = \frac{D(T)}{\sum_{t \le T} F(T - t)\, C(t)}.$$
#
# $D$ is deaths so far and $C$ is daily infections. The paper calls $F$ a density; it has to be the
# cumulative distribution. The other four equations swap in severe or symptomatic cases. $C$ is by
# date of report, which comes after infection, so the adjustment is somewhat too large early on.
#
# Each delay is a sum of stages. As the paper does, we sample the stages, add them, and choose among
# three families by AIC and BIC. The denominators are then divided by 10,000 draws of the test's
# sensitivity.

# %%
page.table("chen_table_s1", overall.source_table(run), "The inputs and their sources.")
page.table("delays", overall.delay_table(run), "The fitted delays.", stand_in=delays)
page.table(
    "delay_shapes",
    shapes,
    "The IFR (%) on three dates, under delays of different spread and with no kit correction.",
)
page.figure(
    "chen_s2",
    charts.crude_and_adjusted(
        {"Share without symptoms": (crude_share.loc["2022-03-08":], share.loc["2022-03-08":])},
        from_zero=False,
    ),
    "The asymptomatic share as it stood each day.",
    alt="Crude and adjusted share of infections without symptoms, both settling near 91%.",
    stand_in=delays,
)

# %% [markdown]
# ## How sure are the ratios?
#
# Redrawing the kit's sensitivity alone gives the paper's intervals, so it seems that they leave
# out the chance in the counts themselves. The table adds it. Severe cases were reported only to
# 13 May; for 30 June we scale them by the growth in deaths.

# %%
intervals = pd.concat(
    {
        "13 May, kit only": overall.ratios(run, SEVERE_REPORTED),
        "30 June, kit only": ratios,
        "30 June, with sampling error": overall.ratios(run, sampling_error=True),
    },
    names=["estimate"],
)
page.table(
    "ratio_intervals",
    intervals,
    "The four ratios in %, with 95% intervals.",
    stand_in=kits,
    shown=interval_table(intervals, "ratio", "estimate"),
)
page.figure(
    "chen_s4",
    figures.by_kit(run, severity=False),
    "Population rates under each kit, with binomial 95% intervals. Only infections are corrected.",
    alt="Bars of infection, severe and death rates under two test kits and under none.",
    stand_in=kits,
)
page.figure(
    "chen_s5",
    figures.by_kit(run, severity=True),
    "The four ratios under each kit, with 95% intervals for its sensitivity.",
    alt="Bars of IFR, ISR, sCFR and sCSR under two test kits and under none.",
    stand_in=kits,
)

# %% [markdown]
# ## Published beside computed

# %%
for name in ("infections", "symptomatic", "asymptomatic", "deaths"):
    page.claim(f"chen_{name}", counts[name])
for name, rate in zip(("infection", "severe", "mortality"), rates.to_numpy(), strict=True):
    page.claim(f"chen_{name}_rate", *rate)
page.claim("chen_asymptomatic_share", *100 * share.iloc[-1])
needed = counts.severe * published_value("chen_scsr") / ratios["median"].sCSR
for name, ratio in ratios.iterrows():
    page.claim(
        f"chen_{name.lower()}",
        *ratio,
        reason=f"""The published value needs about {needed:,.0f} severe cases, while the paper's ISR
        and severe rate agree with our {counts.severe:,.0f}. They cannot all be right."""
        * (name == "sCSR"),
    )
page.show_claims()

# %% [markdown]
# ## Change it

# %%
page.show_parameters(kit="bioperfectus")
