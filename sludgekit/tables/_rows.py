"""Which rows below the header are data, and whether each was cut into the right cells."""

import re

import numpy as np
from numpy.typing import NDArray

from sludgekit.tables._errors import TableError, listed, place, quoted
from sludgekit.tables._grid import Grid, shown
from sludgekit.tables._layout import COMMENT, name_key
from sludgekit.tables._numbers import Kind, is_number
from sludgekit.tables._units import folded, is_unit

_SUMMARY = re.compile(
    r"(mean|average|avg|median|st(d|d? ?dev)|standard deviation|mittelwert|moyenne|promedio)\b.*"
    r"|((grand |sub)?totals?|sum|s\.?d|min(imum)?|max(imum)?|count|summe|gesamt|media)( ?\(.*)?",
    re.IGNORECASE,
)
_ONE_TABLE = "Give each table a sheet of its own, or put both under one header."


def check_lengths(names: list[str], width: int, body: Grid, text: bool) -> None:
    """One separator too many or too few moves every cell after it. The header has `width` cells."""
    if body.separator is None:
        return
    overflows = (body.cells[:, width:] != "").any(axis=1)
    last_used, long = body.cells[:, width - 1] != "", body.lengths > width
    if body.separator == "," and not last_used[~long].all():  # pushed into an optional last column
        overflows |= long & last_used
    for index in np.flatnonzero(overflows):
        cells = body.cells[index].tolist()
        remark = COMMENT.match(cells[0]) or not (text or any(map(is_number, cells)))
        if not remark and (body.separator == "," or any(map(is_number, cells[width:]))):
            line = body.separator.join(cells[: body.lengths[index]])
            raise TableError(
                f"Row {body.rows[index]} has {body.lengths[index]} cells, but the header has "
                f"{width}: {quoted(line)}. Name every column, and put quotes round a cell that "
                f"holds {body.separator!r}, such as a number with a decimal comma."
            )
    for column in range(1, width if body.separator == "," else 0):
        if names[column - 1] and not names[column] and any(map(str.isdigit, body.cells[:, column])):
            body.notes.append(
                f"Column {column + 1} has numbers but no name. If they are the decimals or the "
                f"thousands of {quoted(names[column - 1])}, put quotes round each whole number."
            )


def note_short_rows(body: Grid, reach: int) -> None:
    """Report the rows that end before the last column of numbers, which is the `reach`th."""
    if body.separator and (short := body.rows[body.lengths < reach]).size:
        body.notes.append(
            "Cells are missing, and were taken to be the last of the row, in row "
            f"{listed(short.astype(str).tolist())}."
        )


def data_rows(
    names: list[str], body: Grid, kinds: NDArray[np.int8], numeric: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Mark the rows that are data, and note the remarks, totals and repeated headers."""
    keep = np.ones(len(body.rows), dtype=bool)
    words = kinds == Kind.WORDS
    counted = np.asarray((kinds[:, numeric] >= Kind.PLAIN).any(axis=1))
    amid_data = np.maximum.accumulate(counted) & np.maximum.accumulate(counted[::-1])[::-1]
    misplaced = words[:, numeric].any(axis=1)
    first = (kinds != Kind.BLANK).argmax(axis=1)
    for index in np.flatnonzero(words[np.arange(len(first)), first] | misplaced):
        label = shown(body.cells[index, first[index]])
        summary = counted[index] and _SUMMARY.fullmatch(label.rstrip(":. "))
        comment = COMMENT.match(label)
        if not (summary or comment or misplaced[index] or label == names[first[index]]):
            continue
        cells = [shown(cell) for cell in body.cells[index]]
        pooled = ", and the rows below it were read as the same table" if amid_data[index] else ""
        if list(map(name_key, cells)) == list(map(name_key, names)):
            cause = f"repeats the header{pooled}"
        elif summary:
            cause = "marks a summary of other rows"
        elif comment or (misplaced[index] and np.count_nonzero(kinds[index]) == 1):
            cause = f"is a remark{pooled}"
        else:
            # Below a second header, rows could be in other units, or of another test altogether.
            columns = np.flatnonzero(words[index] & numeric)
            labels = {cells[column] for column in columns if cells[column][0].isalpha()}
            heads = amid_data[index] and not counted[index] and len(labels) > 1
            for column in columns:
                if heads or _looks_like_header(cells[column], names[column]):
                    where = place(body.rows[index], names[column], cells[column])
                    raise TableError(f"In {where} seems to start a second table. {_ONE_TABLE}")
            continue
        keep[index] = False
        body.notes.append(f"Row {body.rows[index]} was left out: {quoted(label)} {cause}.")
    return keep


def _looks_like_header(cell: str, name: str) -> bool:
    word, name_word = (re.split(r"\W", folded(text))[0] for text in (cell, name))
    return (bool(word) and word == name_word) or is_unit(cell.strip("()[]"))
