"""The compiled simulator. Each flow is a binomial draw from the stock at the start of the day.

Stocks are updated in place from the end of each chain to its start, so nobody moves twice in a day.
"""

import math
from typing import NamedTuple

import numpy as np

from omicron_china.methods.binomial import binomial, inlined, lean, uniform

# The stages of people who can be infected.
WILLING, NEVER, DOSE1_PENDING, DOSE1, DOSE2_DUE, DOSE2_PENDING, DOSE2 = range(7)
WANED, WANED_REFUSING, BOOSTER_PENDING, BOOSTER, BOOSTER_WANED, RECOVERED = range(7, 13)
STAGES = 13

# Stages with the same protection and vaccination status share one track through the disease.
TRACK_OF_STAGE = np.array([0, 0, 1, 2, 2, 2, 3, 4, 4, 5, 6, 7, 8])
TRACKS = 9

STATUSES = ("unvaccinated", "primary", "booster", "recovered")
UNVACCINATED, PRIMARY, BOOSTED, REINFECTED = range(4)
STATUS_OF_TRACK = np.array([UNVACCINATED] + [PRIMARY] * 4 + [BOOSTED] * 3 + [REINFECTED])

WARD, WARD_FATAL, ICU, ICU_FATAL = range(4)

OUTCOMES = (
    "infections",
    "symptomatic",
    "ward_admissions",
    "icu_admissions",
    "deaths",
    "ward",
    "icu",
)
INFECTIONS, SYMPTOMATIC, WARD_ADMISSIONS, ICU_ADMISSIONS, DEATHS, IN_WARD, IN_ICU = range(7)

# The daily chance that each mean wait ends.
TAKES_EFFECT, FALLS_DUE, WANES, IMMUNITY_LAPSES = (-math.expm1(-1 / d) for d in (14, 7, 180, 900))


class Campaign(NamedTuple):
    """Who can be vaccinated and the doses on offer, with days counted from the campaign's start."""

    willing: np.ndarray  # [age]
    never: np.ndarray  # [age]
    primary_from: np.ndarray  # [age]
    booster_from: np.ndarray  # [age]
    primary_doses: np.ndarray  # [day]
    booster_doses: np.ndarray  # [day]
    booster_refusal: float


class Disease(NamedTuple):
    """Transmission and the course of an infection. Each ``p_`` is a probability."""

    contacts_per_head: np.ndarray  # [age, contact's age]: C_ij / N_j
    susceptibility: np.ndarray  # [track]
    p_symptoms: np.ndarray  # [age, track]
    p_admission: np.ndarray  # [age, track]
    p_icu: np.ndarray  # [age]
    p_ward_death: np.ndarray  # [age, track]
    p_icu_death: np.ndarray  # [age, track]
    p_onset: float
    p_recovery: float
    p_admitted: float
    p_discharge: np.ndarray  # [kind of stay]
    infectiousness: np.ndarray  # [track]
    # The never-admitted are pooled when they transmit alike and go to the same place afterwards.
    pool: np.ndarray  # [track, has symptoms]
    pool_infectiousness: np.ndarray  # [pool]
    pool_status: np.ndarray  # [pool]


class State(NamedTuple):
    """Everyone, by age group."""

    uninfected: np.ndarray  # [age, stage]
    latent: np.ndarray  # [age, track]
    infectious: np.ndarray  # [age, pool]
    awaiting_bed: np.ndarray  # [age, track]
    in_bed: np.ndarray  # [age, status, kind of stay]
    removed: np.ndarray  # [age, status]: survivors who cannot now be infected
    dead: np.ndarray  # [age]


def empty_state(ages: int, pools: int) -> State:
    """Return a state with nobody in it."""
    shapes = [(STAGES,), (TRACKS,), (pools,), (TRACKS,), (len(STATUSES), 4), (len(STATUSES),), ()]
    return State(*(np.zeros((ages, *shape), np.int64) for shape in shapes))


@inlined
def _take(stream: np.ndarray, stock: np.ndarray, index: int, p: float) -> int:
    """Remove each person in ``stock[index]`` with probability ``p``; return how many left."""
    leaving = binomial(stream, stock[index], p)
    stock[index] -= leaving
    return leaving


