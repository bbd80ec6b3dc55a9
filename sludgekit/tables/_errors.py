"""How the reader speaks of a fault."""

from collections.abc import Sequence

_MOST_LISTED = 12


class TableError(ValueError):
    """The table cannot be read with certainty. The message says where, why and what to do."""


class MissingColumnError(TableError):
    """No column goes by any of the names."""

    def __init__(self, names: Sequence[str], present: Sequence[str], advice: str) -> None:
        super().__init__(
            f"No column is headed {listed([quoted(name) for name in names], ' or ')}. "
            f"The sheet has {listed([quoted(name) for name in present])}. {advice}"
        )


class TableWarning(UserWarning):
    """The table was read, but part of it was left out or rests on an assumption."""


def place(row: int, column: str, cell: str) -> str:
    return f"row {row}, column {quoted(column)}: {quoted(cell)}"


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(items: Sequence[str], joint: str = ", ") -> str:
    """Join items for a message, cutting a long list short."""
    rest = [f"and {len(items) - _MOST_LISTED:,} more"] if len(items) > _MOST_LISTED else []
    return joint.join([*items[:_MOST_LISTED], *rest])
