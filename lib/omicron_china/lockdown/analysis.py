"""What follows from a set of parameters: the share reported, and the gain from acting earlier."""

import numpy as np
import pandas as pd

from omicron_china.inputs import bundled
from omicron_china.lockdown import model
from omicron_china.lockdown.model import DATES, NAMES, Schedule
from omicron_china.methods.mcmc import Posterior
from omicron_china.methods.summaries import quantiles

LEAKS = (0, 0.01, 0.02, 0.05, 0.1)
START_DAYS = range(17)


def starting_on(schedule: Schedule, lockdown: int, testing: int) -> Schedule:
    """Return the schedule with both banks locking down on one day."""
    return schedule._replace(lockdown=(lockdown, lockdown), testing=testing)


def infections_by_start(theta: np.ndarray, schedule: Schedule) -> pd.DataFrame:
    """Return infections for each start of lockdown (rows) and of testing, 19 March to 4 April."""
    totals = [
        [model.infections(theta, starting_on(schedule, lockdown, testing)) for testing in START_DAYS]
        for lockdown in START_DAYS
    ]
    days = DATES[START_DAYS]
    return pd.DataFrame(totals, days.rename("lockdown"), days.rename("testing"))


def consequences(theta: np.ndarray, schedule: Schedule) -> dict[str, float]:
    """Return infections, the percentage reported, and the fall had both measures begun on 19 March."""
    reported, infections = model.mean_course(theta, schedule, len(DATES))
    early = model.infections(theta, starting_on(schedule, 0, 0))
    return {
        "infections": infections,
        "reported_percent": 100 * reported.sum() / infections,
        "early_infections": early,
        "early_fall_percent": 100 * (1 - early / infections),
    }


def thetas(posterior: Posterior, count: int = 4000) -> np.ndarray:
    """Return some posterior draws as ``theta``, a row each."""
    return np.ascontiguousarray(posterior.subsample(count)[list(NAMES)]).copy()


def posterior_consequences(posterior: Posterior, schedule: Schedule) -> pd.DataFrame:
    """Return ``consequences`` for each of some posterior draws, with its q."""
    return pd.DataFrame(
        [{"q": theta[model.Q]} | consequences(theta, schedule) for theta in thetas(posterior)]
    )


def predicted_reports(posterior: Posterior, schedule: Schedule, seed: int) -> np.ndarray:
    """Return counts by draw, day and bank, with the noise that the fit's own likelihood allows."""
    draws = thetas(posterior, 1000)
    rng = np.random.default_rng(seed)
    if "dispersion" not in posterior.draws:
        return np.concatenate(
            [model.simulate(theta, schedule, 1, int(rng.integers(2**32))) for theta in draws]
        )
    means = np.array([model.mean_course(theta, schedule, len(DATES))[0] for theta in draws])
    dispersion = posterior.subsample(1000).dispersion.to_numpy()[:, None, None]
    return rng.negative_binomial(dispersion, dispersion / (dispersion + means))


def covered_percent(predicted: np.ndarray, cases: np.ndarray) -> float:
    """Return the share of counts inside the predictions' 95% range."""
    low, high = np.quantile(predicted[:, : len(cases)], [0.025, 0.975], axis=0)
    return 100 * float(((low <= cases) & (cases <= high)).mean())


def prior_table() -> pd.DataFrame:
    """Return each parameter's meaning, with the paper's prior and ours."""
    table = bundled.table("parameters/lockdown").set_index("parameter")
    ours = "Uniform " + table.prior_low.map("{:,g}".format) + "-" + table.prior_high.map("{:,}".format)
    ours["tau2"], ours["dispersion"] = (
        "Uniform tau1-1",
        ours["dispersion"].replace("Uniform", "Log-uniform"),
    )
    return table[["meaning"]].assign(**{"prior in the paper": table.prior_in_paper, "prior here": ours})


def estimate_table(published: pd.DataFrame, fits: dict[str, Posterior]) -> pd.DataFrame:
    """Return each fit's medians, 95% intervals and diagnostics, under the published ones."""
    tables = {name: quantiles(fit.draws).join(fit.diagnostics) for name, fit in fits.items()}
    joined = pd.concat({"Published": published} | tables, names=["fit", "parameter"])
    return joined.rename(columns={"median": "estimate"}).reset_index()


def early_growth(draws: pd.DataFrame) -> np.ndarray:
    """Return the growth rate per day before lockdown, from the daily model's leading eigenvalue."""
    leaving, beta = draws.gamma + draws.tau1, draws.beta11 + draws.beta12
    gain = (np.sqrt((draws.sigma - leaving) ** 2 + 4 * draws.sigma * beta) - draws.sigma - leaving) / 2
    return np.log1p(gain).to_numpy()


def generation_days(draws: pd.DataFrame) -> np.ndarray:
    """Return the mean generation interval before lockdown."""
    return (1 / draws.sigma + 1 / (draws.gamma + draws.tau1)).to_numpy()