@lean
def _wait_between_stages(stream: np.ndarray, people: np.ndarray, booster_refusal: float) -> None:
    people[BOOSTER_WANED] += _take(stream, people, BOOSTER, WANES)
    people[BOOSTER] += _take(stream, people, BOOSTER_PENDING, TAKES_EFFECT)
    n_waned = _take(stream, people, DOSE2, WANES)
    n_refusing = binomial(stream, n_waned, booster_refusal)
    people[WANED] += n_waned - n_refusing
    people[WANED_REFUSING] += n_refusing
    people[DOSE2] += _take(stream, people, DOSE2_PENDING, TAKES_EFFECT)
    people[DOSE2_DUE] += _take(stream, people, DOSE1, FALLS_DUE)
    people[DOSE1] += _take(stream, people, DOSE1_PENDING, TAKES_EFFECT)


@lean
def _share_doses(
    people: np.ndarray, source: int, target: int, doses: int, open_from: np.ndarray, day: int
) -> int:
    """Share doses among age groups in proportion to those waiting; return the doses left over."""
    waiting = 0
    for age in range(len(people)):
        waiting += people[age, source] * (open_from[age] <= day)
    if waiting == 0 or doses == 0:
        return doses
    served = min(doses / waiting, 1.0)
    # Rounding the running total, not each group, gives out whole doses and loses none.
    queued = given = 0
    for age in range(len(people)):
        if open_from[age] <= day:
            queued += people[age, source]
            n_dosed = min(int(queued * served + 0.5) - given, people[age, source])
            people[age, source] -= n_dosed
            people[age, target] += n_dosed
            given += n_dosed
    return doses - given


@lean
def _vaccinate(campaign: Campaign, people: np.ndarray, day: int) -> None:
    _share_doses(
        people, WANED, BOOSTER_PENDING, campaign.booster_doses[day], campaign.booster_from, day
    )
    doses = campaign.primary_doses[day]
    doses = _share_doses(people, DOSE2_DUE, DOSE2_PENDING, doses, campaign.primary_from, day)
    _share_doses(people, WILLING, DOSE1_PENDING, doses, campaign.primary_from, day)


@lean
def run_campaign(
    stream: np.ndarray, campaign: Campaign, people: np.ndarray, first: int, last: int
) -> None:
    """Vaccinate from day ``first`` up to day ``last``, with no transmission."""
    if first == 0:
        for age in range(len(people)):
            people[age, WILLING], people[age, NEVER] = campaign.willing[age], campaign.never[age]
    for day in range(first, last):
        for age in range(len(people)):
            _wait_between_stages(stream, people[age], campaign.booster_refusal)
        _vaccinate(campaign, people, day)


@lean
def seed_cases(stream: np.ndarray, disease: Disease, state: State, cases: int, even: bool) -> int:
    """Make unvaccinated people infectious; return how many cases found nobody to be."""
    people, ages = state.uninfected, len(state.uninfected)
    unvaccinated = people[:, WILLING].sum() + people[:, NEVER].sum()
    for _ in range(min(cases, unvaccinated)):
        stage = WILLING if uniform(stream) < 0.5 else NEVER
        if people[:, stage].sum() == 0:
            stage = WILLING + NEVER - stage
        while True:
            age = int(uniform(stream) * ages)
            if even:
                stage = NEVER if people[age, NEVER] > 0 else WILLING
            if people[age, stage] > 0:
                break
        people[age, stage] -= 1
        state.infectious[age, disease.pool[TRACK_OF_STAGE[stage], 1]] += 1
    return max(cases - unvaccinated, 0)


@inlined
def _leave_hospital(
    stream: np.ndarray, disease: Disease, state: State, age: int, flows: np.ndarray
) -> None:
    for status in range(len(STATUSES)):
        beds, p = state.in_bed[age, status], disease.p_discharge
        n_home = _take(stream, beds, WARD, p[WARD]) + _take(stream, beds, ICU, p[ICU])
        n_dead = _take(stream, beds, WARD_FATAL, p[WARD_FATAL])
        n_dead += _take(stream, beds, ICU_FATAL, p[ICU_FATAL])
        state.removed[age, status] += n_home
        state.dead[age] += n_dead
        flows[status, DEATHS] = n_dead


