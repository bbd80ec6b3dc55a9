"""From a file's rows to a `Sheet`: the header, then each row below it as data or as a remark."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat, zip_longest

import numpy as np

from sludgekit._core.spellings import is_unit
from sludgekit.tables import _layout, _sources
from sludgekit.tables._clocks import is_clock
from sludgekit.tables._errors import TableError, check_extent, listed, place, quoted
from sludgekit.tables._layout import COMMENT
from sludgekit.tables._names import WRAPPING, Cells, distinct, folded, name_key, names_of
from sludgekit.tables._numbers import Kind, is_number, is_numeric, kind_of, kinds_of, shown
from sludgekit.tables._sheet import Sheet

Row = tuple[int, Cells]

_HEAD = 200  # the rows that show how the sheet is laid out
_CELLS_AT_A_TIME = 200_000
_NOT_NUMERALS = re.compile(r"[^-+\d.,: \x01]")
_SUMMARY = re.compile(
    r"(mean|average|avg|median|st(d|d? ?dev)|standard deviation|mittelwert|moyenne|promedio)\b.*"
    r"|((grand |sub)?totals?|sum|s\.?d|min(imum)?|max(imum)?|count|summe|gesamt|media)( ?\(.*)?",
    re.IGNORECASE,
)


def load(
    source: _sources.Source,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: _layout.Header = None,
    text: bool = False,
    needs_header: bool = False,
) -> Sheet:
    if isinstance(source, _sources.Picked):
        decimal = decimal or source.settings.get("decimal") or None
        sheet = sheet or source.settings.get("sheet") or None
    if decimal not in (None, ".", ","):
        raise TableError(f'decimal must be "." or ",", not {decimal!r}')
    records = _sources.records(source, encoding, sheet, text)
    trimmed = (list(map(str.strip, row)) for row in records.rows)
    rows = ((number, cells) for number, cells in enumerate(trimmed, start=1) if any(cells))
    head = list(islice(rows, _HEAD + (max(header, 0) if isinstance(header, int) else 0)))
    if not head:
        raise TableError("The sheet is empty.")
    width = max(len(cells) for _, cells in head)
    check_extent(len(head) * width, "cells")
    grid = [cells + [""] * (width - len(cells)) for _, cells in head]
    numbers = [number for number, _ in head]
    at = _layout.header_rows(grid, numbers, header, text)
    if not at and header is None and needs_header:
        raise TableError(
            "No header was found above the numbers. Give header=0 to read every row as data, "
            "or put a row of column names above them."
        )
    top, start = (at[0], at[-1] + 1) if at else (0, 0)
    if start == len(head):
        raise TableError(f"There is no data below the header in row {numbers[top]}.")

    titles = tuple(c for row in grid[:top] if not any(map(is_number, row)) for c in row if c)
    result = Sheet(separator=records.separator, titles=titles, given=decimal)
    body = _Body(result, [head[i][1] for i in at], head[start:], text)
    columns = _columns(body.data(chain(head[start:], rows)), len(body.names))
    if not result.rows.size:
        raise TableError(f"There is no data below the header. {listed(result.notes_on([]), ' ')}")
    named = [*body.names, *[[""]] * (len(columns) - len(body.names))]
    used = [i for i, column in enumerate(columns) if named[i][0] or column.strip("\0")]
    names = distinct([named[i][0] or f"column {i + 1}" for i in used])
    for name, i in zip(names, used, strict=True):
        result.columns[name], result.aliases[name] = columns[i], named[i][1:]

    notes = records.notes
    if at and all(is_number(cell) for cell in grid[top] if cell):
        notes.append(f"Row {numbers[top]} holds only numbers. If they are data, give header=0.")
    elif header is None and not text and top and _could_be_names(head[top - 1], head[top]):
        both = (numbers[top - 1], numbers[top])
        notes.append(f"Row {both[0]} was taken as a title. If it holds names, give header={both}.")
    # A wrong code page changes no number, so its note is on no column in particular.
    result.notes += [("" if note.startswith(_sources.NOT_UTF8) else None, note) for note in notes]
    return result


def _could_be_names(above: Row, header: Row) -> bool:
    same_columns = list(map(bool, above[1])) == list(map(bool, header[1]))
    plain = not COMMENT.match(above[1][0]) and not re.search(r"[\d:]", "".join(above[1]))
    return above[0] + 1 == header[0] and len(header[1]) > 1 and same_columns and plain


def _columns(rows: Iterator[Cells], width: int) -> list[str]:
    """Turn the rows on their side a block at a time, so that few cells are ever strings."""
    done, blocks = 0, []
    while block := list(islice(rows, min(500, _CELLS_AT_A_TIME // width))):
        turned = ["\0".join(cells) for cells in zip_longest(*block, fillvalue="")]
        done += len(block)
        width = max(width, len(turned))
        check_extent(done * width, "cells")
        blocks.append(chain(turned, repeat("\0" * (len(block) - 1))))  # then empty columns
    return ["\0".join(map(next, blocks)) for _ in range(width)]


class _Body:
    """Judges the rows below a header, by what the first of them show of its columns."""

    def __init__(self, sheet: Sheet, header: list[Cells], head: list[Row], text: bool) -> None:
        self.sheet, self.text = sheet, text
        self.second_table: str | None = None
        first = [cells for _, cells in head]
        self.width = max(map(len, header or first))
        padded = [cells + [""] * (self.width - len(cells)) for cells in header or [[]]]
        self.names = names_of(padded)
        self.header = [[name_key(shown(cell)) for cell in cells if cell] for cells in header]
        columns = list(zip_longest(*first, fillvalue=""))[: self.width]
        kinds = [] if text else list(map(kinds_of, columns))
        self.numeric = [i for i, k in enumerate(kinds) if is_numeric(k) and k.max() >= Kind.BOUND]
        self.timed = not text and 2 * sum(map(is_clock, columns[0])) > len(first)
        fitting = (cells[self.width - 1 :] for cells in first if len(cells) <= self.width)
        self.last_is_optional = not all(map(any, fitting))
        for i in range(1, len(columns) if sheet.separator == "," else 0):
            before = self.names[i - 1][0]
            if before and not self.names[i][0] and any(map(str.isdigit, columns[i])):
                note = (
                    f"Column {i + 1} has numbers but no name. If they are the decimals or the "
                    f"thousands of {quoted(before)}, put quotes round each whole number."
                )
                sheet.notes.append((before, note))

    def data(self, rows: Iterable[Row]) -> Iterator[Cells]:
        """The rows that are data. The sheet is told their numbers, and of the others."""
        sheet, kept, short, left_out = self.sheet, array("q"), [], {}
        reach = max(self.numeric, default=0) + 1 if sheet.separator else 0
        for number, cells in rows:
            if len(cells) > self.width and sheet.separator:
                self._check_length(number, cells)
            if _NOT_NUMERALS.search("".join(cells)) and (cause := self._why_not(number, cells)):
                left_out[number] = cause
                continue
            if self.second_table and any(map(is_number, cells)) and len(kept) > 1:
                raise _second_table(self.second_table)
            if len(cells) < reach:
                short.append(str(number))
            kept.append(number)
            yield cells
        sheet.rows = np.array(kept, dtype=np.int64)
        for number, cause in left_out.items():
            amid = kept and kept[0] < number < kept[-1] and "summary" not in cause
            pooled = ", and the rows below it were read as the same table" if amid else ""
            sheet.notes.append((None, f"Row {number} was left out: {cause}{pooled}."))
        if short:
            note = "Cells are missing, and were taken to be the last of the row, in row"
            sheet.notes.append((None, f"{note} {listed(short)}."))

    def _check_length(self, number: int, cells: Cells) -> None:
        """One separator too many moves every cell after it."""
        separator, extra = self.sheet.separator or "", cells[self.width :]
        if COMMENT.match(cells[0]) or not (self.text or any(map(is_number, cells))):
            return
        pushed = any(extra) or (self.last_is_optional and cells[self.width - 1])
        if pushed if separator == "," else any(map(is_number, extra)):
            raise TableError(
                f"Row {number} has {len(cells)} cells, but the header has {self.width}: "
                f"{quoted(separator.join(cells))}. Name every column, and put quotes round a cell "
                f"that holds {separator!r}, such as a number with a decimal comma."
            )

    def _why_not(self, number: int, cells: Cells) -> str | None:
        """Why a row with words in it is not data, or None if it is."""
        filled = [shown(cell) for cell in cells if cell]
        label = filled[0]
        kinds = {i: kind_of(cells[i]) for i in self.numeric if i < len(cells)}
        misplaced = [i for i, kind in kinds.items() if kind == Kind.WORDS]
        counted = max(kinds.values(), default=Kind.BLANK) >= Kind.PLAIN
        if not counted and list(map(name_key, filled)) in self.header:
            return f"{quoted(label)} repeats the header"
        if counted and _SUMMARY.fullmatch(label.rstrip(":. ")):
            return f"{quoted(label)} marks a summary of other rows"
        alone = len(filled) == 1 and (misplaced or (self.timed and not is_clock(label)))
        if alone or COMMENT.match(label):
            self.sheet.remarks[number] = label
            return f"{quoted(label)} is a remark"
        # Below a second header, rows could be in other units, or of another test altogether.
        for i in misplaced:
            name, where = self.names[i][0], place(number, self.names[i][0], cells[i])
            word, name_word = (re.split(r"\W", folded(text))[0] for text in (cells[i], name))
            if (word and word == name_word) or is_unit(cells[i].strip(WRAPPING)):
                raise _second_table(where)
            if not counted and len({cells[j] for j in misplaced if cells[j][0].isalpha()}) > 1:
                self.second_table = self.second_table or where  # if numbers follow
        return None


def _second_table(where: str) -> TableError:
    return TableError(
        f"In {where} seems to start a second table. Give each table a sheet of its own, or put "
        "both under one header and in the same units."
    )
