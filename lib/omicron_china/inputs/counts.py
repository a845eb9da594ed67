"""Daily counts from a reader's file."""

import re
import warnings
from collections.abc import Sequence
from itertools import dropwhile, islice
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from omicron_china.inputs.dates import read_dates, readings
from omicron_china.inputs.errors import InputError, unknown_name
from omicron_china.inputs.files import Sheet, column_name, read_sheet
from omicron_china.inputs.limits import MAX_ROWS
from omicron_china.inputs.numbers import is_blank, looks_numeric, read_numbers
from omicron_china.inputs.parameters import Parameters

_DATE_NAMES = {"date", "day", "dates", "datum", "fecha", "日期", "时间", "报告日期"}
_TOTAL = re.compile(r"((grand|sub) ?-?)?(totals?|sum|all|overall)\b|合计|总计|累计|总数|小计|共计")


class CountsWarning(UserWarning):
    """The file was read, but may not mean what it was taken to mean."""


class Reading(Parameters):
    """The choices that ``read_counts`` will not make for the reader."""

    date_column: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    missing: Literal["refuse", "zero"] = "refuse"
    corrections: Literal["refuse", "spread"] = "refuse"
    cumulative: bool = False
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


def read_counts(path: str | Path, columns: Sequence[str] | None = None, **choices: Any) -> pd.DataFrame:
    """Read a CSV or ``.xlsx`` file into a row a day, indexed by date, oldest first.

    Column names are trimmed and lower-cased. Titles, empty rows, footnotes, a totals row and
    text columns are left out. Anything that could be read two ways raises ``InputError``, which
    names the row and the choice that settles it.

    Args:
        path: The file.
        columns: The columns to read, leaving out any that the file lacks. By default, every
            column of counts.
        date_column: The column of dates, if the file has several.
        date_order: ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates such as 05/03/2022.
        missing: ``"zero"`` takes a missing day or blank cell as no new counts.
        corrections: ``"spread"`` takes a negative count off the earlier days, in proportion.
        cumulative: True if the columns are running totals.
        decimal: ``"."`` or ``","``, for numbers such as 1.234.
        encoding: The text's encoding, if it is detected wrongly.
    """
    reading = Reading(**choices)
    sheet = read_sheet(path, reading.encoding)
    header, dated = _find_header(sheet, reading.date_column)
    names = [column_name(cell) for cell in sheet.rows[header]]
    body = _without_footer(_without_units(sheet.below(header)), dated)
    if not body:
        raise sheet.error("no row under the header has a date. Write dates as 2022-03-05.")
    days = read_dates(sheet, names[dated], _column(body, dated), reading.date_order)

    wanted = [column_name(name) for name in ([columns] if isinstance(columns, str) else columns or [])]
    counts = {}
    for position, name in enumerate(names):
        cells = _column(body, position)
        chosen = name in wanted if wanted else _holds_counts(sheet, name, cells)
        if position == dated or not chosen:
            continue
        if name in counts:
            raise sheet.error("two columns have this name; rename one.", header, name)
        counts[name] = _whole_numbers(sheet, name, cells, reading.decimal)
    if not counts and wanted:
        raise sheet.error(str(unknown_name("column", wanted[0], filter(None, names))))
    if not counts:
        raise sheet.error("no column beside the dates holds counts.")

    table = pd.DataFrame(counts, index=pd.DatetimeIndex(days, name="date").as_unit("ns"))
    rows = pd.Series(list(body), index=table.index).sort_index(kind="stable")
    every_day = _every_day(sheet, rows, reading)
    daily = {name: _daily(sheet, table[name].reindex(every_day), rows, reading) for name in table}
    table = pd.DataFrame(daily, index=every_day)
    table.attrs["headers"] = [name for name in names if name]
    return table


def _column(body: dict[int, list[str]], position: int) -> dict[int, str]:
    return {row: cells[position] for row, cells in body.items()}


