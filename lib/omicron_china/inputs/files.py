"""A reader's CSV or spreadsheet as rows of text, however it was saved."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from omicron_china.inputs.errors import InputError
from omicron_china.inputs.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from omicron_china.inputs.parameters import existing_file

# UTF-32's mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


@dataclass(frozen=True)
class Sheet:
    """A file's rows that are not empty, by the row number its reader would see."""

    name: str
    rows: dict[int, list[str]]
    separator: str = ""

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        """Return an error that says where in the file the cause lies."""
        place = self.name + (f", row {row}" if row else "")
        return InputError(f"{place}{f', column {column!r}' if column else ''}: {cause}")

    def below(self, header: int) -> dict[int, list[str]]:
        """Return the rows under a header, each as wide as it. A repeated header is left out."""
        names = self.rows[header]
        body = {}
        for number, cells in self.rows.items():
            if number <= header or cells == names:
                continue
            if any(cells[len(names) :]):
                raise self.error(
                    f"it has {len(cells)} cells and the header has {len(names)}. "
                    "Put a value that contains the separator in quotes.",
                    number,
                )
            body[number] = (cells + [""] * len(names))[: len(names)]
        if not body:
            raise self.error("there are no rows under the header.")
        return body


def column_name(text: str) -> str:
    """Return a header as it is matched: trimmed and in lower case."""
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def read_sheet(path: str | Path, encoding: str | None = None) -> Sheet:
    """Read delimited text or an ``.xlsx`` workbook, refusing one past the limits."""
    file = existing_file(path)
    try:
        content = file.read_bytes()
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("this is an old or encrypted workbook; save it as .xlsx or CSV.")
        if content.startswith(b"PK\x03\x04"):
            return Sheet(file.name, _workbook_rows(content))
        text = re.sub(r"\r+\n?", "\n", _decode(content, encoding))
        _within("rows", text.count("\n") - 1, MAX_ROWS)
        separator = _separator(text)
        _within("cells", text.count(separator), MAX_CELLS)
        return Sheet(file.name, _tidy(_split(text, separator, strict=True)), separator)
    except (InputError, OSError) as error:
        raise InputError(f"{file.name}: {error}") from None


def _within(what: str, found: int, limit: int) -> None:
    if found > limit:
        raise InputError(f"it has {found:,} {what}; the limit is {limit:,}.")


def _tidy(rows: Iterable[Iterable[Any]]) -> dict[int, list[str]]:
    tidy = {}
    for number, row in enumerate(rows, start=1):
        cells = ["" if cell is None else str(cell).translate(_INVISIBLE).strip() for cell in row]
        if any(cells):
            _within("columns", len(cells), MAX_COLUMNS)
            tidy[number] = cells
    if not tidy:
        raise InputError("it is empty.")
    return tidy


def _decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _encoding(content)
    try:
        text = content.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(f"it is not {encoding} text; give its encoding, or save it as UTF-8.") from None
    if "\0" in text.rstrip("\0"):
        raise InputError("it is not text; CSV and .xlsx files are accepted.")
    return text.rstrip("\0")


def _encoding(content: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return name
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > len(content[:4000]) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decodes(content, "utf-8"):
        return "utf-8"
    # Detectors have little to go on in a table of digits, so the two usual code pages come first.
    # Western text that happens to decode as Chinese gives rare characters, outside GB2312.
    sample = b"\n".join(islice((line for line in content.splitlines() if not line.isascii()), 200))
    if _decodes(content, "gb18030"):
        wide = [char for char in sample.decode("gb18030", "ignore") if not char.isascii()]
        if len("".join(wide).encode("gb2312", "ignore")) > len(wide):
            return "gb18030"
    if _decodes(content, "cp1252"):
        return "cp1252"
    guess = from_bytes(sample[:20_000]).best()
    return guess.encoding if guess else "utf-8"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _split(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    # Padding after a closing quote is harmless; a quote that never closes swallows rows.
    unpadded = re.sub(rf'" +(?=[{separator}\n])', '"', text)
    reader = csv.reader(io.StringIO(unpadded), delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not valid CSV ({error}); check its quotes.") from None


def _separator(text: str) -> str:
    """Return the separator that splits most of the first rows into the same number of cells."""

    def agreement(separator: str) -> int:
        widths = Counter(len(row) for row in islice(_split(text[:100_000], separator), 200))
        return max((rows for width, rows in widths.items() if width > 1), default=0)

    return max("\t;,|", key=agreement)


def _workbook_rows(content: bytes) -> dict[int, list[str]]:
    """Return the rows of the first visible sheet that holds a table."""
    try:
        _check_workbook_size(content)
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in workbook.worksheets:
                # The declared size can be far larger than what is filled in.
                sheet.reset_dimensions()
                rows: list[tuple[Any, ...]] = []
                for row in sheet.iter_rows(values_only=True):
                    _within("rows", len(rows), MAX_ROWS)
                    _within("columns", len(row), MAX_COLUMNS)
                    rows.append(row)
                filled = sum(sum(cell is not None for cell in row) > 1 for row in rows)
                if sheet.sheet_state == "visible" and filled > 1:
                    return _tidy(rows)
    except InputError:
        raise
    except Exception as error:  # openpyxl and zipfile raise many kinds on a damaged file.
        raise InputError(f"it cannot be read as an .xlsx workbook ({error}).") from None
    raise InputError("no sheet holds a table.")


def _check_workbook_size(content: bytes) -> None:
    """Measure a workbook before parsing it: a small file can unpack to a huge one."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        _within("bytes once unpacked", sum(part.file_size for part in parts), MAX_UNPACKED_BYTES)
        for part in parts:
            if "worksheets/" in part.filename:
                with archive.open(part) as file:
                    rows = cells = 0
                    while block := file.read(1 << 20):
                        rows += block.count(b"/row>") + block.count(b":row>")
                        cells += block.count(b"/c>") + block.count(b":c>")
                _within("rows", rows - 1, MAX_ROWS)
                _within("cells", cells, MAX_CELLS)
