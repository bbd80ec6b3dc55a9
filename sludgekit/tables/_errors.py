"""How the reader speaks of a fault, and the limits on a sheet's size."""

from collections.abc import Iterable, Sequence

SIZE_LIMIT = 50_000_000
"""The largest file that is read, in bytes; for a workbook, when unpacked."""

# A file within that limit can still take gigabytes, if its rows or cells are nearly empty.
LIMITS = {"rows": SIZE_LIMIT // 10, "columns": 16_384, "cells": SIZE_LIMIT // 2}


class TableError(ValueError):
    """The table cannot be read with certainty. The message says where, why and what to do."""


class MissingColumnError(TableError):
    """No column goes by any of the names. The message gives the first, and the sheet's own."""

    def __init__(self, names: Sequence[str], present: Sequence[str], advice: str) -> None:
        columns = listed(map(quoted, present), most=40)
        super().__init__(
            f"No column is headed {quoted(names[0])}. The sheet has {columns}. {advice}"
        )
        self._given = names, present, advice

    def __reduce__(self) -> tuple[type, tuple]:
        """Or a pool of processes could not hand it back."""
        return type(self), self._given


class TableWarning(UserWarning):
    """The table was read, but part of it was left out or rests on an assumption."""


def check_size(size: int, what: str = "The file") -> None:
    if size > SIZE_LIMIT:
        raise TableError(
            f"{what} is larger than the limit of {SIZE_LIMIT // 10**6} MB. "
            "Copy the rows and columns that you need to a new file."
        )


def check_extent(count: int, what: str, limit: int | None = None) -> None:
    if count > (limit := limit or LIMITS[what]):
        raise TableError(
            f"The sheet spans more than the limit of {limit:,} {what}. "
            "Copy the table alone to a new file."
        )


def choice(text: str, option: str) -> str:
    """A line of a report: what was chosen, and the option that overrides it."""
    return f"{text}  [{option}]"


def place(row: int, column: str, cell: str) -> str:
    return f"row {row}, column {quoted(column)}: {quoted(cell)}"


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(items: Iterable[str], joint: str = ", ", most: int = 12) -> str:
    """Join items for a message, cutting a long list short."""
    items = list(items)
    rest = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return joint.join([*items[:most], *rest])