def _find_header(sheet: Sheet, date_column: str | None) -> tuple[int, int]:
    """Return the header's row number and the position of the dates."""
    top = dict(islice(sheet.rows.items(), 100))
    dated = {row: {i for i, cell in enumerate(cells) if readings(cell)} for row, cells in top.items()}
    labelled = {
        row: [column_name(cell) for cell in cells]
        for row, cells in top.items()
        if len(cells) > 1 and not dated[row]
    }
    known = {column_name(date_column)} if date_column else _DATE_NAMES
    numbers = list(top)
    named = [(row, i) for row, names in labelled.items() for i, n in enumerate(names) if n in known]
    for row, position in named:
        if any(position in dated[later] for later in numbers if row < later):
            return row, position
    # Otherwise the header is the last row of words above the first two rows that have dates.
    for row, following in zip(numbers, [*numbers[1:], *numbers[-1:]], strict=True):
        positions = sorted(dated[row] & dated[following])
        above = [r for r, names in labelled.items() if r < row and not any(map(looks_numeric, names))]
        if positions and above:
            names = labelled[above[-1]]
            if date_column:
                raise sheet.error(str(unknown_name("date column", date_column, names)))
            positions = [position for position in positions if position < len(names)]
            if len(positions) == 1:
                return above[-1], positions[0]
            raise sheet.error(f"name the column of dates with date_column: {', '.join(names)}.")
    if named:
        return named[0]
    raise sheet.error("it needs a header row, a column of dates such as 2022-03-05, and counts.")


def _without_units(body: dict[int, list[str]]) -> dict[int, list[str]]:
    """Drop rows of words between the header and the first day, such as units."""
    return dict(dropwhile(lambda row: not re.search(r"\d", "".join(row[1])), body.items()))


def _without_footer(body: dict[int, list[str]], dated: int) -> dict[int, list[str]]:
    """Drop rows labelled as totals, and the notes and sums after the last day."""
    rows = {row: cells for row, cells in body.items() if not _TOTAL.match(cells[dated].lower())}
    while rows:
        last, cells = rows.popitem()
        has_date = bool(readings(cells[dated], serial_numbers=True))
        labelled = any(_TOTAL.fullmatch(cell.lower().rstrip(":")) for cell in cells)
        if has_date:
            is_day = not (labelled and _is_sum(cells, rows, dated))
        else:
            is_day = any(map(looks_numeric, cells)) and not labelled and not _is_sum(cells, rows, dated)
        if is_day:
            return rows | {last: cells}
    return rows


def _is_sum(cells: list[str], above: dict[int, list[str]], dated: int) -> bool:
    def value(cell: str) -> int:
        digits = re.sub(r"[.,]0{1,2}$|[^0-9-]", "", cell[:30])
        return int(digits) if re.fullmatch(r"-?[0-9]+", digits) else 0

    numeric = [i for i, cell in enumerate(cells) if i != dated and looks_numeric(cell)]
    # A mistyped date is an error to report, even if its counts happen to equal the sums.
    mistyped = re.search(r"\d", cells[dated]) and not readings(cells[dated])
    sums = (value(cells[i]) == sum(value(row[i]) for row in above.values()) for i in numeric)
    return len(above) > 1 and not mistyped and all(sums)


def _holds_counts(sheet: Sheet, name: str, cells: dict[int, str]) -> bool:
    filled = [cell for cell in cells.values() if not is_blank(cell)]
    numeric = [cell for cell in filled if looks_numeric(cell) and not readings(cell.replace(" ", "_"))]
    if not name or not numeric:
        return False
    fractions = sum(bool(re.search(r"[.,](?!\d{3}$)0*[1-9]\d*$|^0[.,]0*[1-9]", c)) for c in numeric)
    if 2 * len(numeric) < len(filled) or 2 * fractions > len(numeric):
        message = f"{sheet.name}: column {name!r} was left out, as most of it is not whole numbers."
        warnings.warn(message, CountsWarning, stacklevel=3)
        return False
    return True


