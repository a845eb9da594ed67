"""Shanghai's daily counts, with each person counted once."""

import pandas as pd

from omicron_china.inputs import bundled


def shanghai_counts() -> pd.DataFrame:
    """Return daily ``infections``, ``symptomatic`` cases, ``asymptomatic`` infections and ``deaths``.

    Someone first reported without symptoms is reported again if they develop them. They are taken
    off ``infections`` and ``asymptomatic`` on that second day.
    """
    reports = bundled.table("observed/shanghai_daily")
    asymptomatic = reports.asymptomatic - reports.reclassified
    counts = {"infections": reports.confirmed + asymptomatic, "symptomatic": reports.confirmed}
    return pd.DataFrame(counts | {"asymptomatic": asymptomatic, "deaths": reports.deaths})
