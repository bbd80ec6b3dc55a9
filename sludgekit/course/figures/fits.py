"""Fits as pictures: the points, the curve with its confidence band, and the residuals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from sludgekit._arrays import as_array
from sludgekit.course import plots
from sludgekit.fitting import Fit


class Axis(NamedTuple):
    """What an axis shows. `factor` is its unit in grams, metres and days."""

    name: str
    unit: str = ""
    factor: float = 1.0

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


def curve(
    ax: Axes,
    fit: Fit,
    x: Axis,
    y: Axis,
    *,
    span: tuple[float, float] | None = None,
    band: bool = True,
    label: str = "fit",
    colour: str = plots.BLUE,
    **style: Any,
) -> None:
    """The fitted curve alone, over `span` (in the package's units) or else over its points."""
    first, last = span or (fit.x.min(), fit.x.max())
    along = np.linspace(first, last, 120)
    across = along / x.factor
    ax.plot(across, fit.predict(along) / y.factor, color=colour, label=label, **style)
    if band:
        low, high = (limit / y.factor for limit in fit.band(along))
        shade = ax.fill_between(across, low, high, color=colour, alpha=0.15, linewidth=0)
        shade.set_label("95% band")
    ax.set(xlabel=x.label, ylabel=y.label)


def residuals(ax: Axes, fit: Fit, x: Axis, y: Axis, **style: Any) -> None:
    """What the fit leaves over: in the units of y, or in per cent for a logarithmic fit."""
    if fit.logarithmic:
        left_over, unit = 100 * np.expm1(fit.residuals), "% of the fit"
    else:
        left_over, unit = fit.residuals / y.factor, y.unit
    style = {"color": plots.BLUE, "marker": "o"} | style
    ax.axhline(0, color=plots.BLACK, linewidth=0.8)
    ax.plot(fit.x / x.factor, left_over, linestyle="none", **style)
    reach = 1.2 * max(np.abs(ax.dataLim.intervaly).max(), 1e-6)
    ax.set(xlabel=x.label, ylabel=Axis("Measured − fitted", unit).label, ylim=(-reach, reach))


def fit_and_residuals(
    axes: Sequence[Axes],
    fit: Fit,
    x: Axis,
    y: Axis,
    *,
    span: tuple[float, float] | None = None,
    left_out: tuple[ArrayLike, ArrayLike] | None = None,
) -> None:
    """The points and the curve on the first axes, and the residuals on the second.

    `left_out` holds the x and y of points that were not fitted, which are drawn hollow. A
    logarithmic fit gets a logarithmic y axis.
    """
    main, side = axes
    other_x, other_y = map(as_array, left_out or ([], []))
    every_x = np.append(fit.x, other_x)
    main.plot(
        fit.x / x.factor, fit.y / y.factor, "o", color=plots.BLACK, label="measured", zorder=3
    )
    if other_x.size:
        hollow: dict[str, Any] = {"color": plots.RED, "fillstyle": "none", "zorder": 3}
        main.plot(other_x / x.factor, other_y / y.factor, "o", label="left out", **hollow)
    curve(main, fit, x, y, span=span or (every_x.min(), every_x.max()))
    if fit.logarithmic:
        # Limits from the points: the band of a poor fit can span many decades.
        shown = np.append(fit.y, other_y[other_y > 0]) / y.factor
        _logarithmic(main, shown.min() / 1.5, shown.max() * 1.5)
    main.legend()
    residuals(side, fit, x, y)
    side.set_xlim(main.get_xlim())


def _logarithmic(ax: Axes, low: float, high: float) -> None:
    ax.set(yscale="log", ylim=(low, high))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
