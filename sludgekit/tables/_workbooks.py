"""From an xlsx workbook to rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

import openpyxl

from sludgekit.tables._errors import TableError, check_extent, check_size, listed, quoted
from sludgekit.tables._numbers import INVISIBLE, STORED, is_number

_LAST_ROW = 1_048_576


def workbook_rows(content: bytes, sheet: str | int | None, text: bool) -> list[list[str]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than a member declares, so the sum can be trusted.
            check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and other lost extras
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            with closing(book):
                return list(_records(_choose(book.worksheets, sheet), text))
    except (TableError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise TableError(
            "This is not an xlsx workbook, or it is damaged. Save it again as .xlsx or CSV UTF-8."
        ) from error


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is None:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        ranks = [_promise(sheet) for sheet in visible] if len(visible) > 1 else [0]
        best = [sheet for sheet, rank in zip(visible, ranks, strict=True) if rank == max(ranks)]
        if len(best) == 1 or max(ranks) == 0:
            return best[0]
        titles = listed([quoted(sheet.title) for sheet in best])
        raise TableError(f"Several sheets hold a table: {titles}. Give sheet={best[0].title!r}.")
    for sheet in sheets:
        if str(wanted).strip().casefold() == sheet.title.strip().casefold():
            return sheet
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    titles = listed([quoted(sheet.title) for sheet in sheets])
    raise TableError(f"There is no sheet {wanted!r}. The sheets, counted from 1, are {titles}.")


def _promise(sheet: Any) -> int:
    """0 for an empty sheet, 1 for a page of remarks, 2 for what may be a table."""
    rows = list(islice(filter(any, _records(sheet)), 50))
    tabular = sum(sum(map(bool, row)) > 1 or any(map(is_number, row)) for row in rows)
    return 2 if tabular > 1 else int(bool(rows))


def _records(sheet: Any, text: bool = False) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs declare a wrong extent, which would cut the table
    cells = 0
    for row in islice(sheet.iter_rows(), _LAST_ROW):
        cells += len(row)
        check_extent(cells, "cells")
        record = ["" if cell.value is None else _text(cell, text) for cell in row]
        while record and not record[-1]:
            record.pop()
        yield record


def _text(cell: Any, as_shown: bool) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return re.sub(f"[{INVISIBLE}]", "", str(value))
    if value != int(value) or abs(value) >= 1e15:
        return repr(value) + ("" if as_shown else STORED)
    style = cell.number_format
    return _as_displayed(int(value), style) if as_shown or not style.strip("0") else f"{value:.0f}"


def _as_displayed(number: int, style: str) -> str:
    """A whole number under a format that makes a label of it: "S"00000 shows 42 as S00042."""
    if re.search(r"\[[<>=]", style):
        raise TableError(f"{number} has the conditional format {style}. Save the sheet as CSV.")
    parts = re.findall(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|.', style.split(";")[0])
    places = [i for i, part in enumerate(parts) if part in ("0", "#", "General", "@")]
    if number < 0 or not places or {*parts} & {*".,%?/"}:
        return str(number)
    digits = str(number).zfill(parts.count("0"))
    shown = ["" if part[0] in "[_*" else part.strip('"').removeprefix("\\") for part in parts]
    for place in reversed(places[1:]):
        digits, shown[place] = digits[:-1], digits[-1:]
    shown[places[0]] = digits
    return "".join(shown).strip()