@inlined
def _admit(stream: np.ndarray, disease: Disease, state: State, age: int, flows: np.ndarray) -> None:
    for track in range(TRACKS):
        n_admitted = _take(stream, state.awaiting_bed[age], track, disease.p_admitted)
        n_icu = binomial(stream, n_admitted, disease.p_icu[age])
        n_ward = n_admitted - n_icu
        n_ward_fatal = binomial(stream, n_ward, disease.p_ward_death[age, track])
        n_icu_fatal = binomial(stream, n_icu, disease.p_icu_death[age, track])
        status = STATUS_OF_TRACK[track]
        beds = state.in_bed[age, status]
        beds[WARD] += n_ward - n_ward_fatal
        beds[WARD_FATAL] += n_ward_fatal
        beds[ICU] += n_icu - n_icu_fatal
        beds[ICU_FATAL] += n_icu_fatal
        flows[status, WARD_ADMISSIONS] += n_ward
        flows[status, ICU_ADMISSIONS] += n_icu
    for status in range(len(STATUSES)):
        beds = state.in_bed[age, status]
        flows[status, IN_WARD] = beds[WARD] + beds[WARD_FATAL]
        flows[status, IN_ICU] = beds[ICU] + beds[ICU_FATAL]


@inlined
def _recover_or_fall_ill(
    stream: np.ndarray, disease: Disease, state: State, age: int, flows: np.ndarray
) -> None:
    infectious = state.infectious[age]
    for pool in range(len(infectious)):
        n_recovered = _take(stream, infectious, pool, disease.p_recovery)
        state.removed[age, disease.pool_status[pool]] += n_recovered
    for track in range(TRACKS):
        n_onset = _take(stream, state.latent[age], track, disease.p_onset)
        n_symptomatic = binomial(stream, n_onset, disease.p_symptoms[age, track])
        n_severe = binomial(stream, n_symptomatic, disease.p_admission[age, track])
        infectious[disease.pool[track, 0]] += n_onset - n_symptomatic
        infectious[disease.pool[track, 1]] += n_symptomatic - n_severe
        state.awaiting_bed[age, track] += n_severe
        flows[STATUS_OF_TRACK[track], INFECTIONS] += n_onset
        flows[STATUS_OF_TRACK[track], SYMPTOMATIC] += n_symptomatic


@inlined
def _infect(stream: np.ndarray, disease: Disease, state: State, age: int, force: float) -> None:
    people = state.uninfected[age]
    susceptibility, p_infection = -1.0, 0.0
    for stage in range(STAGES):
        track = TRACK_OF_STAGE[stage]
        if disease.susceptibility[track] != susceptibility:  # Neighbouring stages often share it.
            susceptibility = disease.susceptibility[track]
            p_infection = -math.expm1(-force * susceptibility)
        state.latent[age, track] += _take(stream, people, stage, p_infection)


@lean
def step(
    stream: np.ndarray,
    campaign: Campaign,
    disease: Disease,
    state: State,
    transmission: np.ndarray,
    day: int,
    flows: np.ndarray,
    spreaders: np.ndarray,
) -> None:
    """Advance one day, adding its events to ``flows[age, status, outcome]``.

    ``transmission[i]`` is beta times the susceptibility of age i; ``spreaders`` is working space.
    """
    ages = len(transmission)
    for age in range(ages):
        spreaders[age] = _dot(state.infectious[age], disease.pool_infectiousness)
        spreaders[age] += _dot(state.awaiting_bed[age], disease.infectiousness)
    for age in range(ages):
        force = transmission[age] * _dot(disease.contacts_per_head[age], spreaders)
        n_lapsed = _take(stream, state.removed[age], REINFECTED, IMMUNITY_LAPSES)
        _leave_hospital(stream, disease, state, age, flows[age])
        _admit(stream, disease, state, age, flows[age])
        _recover_or_fall_ill(stream, disease, state, age, flows[age])
        _infect(stream, disease, state, age, force)
        _wait_between_stages(stream, state.uninfected[age], campaign.booster_refusal)
        # Unvaccinated survivors can be reinfected from tomorrow; vaccinated ones never are.
        state.uninfected[age, RECOVERED] += n_lapsed + state.removed[age, UNVACCINATED]
        state.removed[age, UNVACCINATED] = 0
    _vaccinate(campaign, state.uninfected, day)


@inlined
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@lean
def run_wave(
    stream: np.ndarray,
    campaign: Campaign,
    disease: Disease,
    state: State,
    transmission: np.ndarray,
    first: int,
    flows: np.ndarray,
    spreaders: np.ndarray,
    by_day: np.ndarray,
    by_group: np.ndarray,
) -> None:
    """Fill ``flows[day, age, status, outcome]``, and its sums over groups and over days."""
    for day in range(len(flows)):
        today = flows[day]
        step(stream, campaign, disease, state, transmission, first + day, today, spreaders)
        for age in range(len(today)):
            for status in range(len(STATUSES)):
                for outcome in range(len(OUTCOMES)):
                    by_day[day, outcome] += today[age, status, outcome]
                    by_group[age, status, outcome] += today[age, status, outcome]
