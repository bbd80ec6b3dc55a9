"""Readings from the bench: a logger's trace with its fit, and the weighed filters."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.axes import Axes

from sludgekit.analyses import TEMPLATES, SolidsAnalysis, TraceAnalysis
from sludgekit.course import plots
from sludgekit.course.figures.fits import Axis, fit_and_residuals
from sludgekit.course.showing import say
from sludgekit.units import MINUTE

__all__ = ["filters", "readings", "trace", "truth"]

_OLDER_TEXT = (
    "**The example logs have changed since this copy of chapter 16 was written.** They are now "
    "synthetic, and not Cornell's measurements, so the text quotes other numbers than you see. "
    "`sludgekit lab` puts the current chapter beside this one. The first line of this log reads: "
)


@cache
def _examples() -> dict[tuple[float, ...], str]:
    """The first line of each example log, by its readings."""
    titles = {}
    for path in [*TEMPLATES.glob("aeration_*"), *TEMPLATES.glob("tracer_*")]:
        title, _, *rows = path.read_text(encoding="utf-8").splitlines()
        titles[tuple(np.loadtxt(rows, delimiter=",", usecols=1))] = f"{title}."
    return titles


def truth(result: TraceAnalysis[Any]) -> str:
    """The constants that the readings were made from, if they are those of a simulated example."""
    found = result.data.values.get("oxygen", result.data.values.get("tracer", ()))
    return _examples().get(tuple(found), "")


def trace(axes: Sequence[Axes], result: TraceAnalysis[Any]) -> None:
    """`readings`, for copies of chapter 16 whose text takes the example logs for measurements."""
    if title := truth(result):
        display(say(f"{_OLDER_TEXT}*{title}*"))
    readings(axes, result)


def readings(axes: Sequence[Axes], result: TraceAnalysis[Any]) -> None:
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
