"""The ledger at a glance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from sludgekit.course.plots import BLACK, BLUE, ORANGE, PINK, legend_above
from sludgekit.course.review import percent_apart
from sludgekit.literature.ledger import Row

__all__ = ["gaps", "shares"]

_STYLES = {"match": (BLUE, "."), "erratum": (ORANGE, "D"), "differs": (PINK, "x")}
_SMALLEST, _LARGEST = 1e-3, 1e2  # per cent; gaps beyond are drawn at the edge


def shares(ax: Axes, counts: pd.DataFrame) -> None:
    """A bar for each source, divided among the statuses."""
    totals = counts.sum(axis="columns")
    names = [f"{source}\n{total} rows" for source, total in totals.items()]
    left = np.zeros(len(counts))
    for status, (colour, _) in _STYLES.items():
        share = (100 * counts[status] / totals).to_numpy()
        ax.barh(names, share, left=left, height=0.6, color=colour, label=status)
        left += share
    ax.set(xlim=(0, 100), xlabel="Share of the source's rows (%)")
    ax.invert_yaxis()
    ax.grid(False, axis="y")
    legend_above(ax)


def gaps(ax: Axes, rows: Sequence[Row], line: float) -> None:
    """How far each result is from its print, in the ledger's order, against a `line` in %."""
    for status, (colour, marker) in _STYLES.items():
        places = [place for place, row in enumerate(rows) if row.status == status]
        percent = np.clip([percent_apart(rows[place]) for place in places], _SMALLEST, _LARGEST)
        ax.plot(places, percent, marker, color=colour, markersize=4, label=status)
    ax.axhline(line, color=BLACK, linewidth=1)
    ax.set(yscale="log", ylim=(_SMALLEST / 2, 2 * _LARGEST), xlabel="Row", ylabel="Gap (%)")
    ax.set_yticks([1e-3, 1e-2, 0.1, 1, 10, 100], ["≤ 0.001", "0.01", "0.1", "1", "10", "≥ 100"])
    ax.locator_params(axis="x", integer=True)
    ax.minorticks_off()
    legend_above(ax)
