"""Numbers and readers' text, written so that a page or spreadsheet shows them as they are."""

import math
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def plain(text: object) -> str:
    """Escape text so that Markdown shows it and does not act on it."""
    one_line = " ".join(str(text).split())
    return re.sub(r"[\\`*_{}\[\]<>#|$&~!@:]", lambda mark: f"&#{ord(mark[0])};", one_line)


def number(value: float, figures: int = 3) -> str:
    """Write a number to so many significant figures, keeping all digits before the point."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    decimals = max(0, figures - 1 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}" if decimals < 10 else f"{value:.1e}"


def count(value: float) -> str:
    """Write a number of people for prose: "1.55 million", "70,400", "12"."""
    if not math.isfinite(value):
        return "–"
    rounded = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{number(rounded / size)} {word}"
    return f"{rounded:,.0f}"


def day(when: Any) -> str:
    """Write a date as "5 March"."""
    return f"{when.day} {when:%B}"


def to_csv(frame: "pd.DataFrame") -> bytes:
    """Return a table as CSV in which no text can be taken for a spreadsheet formula."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    safe = frame.rename(columns=inert)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            safe.isetitem(position, safe.iloc[:, position].map(inert))
    return safe.to_csv(index=False, float_format="%.12g", lineterminator="\n").encode()
