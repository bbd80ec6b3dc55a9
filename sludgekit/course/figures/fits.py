"""Fits as pictures: the points, the curve with its confidence band, and the residuals."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from sludgekit._core.arrays import Array, as_array
from sludgekit.analyses import Analysis, SettlingAnalysis
from sludgekit.clarifier import StatePoint
from sludgekit.course import plots
from sludgekit.course.figures import flux
from sludgekit.fitting import Fit, GrowthFit, ZoneFit, growth_law, lineweaver_burk
from sludgekit.kinetics import Monod
from sludgekit.units import CM, HOUR, KG, MINUTE

__all__ = [
    "BOD",
    "GROWTH_RATE",
    "SOLIDS",
    "SUBSTRATE",
    "VELOCITY",
    "Axis",
    "bod_analysis",
    "curve",
    "fit_and_residuals",
    "growth",
    "interfaces",
    "reciprocal_plot",
    "residuals",
    "settling_analysis",
]


class Axis(NamedTuple):
    """What an axis shows. `factor` is its unit in grams, metres and days."""

    name: str
    unit: str = ""
    factor: float = 1.0

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


BOD = Axis("BOD", "mg/L")
SUBSTRATE = Axis("Substrate, S", "mg/L")
GROWTH_RATE = Axis("Growth rate, μ", "1/d")
SOLIDS = Axis("Solids concentration, X", "g/L", KG)
VELOCITY = Axis("Zone velocity", "m/h", 1 / HOUR)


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
        low, high = shown.min() / 1.5, shown.max() * 1.5
        main.set(yscale="log", ylim=(low, high))
        main.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        main.yaxis.set_major_formatter("{x:,g}")
        main.yaxis.set_minor_formatter(NullFormatter())
    main.legend()
    residuals(side, fit, x, y)
    side.set_xlim(main.get_xlim())


def bod_analysis(axes: Sequence[Axes], result: Analysis[Any], time: Axis) -> None:
    """A profile or a bottle series from time zero, with the points left out drawn hollow."""
    times, bod = result.data["time"], result.data["bod"]
    unused = ~np.isin(times, result.fit.x)
    span = min(0, times.min()), times.max()
    fit_and_residuals(axes, result.fit, time, BOD, span=span, left_out=(times[unused], bod[unused]))
    if not result.fit.logarithmic:
        axes[0].set_ylim(0, 1.4 * bod.max())


def growth(axes: Sequence[Axes], fit: GrowthFit, widest: float | None = None) -> None:
    """A growth law from zero substrate to `widest`, g/m³, with its residuals."""
    main = axes[0]
    fit_and_residuals(axes, fit, SUBSTRATE, GROWTH_RATE, span=(0, widest or fit.x.max()))
    if not np.allclose(fit.fitted, fit.predict(fit.x)):
        main.plot(fit.x, fit.fitted, "+", color=plots.BLUE, label="fit at each point's X or I")
    main.set_ylim(0, 1.4 * fit.y.max())
    main.legend(loc="lower right")


def reciprocal_plot(axes: Sequence[Axes], substrate: Array, rate: Array, truth: Monod) -> None:
    """One set of rates, as Lineweaver and Burk plot it and as it was measured."""
    reciprocal, direct = axes
    laws = {
        "truth": (truth, plots.GREY, ":"),
        "Lineweaver-Burk": (lineweaver_burk(substrate, rate), plots.RED, "--"),
        "direct fit": (growth_law(substrate, rate, warn=False).law, plots.BLUE, "-"),
    }
    along = np.geomspace(0.95 * substrate.min(), substrate.max(), 120)
    for name, (law, colour, dashes) in laws.items():
        reciprocal.plot(1 / along, 1 / law.rate(along), dashes, color=colour)
        direct.plot(along, law.rate(along), dashes, color=colour, label=name)
    reciprocal.plot(1 / substrate, 1 / rate, "o", color=plots.BLACK)
    direct.plot(substrate, rate, "o", color=plots.BLACK, label="readings")
    reciprocal.set(xlabel="1/S (L/mg)", ylabel="1/μ (d)", xlim=(0, None), ylim=(0, None))
    direct.set(xlabel=SUBSTRATE.label, ylabel=GROWTH_RATE.label, xlim=(0, None), ylim=(0, None))
    direct.legend(loc="lower right")


def interfaces(ax: Axes, zones: Mapping[float, ZoneFit]) -> None:
    """Each cylinder's readings, with a line through the stretch that gave its velocity."""
    for (solids, zone), colour, marker in zip(zones.items(), cycle(plots.COLOURS), cycle("os^Dv")):
        label = f"{solids / KG:.3g} g/L"
        ax.plot(zone.times / MINUTE, zone.heights / CM, marker, color=colour, ms=3, label=label)
        ax.plot(zone.x / MINUTE, zone.fitted / CM, color=colour)
    ax.set(xlabel="Time (min)", ylabel="Interface height (cm)", ylim=(0, None))
    ax.set_xlim(0, 1.35 * ax.dataLim.x1)  # room for the legend
    ax.legend(loc="center right", handletextpad=0, markerscale=1.5)


def settling_analysis(axes: Any, result: SettlingAnalysis, point: StatePoint) -> None:
    """Two rows of two: the cylinders, the state point, the fitted law and its residuals."""
    (cylinders, diagram), lower = axes
    fit = result.fit
    interfaces(cylinders, result.zones)
    fit_and_residuals(lower, fit, SOLIDS, VELOCITY)
    lower[1].set_ylabel("Residual (% of the fit)")

    widest = 1.2 * max(point.return_concentration, fit.x.max())
    highest = 1.7 * max(point.solids_loading, np.max(fit.x * fit.y))
    flux.state_point_diagram(diagram, fit.law, point, widest, highest)
    solids = np.linspace(widest / 100, widest, 100)
    low, high = (solids * limit * HOUR / KG for limit in fit.band(solids))
    diagram.fill_between(solids / KG, low, high, color=plots.BLUE, alpha=0.15, linewidth=0)
    tested = fit.x / KG, fit.x * fit.y * HOUR / KG
    diagram.plot(*tested, "s", color=plots.BLUE, markersize=4, label="cylinders")
    diagram.legend(loc="upper right", fontsize=8)
