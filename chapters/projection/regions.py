# %% [markdown]
# # Where would it have been worst?

# %% tags=["parameters"]
r0 = 3.9  # Reproduction number with no vaccination and nothing closed
infectious_days = 5.2  # Mean time infectious, if never admitted [days]
days = 181  # Length of the projection [days]
immune_escape = "low"  # Which vaccine efficacies to use: low or high
vaccinate_elderly = False  # Vaccinate 97% of people aged 60+
antiviral_uptake = 0.0  # Symptomatic cases aged 12+ who are treated [share]
contacts = "published"  # The contact matrix: published or corrected
efficacy_file = None  # Your own vaccine efficacies [path]
replicates = 200  # Simulations of each scenario
seed = 1  # Random seed

# %%
from omicron_china.book.page import Page
from omicron_china.projection.scenario import Run

page = Page("projection/regions", Run, globals())
run = page.parameters

# %%
from omicron_china.book.text import number
from omicron_china.projection import assumptions, burden, measures
from omicron_china.projection.figures import waves
from omicron_china.projection.scenario import REGIONS

regions = measures.variants(run, {name: {"region": name} for name in REGIONS})
deaths = {name: burden.rates_by_band(wave, "deaths").loc["All"] for name, wave in regions.items()}
ranked = sorted(REGIONS, key=lambda name: -deaths[name]["median"])
short = [name for name in REGIONS[1:] if burden.shortage_days(regions[name])]
assumed = "each region gets the national doses and beds scaled by its population."

# %%
page.say(f"""
    Deaths per 1,000 people are
    {", ".join(f"**{number(deaths[name]['median'])}** in {name}" for name in ranked)}.
    Intensive care runs short in {", ".join(short) or "none of the three regions"}.
""")

# %%
page.figure(
    "cai_fig2",
    waves.regional_rates(regions),
    "Burden per 1,000 people of each age: medians and 95% ranges.",
    alt="Bars of admissions and deaths by age band for China and three regions.",
    stand_in=assumed,
)

# %% [markdown]
# ## The question
#
# A national average hides how much places differ. {cite:t}`cai2022` ran [the model](model.ipynb)
# for Shanghai, an old city with few of its elderly vaccinated; Shandong, which had vaccinated
# most; and rural Shanxi. Each has its own ages and contacts.
#
# Their table of regional coverage and beds was not available to this project. We scale the
# unvaccinated share at 60+ to the coverage in their text (62% in Shanghai and 89.16% in Shandong),
# and give Shanxi the national share.

# %%
page.table("cai_table_regions", assumptions.region_table(run), "The regions on 1 March.", stand_in=assumed)
page.figure(
    "cai_ed3",
    waves.demand({name: regions[name] for name in REGIONS[1:]}),
    "Regional demand for beds against capacity.",
    alt="Ward and intensive-care demand in Shanghai, Shanxi and Shandong, with capacity dashed.",
    stand_in=assumed,
)

# %% [markdown]
# ## Published beside computed

# %%
page.claim(
    "cai_shanghai_deaths",
    *deaths["Shanghai"],
    reason="""Deaths turn on coverage at 70+, and we have Shanghai's only for 60+ as a whole.
    Scaling the national pattern puts most of the gap in the oldest group. This tests our stand-in
    more than it tests the paper.""",
)
page.claim("cai_shandong_deaths", *deaths["Shandong"])
page.show_claims()

# %% [markdown]
# ## Change it

# %%
page.show_parameters(vaccinate_elderly=True)
