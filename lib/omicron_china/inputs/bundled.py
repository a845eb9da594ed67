"""The tables and chapters that ship with the package."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the book inside the package; in a checkout it is at the top level.
ROOT = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parents[1]
DATA = ROOT / "data"
CHAPTERS = ROOT / "chapters"


def table(name: str) -> "pd.DataFrame":
    """Return a table under ``data/``, such as ``"observed/shanghai_daily"``.

    A first column named ``date`` becomes the index.
    """
    import pandas as pd

    frame = pd.read_csv(DATA / f"{name}.csv")
    if frame.columns[0] == "date":
        return frame.assign(date=pd.to_datetime(frame["date"])).set_index("date")
    return frame
