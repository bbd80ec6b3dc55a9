"""A sheet as named columns of text: the one form between a file and its numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sludgekit._core.arrays import Array
from sludgekit.tables import _numbers
from sludgekit.tables._clocks import is_clock
from sludgekit.tables._errors import listed, place, quoted
from sludgekit.tables._numbers import Kind, shown


@dataclass(eq=False)
class Sheet:
    """Nothing is converted until it is asked for, so an unused column raises no doubt.

    A column is one string, its cells joined by zero bytes: a list of them takes ten times the room.
    """

    columns: dict[str, str] = field(default_factory=dict)
    rows: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    separator: str | None = None
    titles: tuple[str, ...] = ()  # the cells above the header, in rows without numbers
    aliases: dict[str, list[str]] = field(default_factory=dict)  # each row of a stacked header
    remarks: dict[int, str] = field(default_factory=dict)  # by row
    notes: list[tuple[str | None, str]] = field(default_factory=list)  # of one column, or of all
    given: str | None = None  # the decimal mark that the user gave
    usual: str | None = None  # and the one to fall back on
    unread: dict[tuple[int, str], str] = field(default_factory=dict)  # by row and column
    _doubts: dict[str, str] = field(default_factory=dict, init=False)

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # pandas copies a frame's attrs at every step

    def cells(self, name: str) -> list[str]:
        return self.columns[name].split("\0") if self.rows.size else []

    @cached_property
    def kinds(self) -> dict[str, NDArray[np.int8]]:
        return {name: _numbers.kinds_of(self.cells(name)) for name in self.columns}

    @cached_property
    def numeric(self) -> dict[str, NDArray[np.int8]]:
        return {name: kinds for name, kinds in self.kinds.items() if _numbers.is_numeric(kinds)}

    @cached_property
    def clocks(self) -> list[str]:
        """The columns that hold dates alone, and then those with times of day."""
        texts = [name for name in self.columns if name not in self.numeric]
        first = {name: [cell for cell in self.cells(name) if cell][:20] for name in texts}
        clocks = [name for name in texts if 2 * sum(map(is_clock, first[name])) > len(first[name])]
        return sorted(clocks, key=lambda name: ":" in self.columns[name])

    @cached_property
    def decimal(self) -> str | None:
        proven = set().union(*map(_numbers.marks_in, self.numeric.values()))
        return self.given or (proven.pop() if len(proven) == 1 else self.usual)

    def has_numbers(self, name: str) -> bool:
        """A column that is empty, or all "n/a", is numeric but has none."""
        return name in self.numeric and self.kinds[name].max() >= Kind.PLAIN

    def where(self, name: str, index: int) -> str:
        return place(self.rows[index], name, shown(self.cells(name)[index]))

    def numbers(self, name: str, most: float = np.inf) -> Array:
        """A column's values, with NaN for each cell that is no number. None is over the `most`."""
        cells, kinds = self.cells(name), self.kinds[name]
        doubtful = np.flatnonzero(kinds == Kind.EITHER)
        usual = self.decimal
        if self.separator == "," and usual != "," and not any("," in cells[i] for i in doubtful):
            usual, doubtful = ".", doubtful[:0]  # no points for thousands between commas
        elif doubtful.size and usual is None and most < 1000:  # so 7.500 is not 7500
            usual, doubtful = "," if "," in cells[doubtful[0]] else ".", doubtful[:0]
        values = _numbers.values_of(cells, kinds, lambda i: self.where(name, i), self.given, usual)
        if doubtful.size and not self.given and not _numbers.marks_in(kinds):
            at = int(doubtful[0])
            self._doubts[name] = f"In {self.where(name, at)} was read as {values[at]:g}"
        self.note_unread(name, values)
        return values

    def note_unread(self, name: str, values: Array) -> None:
        lost = np.flatnonzero(np.isnan(values) & (self.kinds[name] != Kind.BLANK))
        cells = self.cells(name) if lost.size else []
        self.unread.update({(int(self.rows[i]), name): shown(cells[i]) for i in lost})

    def notes_on(self, used: Sequence[str]) -> list[str]:
        """What to tell a reader of these columns, with one note for all doubtful decimal marks."""
        notes = [note for name, note in self.notes if name is None or name in used]
        if self._doubts:
            first, *others = self._doubts
            also = f" The same goes for {listed(map(quoted, others))}." if others else ""
            notes.append(
                f"{self._doubts[first]}, by the decimal mark of the other columns.{also} "
                f'Give decimal="{self.decimal}" to confirm it.'
            )
        return notes
