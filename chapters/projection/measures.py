# %% [markdown]
# # Would any one measure have been enough?

# %% tags=["parameters"]
region = "China"  # China, Shanghai, Shanxi or Shandong; any name with your own tables
r0 = 3.9  # Reproduction number with no vaccination and nothing closed
infectious_days = 5.2  # Mean time infectious, if never admitted [days]
days = 181  # Length of the projection [days]
first_cases = "published"  # Their ages: published (half are infants) or even
contacts = "published"  # The contact matrix: published or corrected
ward_beds = None  # Respiratory beds; none scales China's by population [beds]
icu_beds = None  # Intensive-care beds; none scales China's by population [beds]
population_file = None  # Your own population by age [path]
contacts_file = None  # Your own contact matrices [path]
efficacy_file = None  # Your own vaccine efficacies [path]
risks_file = None  # Your own risks and vaccine refusal by age [path]
replicates = 200  # Simulations of each scenario
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.projection.scenario import Run

page = Page("projection/measures", Run, globals())
run = page.parameters

# %%
from omicron_china.book.text import change, number
from omicron_china.projection import burden, measures
from omicron_china.projection.figures import comparisons

waves = measures.single_measures(run)
table = measures.comparison(waves)
falls = {name: burden.fall(wave, waves["Baseline"]) for name, wave in waves.items()}
ratios = table.icu_ratio.drop("Baseline")
subunit = "the subunit booster's efficacy (marked \\*) is borrowed from an mRNA booster."

# %%
page.say(f"""
    Of the {len(ratios)} measures, **{(ratios <= 1).sum() or "none"}** would keep intensive care
    within capacity. The lowest peak is {number(ratios.min())} times capacity ({ratios.idxmin()}).
    Deaths are {change(falls["Vaccinate the elderly"].deaths)} if the elderly are vaccinated, and
    {change(falls["Close schools"].deaths)} if schools close.
""")

# %%
page.figure(
    "cai_fig4",
    comparisons.burden_under_measures(waves),
    "Totals under each measure: medians and 95% ranges.",
    alt="Bars of ward admissions, ICU admissions and deaths for the baseline and nine measures.",
    stand_in=subunit,
)

# %% [markdown]
# ## The measures
#
# {cite:t}`cai2022` change one thing at a time in [the baseline](baseline.ipynb).
#
# - **Vaccination.** Use a subunit vaccine for every booster, or vaccinate 97% of people aged 60+.
# - **Antivirals.** Treat a share $u$ of symptomatic cases aged 12+ with a drug of efficacy $e$,
#   which multiplies their risk of admission by $1 - ue$. Labels give $u \times e$.
# - **Distancing.** Remove the contacts made at school, or at school and work, for the whole
#   period. Or cut all contacts alike, to a lower R.
#
# Under the baseline's efficacies the two boosters prevent admission and death equally, so the type
# of booster matters only under [high immune escape](sensitivity.ipynb).
#
# Vaccines and antivirals make infection less dangerous. Distancing mostly makes it come later, and
# the projection stops on a fixed day. Where the table says that a wave is cut off, its total is not
# final: [What holds](findings.ipynb) runs those waves to their end.

# %%
page.figure(
    "cai_fig3",
    comparisons.demand_under_measures(waves),
    "Demand for beds: medians and 95% ranges. Panel c is the paper's inset, without its smoothing.",
    alt="Curves of ward and ICU demand under each measure, and the length of the ICU shortage.",
    stand_in=subunit,
)
page.table(
    "single_measures",
    table,
    "Each measure against the baseline, with 95% ranges.",
    stand_in=subunit,
    shown=measures.readable(table),
)

# %% [markdown]
# ## Published beside computed
#
# Each fall compares the medians of two scenarios.

# %%
claimed = {
    "elderly": "Vaccinate the elderly",
    "antiviral_50": "Antivirals 50% × 80%",
    "antiviral_100": "Antivirals 100% × 89%",
    "school_work": "Close schools and work",
    "r2": "R = 2.0",
}
for short, name in claimed.items():
    for outcome in burden.SEVERE:
        page.claim(f"cai_{short}_{outcome.removesuffix('_admissions')}", falls[name][outcome])
page.claim("cai_school_infections", falls["Close schools"].infections)
page.claim("cai_lowest_icu_ratio", *burden.peak_ratio(waves[ratios.idxmin()]))
page.show_claims()

# %% [markdown]
# ## Change it

# %%
page.show_parameters(days=365)
