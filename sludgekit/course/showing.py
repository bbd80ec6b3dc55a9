"""Sentences and tables as a notebook shows them: rounded, and the same on every machine."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from html import escape
from typing import Any, Literal

import pandas as pd

from sludgekit._core.quantities import significant
from sludgekit.literature import ledger

__all__ = ["Html", "Message", "compare", "say", "table"]

_MARKS = {"match": "", "erratum": " †", "differs": " ‡"}


@dataclass(frozen=True, repr=False)
class Message:
    """Markdown in a notebook, and plain text anywhere else."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.text


def say(text: str) -> Message:
    """A sentence with computed numbers in it, shown as prose."""
    return Message(text)


def table(
    data: Any, digits: int | Mapping[Any, int] = 3, *, decimals: Mapping[Any, int] | None = None
) -> pd.DataFrame:
    """Whatever `DataFrame` accepts, as text rounded to significant `digits`.

    `digits` may be set by column, and `decimals` fixes a column's decimal places instead. Rows
    that have no names are labelled by the first column.
    """
    frame = pd.DataFrame(data)

    def rounded(value: Any, column: Any) -> str:
        if pd.isna(value):
            return "–"
        if not isinstance(value, float):
            return f"{value:,}" if type(value) is int else str(value)
        if decimals and column in decimals:
            return f"{value:z,.{decimals[column]}f}"
        return significant(value, digits if isinstance(digits, int) else digits.get(column, 3))

    shown = frame.astype(object).apply(lambda column: column.apply(rounded, column=column.name))
    unnamed = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    if unnamed and shown.shape[1] > 1:
        shown = shown.set_index(shown.columns[0])
    if shown.index.nlevels == shown.columns.nlevels == 1 and shown.index.name is not None:
        # Moves the label into the header row; pandas would give it a row of its own.
        return shown.rename_axis(index=None, columns=shown.index.name)
    return shown


@dataclass(frozen=True, repr=False)
class Html:
    """HTML in a notebook, and plain text anywhere else."""

    html: str
    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


def compare(
    *items: str,
    containing: str = "",
    status: str | tuple[str, ...] = ledger.STATUSES,
    cases: Literal["columns", "rows"] | None = None,
) -> Html:
    """A source's printed results beside ours, from the ledger.

    `containing` and `status` pick rows. Where quantities are named "case: quantity", `cases`
    lays them out as a grid, with the cases as its columns or its rows.
    """
    rows = [r for r in ledger.rows(*items) if containing in r.quantity and r.status in status]
    if not rows:
        raise ValueError(f"The ledger has no such row in {', '.join(items)}.")
    if containing.startswith(", "):
        # A qualifier that every row shares belongs in the heading.
        rows = [
            replace(r, title=r.title + containing, quantity=r.quantity.replace(containing, ""))
            for r in rows
        ]
    titles = dict.fromkeys(row.title for row in rows)
    tally = [f"{n} {s}" for s in ledger.STATUSES if (n := sum(r.status == s for r in rows))]
    heading = f"{rows[0].source}, {'; '.join(titles)} ({', '.join(tally)})"
    frame = _grid(rows, cases) if cases else listing(rows).assign(basis=[r.basis for r in rows])
    notes = _footnotes(rows)
    footnotes = "<br>".join(map(escape, notes))
    return Html(
        f"<p><b>{escape(heading)}</b></p>{frame.to_html(border=0)}<p><small>{footnotes}</small></p>",
        "\n".join([heading, frame.to_string(), *notes]),
    )


def _footnotes(rows: list[ledger.Row]) -> list[str]:
    """Each finding, each tolerance with all that it allows, and how much the rows prove."""
    notes = [
        f"{_MARKS[row.status].strip()} {row.status.capitalize()}: {row.finding.title}"
        for row in rows
        if row.finding and row.status != "match"
    ]
    rules = [row.tolerance for row in rows if row.status == "match"]
    notes += [f"Match: {rule.allowance}. {rule.reason}" for rule in rules]
    for basis, meaning in ledger.BASES.items():
        if count := sum(row.basis == basis for row in rows):
            notes.append(f"Basis of {count} of the {len(rows)}: {basis} ({meaning}).")
    return list(dict.fromkeys(notes))


def listing(rows: list[ledger.Row]) -> pd.DataFrame:
    """Ledger rows, one to a line."""
    origin = " or ".join(dict.fromkeys(row.origin for row in rows))
    return pd.DataFrame(
        [(row.printed, _ours(row), _gap(row), row.status + _MARKS[row.status]) for row in rows],
        index=[row.quantity for row in rows],
        columns=[origin, "ours", "difference", "status"],
    )


def _grid(rows: list[ledger.Row], cases: str) -> pd.DataFrame:
    cells: dict[str, dict[tuple[str, str], str]] = {}
    for row in rows:
        case, _, quantity = row.quantity.rpartition(": ")
        line, column = (quantity, case) if cases == "columns" else (case, quantity)
        cells.setdefault(line, {})[column, row.origin] = row.printed
        cells[line][column, "ours"] = _ours(row) + _MARKS[row.status]
    columns = list(dict.fromkeys(key for line in cells.values() for key in line))
    body = [[line.get(key, "") for key in columns] for line in cells.values()]
    return pd.DataFrame(body, index=list(cells), columns=pd.MultiIndex.from_tuples(columns))


def _ours(row: ledger.Row) -> str:
    """The computed value, with a digit more than a short print has."""
    if float(row.printed) == 0 and abs(row.computed) < 1e-9:
        return "0"
    printed_digits = len(Decimal(row.printed).as_tuple().digits)
    digits = max(printed_digits, min(printed_digits + 1, 4), 3)
    return significant(row.computed, digits).replace(",", "")


def _gap(row: ledger.Row) -> str:
    return "–" if row.gap is None else f"{row.gap:+z,.1%}"
