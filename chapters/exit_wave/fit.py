# %% [markdown]
# # How fast was the December wave?

# %% tags=["parameters"]
cases_from = "2022-11-01"  # First day of official cases fitted; the last is 11 November [date]
reported_share = 1.0  # Infections that official testing found [share]
survey_shift = 0.0  # Survey answers moved from infected to uninfected [share]
uncertain_periods = False  # Fit the periods of Table S3 too
max_steps = 30_000  # Most MCMC steps; a fit stops once it has converged
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.exit_wave.parameters import Analysis

page = Page("exit_wave/fit", Analysis, globals())
run = page.parameters

# %%
from omicron_china.book.text import day, interval_table, ranged
from omicron_china.exit_wave import analysis, figures, fit, model
from omicron_china.methods.mcmc import summarise

wave = analysis.Wave(run)
outcomes, periods = summarise(wave.outcomes()), wave.by_period
after = periods.loc[analysis.PERIODS[-1]]
peak = model.DATES[analysis.DECEMBER[0] + round(outcomes["median"].prevalence_peak) - 1]

# %%
page.say(f"""
    Once zero-COVID ended on 7 December 2022, infections doubled every
    {ranged(after.loc["doubling"], "{:.1f}".format)} days. The model has
    **{ranged(outcomes.loc["december_attack"], "{:.0f}%".format)} of China infected in December**,
    with the most people infectious on {day(peak)}. That rests on one online survey and on everyone
    mixing alike; [the following pages](checks.ipynb) test both.
""")

# %%
page.figure(
    "goldberg_fig1",
    figures.overview(wave),
    """Medians and 95% intervals; a and b include the noise in the counts. Official cases fall below
    the model once testing winds down. The layout is inferred, as the main text was not available.""",
    alt="The fit to November's cases and December's survey, growth by period, and the wave.",
)

# %% [markdown]
# ## The question
#
# China eased its controls on 11 November 2022 and dropped most of them on 7 December. Mass testing
# stopped too, so the largest wave of the pandemic went almost uncounted. {cite:t}`goldberg2023`
# bridge the gap between two fixed points: the last reliable counts, and a survey on 26 December
# that asked people whether they had been infected.
#
# ## The model
#
# Everyone starts susceptible, and infection comes at the rate
#
# $$\lambda = \beta(t)\,\frac{I_P + I_S + A_1 + A_2}{N},$$
#
# where $\beta$ steps on the two dates. The model is a set of differential equations, one for each
# box below. Boxes in a row make a stay less variable than a single box would.

# %%
page.figure(
    "goldberg_fig2",
    figures.flow(two_groups=False),
    """The compartments; red ones transmit. After two latent stages, a share *f* go on to symptoms
    (IP before them, IS and RS1–3 with them) and the rest do not (A). A share *w* of all are also
    counted as cases after a wait.""",
    alt="A flow diagram from susceptible through exposed to symptomatic and asymptomatic paths.",
)
page.table("goldberg_table_s3", analysis.period_table(), "The periods, and the rates that follow.")
page.table(
    "goldberg_table_s2",
    fit.survey(),
    """The RenSheTong survey. The first three rows, weighted by provincial population, are the ones
    fitted. One share is missing from our copy of the table.""",
)

# %% [markdown]
# ## The fit
#
# The daily cases, and the survey's three shares times $N$, are each negative binomial with variance
# $m + m^2/\phi$. The priors are: $\beta_1$ and $\beta_3$ normal with mean 3 and sd 2;
# $\beta_2 - \beta_1$ exponential with mean 1; $1/\phi$ exponential with mean 0.2; $f$ uniform; and
# $E_0$, the people in each latent stage on 22 October, uniform up to ten times the first count.
#
# The growth rate $r$ is the leading eigenvalue of the infected compartments. The paper turns it into
# $R = (1 + 1.1\,r)^3$, which assumes a gamma generation interval with mean 3.3 days.

# %%
page.show_convergence({"The fit": wave.posterior})
page.figure(
    "goldberg_s1",
    figures.posteriors(wave),
    "Posterior distributions, with their medians.",
    alt="Six histograms, one for each fitted parameter.",
)
table = periods.drop("doubling", level="quantity")
page.table(
    "goldberg_table_s1",
    table,
    "Medians and 95% highest-density intervals; beta and r are per day.",
    shown=interval_table(table, "period", "quantity"),
)

# %% [markdown]
# ## Published beside computed

# %%
for number, period in enumerate(analysis.PERIODS, start=1):
    for name, quantity in {"beta": "beta", "growth": "r", "reproduction": "R"}.items():
        page.claim(f"goldberg_{name}{number}", *periods.loc[period, quantity])
page.claim("goldberg_doubling", *after.loc["doubling"])
page.claim("goldberg_december_attack", *outcomes.loc["december_attack"])
page.claim("goldberg_peak", *outcomes.loc["prevalence_peak"])
page.claim("goldberg_symptomatic_period", analysis.symptomatic_days())
page.show_claims()

# %% [markdown]
# ## Change it

# %%
page.show_parameters(survey_shift=0.3)