def _whole_numbers(sheet: Sheet, name: str, cells: dict[int, str], decimal: str | None) -> list[float]:
    values = read_numbers(sheet, name, cells, whole=True, decimal=decimal)
    for row, value in zip(cells, values, strict=True):
        if value % 1 > 0:
            raise sheet.error(f"{cells[row]!r} is not a whole number.", row, name)
    return values


def _every_day(sheet: Sheet, rows: pd.Series, reading: Reading) -> pd.DatetimeIndex:
    """Return each day from the first to the last, refusing dates that are not a daily series."""
    days = rows.index
    if days.has_duplicates:
        day = days[days.duplicated()][0]
        first, second = rows[day].iloc[:2]
        raise sheet.error(f"{day:%Y-%m-%d} appears twice, in rows {first} and {second}; give a row a day.")
    gaps = np.diff(days.to_numpy().astype("datetime64[D]")).astype(int)
    if gaps.size and gaps.min() > 1:
        if np.median(gaps) == 7 or not (gaps % 7).any():
            raise sheet.error("its rows are a week apart; these methods need daily counts, not weekly.")
        if gaps.size > 1 and (gaps.min() == gaps.max() or gaps.min() >= 28):
            raise sheet.error(f"its rows are {gaps.min()} days apart; these methods need daily counts.")
    if gaps.sum() >= MAX_ROWS:
        raise sheet.error(f"its dates span {gaps.sum():,} days; the limit is {MAX_ROWS:,}.")
    every_day = pd.date_range(days[0], days[-1], name="date", unit="ns")
    absent = every_day.difference(days)
    if absent.size and reading.missing == "refuse":
        listed = ", ".join(absent[:5].strftime("%Y-%m-%d"))
        more = f" and {absent.size - 5:,} more days" if absent.size > 5 else ""
        raise sheet.error(f"a row is missing for {listed}{more}. Add it, or set missing='zero'.")
    return every_day


def _daily(sheet: Sheet, values: pd.Series, rows: pd.Series, reading: Reading) -> np.ndarray:
    """Return a column as new counts a day, none blank and none negative."""

    def problem(where: np.ndarray, cause: str) -> InputError:
        day = values.index[where.argmax()]
        return sheet.error(cause.format(day=f"{day:%Y-%m-%d}"), rows.get(day), str(values.name))

    blank = values.isna().to_numpy()
    if blank.any() and reading.missing == "refuse":
        raise problem(blank, "the count for {day} is blank. Fill it in, or set missing='zero'.")
    if reading.cumulative:
        daily = np.diff(values.ffill().fillna(0).to_numpy(np.int64), prepend=0)
    else:
        daily = values.fillna(0).to_numpy(np.int64)
        if _looks_cumulative(daily):
            warnings.warn(
                f"{sheet.name}: column {values.name!r} hardly ever falls, so it may hold running "
                "totals. It was read as daily counts; set cumulative=True to read it as totals.",
                CountsWarning,
                stacklevel=3,
            )
    totals = daily.cumsum()
    if (daily < 0).any() and reading.corrections == "refuse":
        cause = "the running total falls" if reading.cumulative else "the count is negative"
        advice = "Correct it, or set corrections='spread' to take it off the earlier days."
        raise problem(daily < 0, f"{cause} on {{day}}. {advice}")
    if (totals < 0).any():
        raise problem(totals < 0, "the correction on {day} is larger than all earlier counts.")
    return _spread_back(totals)


def _looks_cumulative(values: np.ndarray) -> bool:
    steps = np.diff(values)
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    return bool(rises >= 2 and falls <= rises / 15 and values[-1] >= 0.98 * values.max())


def _spread_back(totals: np.ndarray) -> np.ndarray:
    """Return daily counts from running totals, scaling down all that comes before each fall."""
    previous = np.concatenate([[0], totals[:-1]])
    shrink = np.where(totals < previous, totals / np.maximum(previous, 1), 1.0)
    later_shrink = np.append(np.cumprod(shrink[:0:-1])[::-1], 1.0)
    scaled = np.rint(totals * later_shrink).astype(np.int64)
    return np.diff(np.minimum.accumulate(scaled[::-1])[::-1], prepend=0)
