"""Sludge mass, cost and capacity, in Ekama's units: kg/m³ and ML/d, or in US units."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from sludgekit import sizing
from sludgekit._core.quantities import Unit, unit_of
from sludgekit.course import plots
from sludgekit.course.plots import BLACK, BLUE, COLOURS, GREEN, GREY, ORANGE, PINK, RED, mark
from sludgekit.settling import Vesilind
from sludgekit.units import KG

__all__ = ["capacity_crossing", "composition", "cost_cases", "cost_curves", "size_and_cost"]

_COST = "Construction cost (cost units)"
_THOUSANDS = "{x:,.12g}"
_PARTS = {
    "active": ("active heterotrophs", GREEN),
    "accumulators": ("phosphorus accumulators", PINK),
    "endogenous": ("endogenous residue", ORANGE),
    "inert": ("inert organic", BLUE),
    "inorganic": ("inorganic", GREY),
}


def composition(ax: Axes, srt: ArrayLike, mass: sizing.SludgeMass, load: float) -> None:
    """The parts of the sludge against sludge age, stacked, for each unit of `load` (g COD/d)."""
    present = [part for part in _PARTS if np.any(getattr(mass, part))]
    amounts = [getattr(mass, part) / load for part in present]
    names, colours = zip(*(_PARTS[part] for part in present), strict=True)
    ax.stackplot(srt, amounts, labels=names, colors=colours, alpha=0.85)
    ax.set(xlabel=r"Sludge age, $\theta_c$ (d)", ylabel="Sludge held (kg TSS per kg COD/d)")
    ax.margins(x=0)
    ax.legend(loc="upper left", reverse=True)


def size_and_cost(
    axes: np.ndarray, concentration: ArrayLike, size: ArrayLike, cost: ArrayLike, label: str
) -> None:
    """One basin's size, on an axis named `label`, and beside it the basin's cost."""
    for ax, values, name in zip(axes, (size, cost), (label, _COST), strict=True):
        ax.plot(_solids_axis(ax).number(np.asarray(concentration)), values, color=BLUE)
        ax.set(ylabel=name, ylim=(0, None))
        ax.yaxis.set_major_formatter(_THOUSANDS)


def along_the_curve(best: sizing.Design) -> sizing.Design:
    thinnest = 1.01 * best.mass.waste_sludge / best.flow  # what the feed makes, with no return
    lowest = max(min(KG, 0.4 * best.concentration), thinnest)
    return best.at(np.linspace(lowest, max(10 * KG, 1.3 * best.concentration), 150))


def cost_curves(
    ax: Axes, best: sizing.Design, highest: float | None = None, units: str = "SI"
) -> None:
    """Reactor, clarifier and total cost around the design `best`, up to a cost of `highest`."""
    curve, across = along_the_curve(best), _solids_axis(ax, units)
    solids = across.number(curve.concentration)
    ax.plot(solids, curve.reactor_cost, color=BLUE, label="reactors")
    ax.plot(solids, curve.clarifier_cost, color=ORANGE, linestyle="--", label="clarifiers")
    ax.plot(solids, curve.total_cost, color=BLACK, label="total")
    least = across.number(best.concentration), float(best.total_cost)
    mark(ax, *least, "least cost", offset=(0, 9), colour=RED)
    ax.set(ylabel=_COST, ylim=(0, highest or 2 * best.total_cost))
    ax.margins(x=0)
    ax.yaxis.set_major_formatter(_THOUSANDS)
    plots.legend_above(ax)


def cost_cases(ax: Axes, cases: Mapping[str, sizing.Design], title: str, highest: float) -> None:
    """The total cost of several named designs, each with its least marked."""
    _solids_axis(ax)
    for (name, best), colour, style in zip(cases.items(), cycle(COLOURS), cycle(["-", "--", ":"])):
        curve = along_the_curve(best)
        ax.plot(curve.concentration / KG, curve.total_cost, style, color=colour, label=name)
        mark(ax, float(best.concentration) / KG, float(best.total_cost), colour=colour)
    ax.set(ylabel=_COST, title=title, xlim=(1, 10), ylim=(0, highest))
    ax.yaxis.set_major_formatter(_THOUSANDS)
    ax.legend(loc="lower center", ncols=3, columnspacing=1.2)


def capacity_crossing(
    ax: Axes,
    sludge: Vesilind,
    rated: sizing.Capacity,
    highest: float | None = None,
    units: str = "SI",
) -> None:
    """The reactor's line and the clarifier's curve that give `rated`, up to `highest` m³/d."""
    flow_per_solids = rated.flow / rated.concentration
    crossing = rated.settling_limit / flow_per_solids
    solids = np.linspace(0, max(12 * KG, 1.2 * crossing), 150)
    passed = rated.settling_limit * sludge.velocity(solids) / sludge.velocity(crossing)
    across, up = _solids_axis(ax, units), unit_of("ML/d", units)
    x = across.number(solids)
    ax.plot(x, up.number(flow_per_solids * solids), color=BLUE, label="reactor")
    ax.plot(x, up.number(passed), color=ORANGE, linestyle="--", label="clarifier limit")
    if np.isfinite(rated.aeration_limit):
        level = up.number(rated.aeration_limit)
        ax.axhline(level, color=GREEN, linestyle=":", label="aeration limit")
    point = across.number(rated.concentration), up.number(rated.flow)
    ax.plot(*point, "o", color=RED, markersize=8, label="capacity")
    top = up.number(highest or 2.4 * rated.flow)
    ax.set(ylabel=f"Dry-weather flow, Q ({up.name})", xlim=(0, x[-1]), ylim=(0, top))
    plots.legend_above(ax)


def _solids_axis(ax: Axes, units: str = "SI") -> Unit:
    unit = unit_of("kg TSS/m³", units)
    ax.set_xlabel(f"Reactor concentration, X ({unit.name})")
    ax.xaxis.set_major_formatter(_THOUSANDS)
    return unit
