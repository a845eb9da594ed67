"""What a reader can change about the projection."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from omicron_china.inputs.errors import InputError, unknown_name
from omicron_china.inputs.limits import MAX_DAYS, MAX_REPLICATE_DAYS
from omicron_china.inputs.parameters import Parameters, Replicates, Seed, Share, UserFile

REGIONS = ("China", "Shanghai", "Shanxi", "Shandong")
CAMPAIGN_START = date(2020, 11, 30)

Stay = Annotated[float, Field(ge=0.1, le=100)]
Beds = Annotated[int, Field(ge=1, le=10**9)]


class Scenario(Parameters):
    """One set of assumptions. The defaults are the baseline of Cai et al.

    Attributes:
        region: China, Shanghai, Shanxi or Shandong; any name if you give both a population file
            and a contacts file.
        r0: Reproduction number with no vaccination and nothing closed.
        latent_days: Mean days from infection to infectiousness.
        infectious_days: Mean days infectious, for those never admitted.
        days: Daily steps to simulate.
        start_date: The day of the first cases. Official doses are given until then.
        initial_infections: How many first cases there are.
        first_cases: ``"published"`` takes half from those still willing to be vaccinated, who by
            March 2022 are all infants; ``"even"`` spreads them over the age groups.
        immune_escape: ``"low"`` or ``"high"``; chooses the efficacies.
        booster: ``"inactivated"`` or ``"subunit"``, for every booster dose.
        booster_doses_per_day: National rate from the start date, scaled by population.
        booster_acceptance: Share who will take a booster.
        vaccinate_elderly: Leave only 3% of people aged 60+ unvaccinated.
        elderly_coverage: Share of people aged 60+ who accept vaccination; by default the region's.
        antiviral_uptake: Share of symptomatic cases aged 12+ who are treated.
        antiviral_efficacy: Share of their admissions that treatment prevents.
        closed: Any of ``"school"`` and ``"work"``.
        asymptomatic_infectiousness: Relative to a symptomatic case.
        child_susceptibility: At ages 0-17, relative to adults; by default drawn for each replicate.
        symptom_scale: Multiplies each age's risk of symptoms.
        contacts: The ``"published"`` or the ``"corrected"`` matrix.
        days_to_admission: Mean days infectious before admission.
        ward_stay_days: Mean stay on a ward, for survivors.
        fatal_ward_stay_days: Mean stay on a ward that ends in death.
        icu_stay_days: Mean stay in intensive care.
        ward_beds: Respiratory beds; by default the national number scaled by population.
        icu_beds: Intensive-care beds; by default the national number scaled by population.
        population_file: Your own population by age.
        contacts_file: Your own contact matrices.
        efficacy_file: Your own vaccine efficacies.
        risks_file: Your own risks and vaccine refusal by age.
    """

    region: str = "China"
    r0: float = Field(default=3.9, ge=0, le=30)
    latent_days: Stay = 1.2
    infectious_days: Stay = 5.2
    days: int = Field(default=181, ge=1, le=MAX_DAYS)
    start_date: date = Field(default=date(2022, 3, 1), ge=CAMPAIGN_START, le=date(2030, 12, 31))
    initial_infections: int = Field(default=20, ge=0, le=1_000_000)
    first_cases: Literal["published", "even"] = "published"
    immune_escape: Literal["low", "high"] = "low"
    booster: Literal["inactivated", "subunit"] = "inactivated"
    booster_doses_per_day: float = Field(default=5_000_000, ge=0, le=1_000_000_000)
    booster_acceptance: Share = 0.9
    vaccinate_elderly: bool = False
    elderly_coverage: Share | None = None
    antiviral_uptake: Share = 0
    antiviral_efficacy: Share = 0.8
    closed: tuple[Literal["school", "work"], ...] = ()
    asymptomatic_infectiousness: float = Field(default=1, ge=0, le=5)
    child_susceptibility: Annotated[float, Field(ge=0, le=5)] | None = None
    symptom_scale: float = Field(default=0.15, ge=0, le=0.9)
    contacts: Literal["published", "corrected"] = "published"
    days_to_admission: Stay = 2.2
    ward_stay_days: Stay = 6
    fatal_ward_stay_days: Stay = 8
    icu_stay_days: Stay = 8
    ward_beds: Beds | None = None
    icu_beds: Beds | None = None
    population_file: UserFile | None = None
    contacts_file: UserFile | None = None
    efficacy_file: UserFile | None = None
    risks_file: UserFile | None = None

    @field_validator("closed")
    @classmethod
    def _once_each(cls, closed: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(set(closed)))

    @field_validator("region")
    @classmethod
    def _in_any_case(cls, region: str) -> str:
        return region.title() if region.title() in REGIONS else region

    @model_validator(mode="after")
    def _has_tables(self) -> Self:
        if self.region not in REGIONS and not (self.population_file and self.contacts_file):
            advice = "For another place, give population_file and contacts_file."
            raise InputError(f"{unknown_name('region', self.region, REGIONS)} {advice}")
        return self


class Run(Scenario):
    """A scenario with the number of replicates and the seed: a projection notebook's parameters."""

    replicates: Replicates = 200
    seed: Seed = 1

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.replicates * self.days > MAX_REPLICATE_DAYS:
            raise InputError(
                f"replicates × days is {self.replicates * self.days:,}; the limit is {MAX_REPLICATE_DAYS:,}."
            )
        return self

    @property
    def scenario(self) -> Scenario:
        """The scenario alone."""
        return Scenario(**{name: getattr(self, name) for name in Scenario.model_fields})
