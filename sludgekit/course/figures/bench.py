"""Readings from the bench: a logger's trace with its fit, and the weighed filters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sludgekit.analyses import SolidsAnalysis, TraceAnalysis
from sludgekit.course import plots
from sludgekit.course.figures.fits import Axis, fit_and_residuals
from sludgekit.units import MINUTE

__all__ = ["filters", "trace"]


def trace(axes: Sequence[Axes], result: TraceAnalysis[Any]) -> None:
    """Every reading, with the curve over those that were fitted; and the residuals."""
    data, fit = result.data, result.fit
    key, name = ("oxygen", "Dissolved oxygen") if "oxygen" in data.values else ("tracer", "Tracer")
    y = Axis(name, "mg/L" if key == "oxygen" or "/" in data.units[key] else "as logged")
    unused = ~np.isin(data["time"], fit.x)
    left_out, span = (data["time"][unused], data[key][unused]), (fit.x[0], fit.x[-1])
    fit_and_residuals(axes, fit, Axis("Time", "min", MINUTE), y, span=span, left_out=left_out)
    for line in (*axes[0].lines, *axes[1].lines):
        line.set_markersize(3)
    margin = 0.1 * np.ptp(data[key])
    axes[0].set_ylim(data[key].min() - margin, data[key].max() + margin)


def filters(ax: Axes, result: SolidsAnalysis) -> None:
    """How far each filter lies from the mean of its sample."""
    each = result.filters
    names = each["sample"].str.slice(0, 14).str.replace("$", r"\$")  # or it starts mathematics
    for key, marker in [("mlss", "o"), ("mlvss", "x")]:
        off = each[key] / each.groupby("sample")[key].transform("mean") - 1
        ax.plot(100 * off, names, marker, label={"mlss": "total", "mlvss": "volatile"}[key])
    ax.axvline(0, color=plots.BLACK, linewidth=0.8)
    ax.set(xlabel="A filter's solids less its sample's mean (%)", ylabel="Sample", ymargin=0.3)
    plots.legend_above(ax)
