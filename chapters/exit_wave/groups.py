# %% [markdown]
# # What if some people mixed less?

# %% tags=["parameters"]
large_share = 0.35  # The low-contact group in panels a and c [share]
small_share = 0.2  # The low-contact group in panel b [share]
usual_contact = 0.1  # Transmission between groups in panels a and b [ratio]
rare_contact = 0.01  # Transmission between groups in panel c [ratio]
max_steps = 30_000  # Most MCMC steps; a fit stops once it has converged
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.exit_wave.parameters import Analysis, Groups

page = Page("exit_wave/groups", Groups, globals())
run = page.parameters

# %%
import pandas as pd
from omicron_china.book.text import interval_table
from omicron_china.exit_wave import analysis, figures

sampler = Analysis(max_steps=run.max_steps, seed=run.seed)
readings = {"Per head of each group": "group", "Per head of everyone": "everyone"}
waves = {
    name: analysis.two_group_waves(run, sampler.replace(contacts_over=reading))
    for name, reading in readings.items()
}
table = pd.concat({name: analysis.compare(fits) for name, fits in waves.items()}, names=["reading"])
attack = table.xs("attack_by_31_december", level="quantity")
ours, other = (attack["median"][name] for name in readings)
guess = "the paper's equations for two groups were not available; these are our reading."

# %%
page.say(f"""
    If part of the population mixed less and never saw the survey, the share infected by
    31 December is **{ours.min():.0f}–{ours.max():.0f}%**. Under another reading of the paper's
    model it is {other.min():.0f}–{other.max():.0f}%. The data say nothing about such a group, so
    they cannot choose among these fits.
""")

# %%
page.figure(
    "goldberg_s7",
    figures.waves_in_a_row(waves["Per head of each group"]),
    """Both groups together: medians and 95% intervals. Each title gives the low-contact share, and
    transmission between the groups relative to that within the high-contact one.""",
    alt="The December wave under three two-group models.",
    stand_in=guess,
)

# %% [markdown]
# ## The model
#
# An online survey reaches the young and urban best. {cite:t}`goldberg2023` therefore add to
# [their model](fit.ipynb) a second group, which transmits at half the rate and appears in neither
# the counts nor the survey. We take the force on group $i$ to be
#
# $$\lambda_i = \sum_j \beta_{ij}\,\frac{I_j}{N_j},$$
#
# start the outbreak in the high-contact group, and scale the survey to that group. The caption of
# the paper's panel c gives no share, so we reuse that of panel a. Dividing by the whole population
# in place of $N_j$ is just as consistent with the supplement, so we fit that too.

# %%
page.figure(
    "goldberg_s6",
    figures.flow(two_groups=True),
    "The model with a low-contact group. Red compartments of both groups contribute to each force.",
    alt="The flow diagram with a second, simpler chain for the low-contact group.",
)
page.table(
    "two_groups",
    attack,
    "Percentage infected by 31 December, with 95% intervals, under each reading.",
    stand_in=guess,
    shown=interval_table(attack, "fit", "reading"),
)
page.show_convergence(
    {
        f"**{name}**, {reading.lower()},": wave.posterior
        for reading, fits in waves.items()
        for name, wave in fits.items()
    }
)

# %% [markdown]
# ## Change it

# %%
page.show_parameters(large_share=0.5)
