"""The layered clarifier, its blanket through time, and the state point on the move."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from sludgekit import clarifier
from sludgekit.course import schematics
from sludgekit.course.figures import flux
from sludgekit.course.plots import BLACK, BLUE, DASHES, GREY, PINK, note
from sludgekit.course.schematics import SLUDGE, pipe
from sludgekit.dynamics import History, LayeredClarifier
from sludgekit.units import HOUR, KG

__all__ = ["blanket_picture", "layer_sketch", "state_point_path", "through_time"]

_THICKEST = 12 * KG
_HIGHEST_FLUX = 22 * KG / HOUR


def layer_sketch(ax: Axes) -> None:
    """Seven layers, with the water's two currents and the settling flux. It suits 5 × 3.6 in."""
    schematics.sheet(ax, 5, 3.6)
    levels = np.linspace(3.1, 0.7, 7)
    shades = ["#F4FAFD"] * 2 + ["#EFE6D8"] * 3 + ["#E2CBA8", "#D2AE7A"]
    for level, shade in zip(levels, shades, strict=True):
        schematics.box(ax, (2.5, level), (2.2, 0.4), fill=shade)
    top, feed, floor = levels[[0, 2, -1]]
    pipe(ax, (0.1, feed), (1.4, feed), text="mixed liquor\n$Q + Q_r,\\ X$", colour=SLUDGE)
    pipe(ax, (3.6, top), (4.9, top), text="effluent\n$Q - Q_w,\\ X_e$")
    pipe(ax, (3.6, floor), (4.9, floor), text="underflow\n$Q_r + Q_w,\\ X_u$", colour=SLUDGE)
    pipe(ax, (1.7, feed + 0.05), (1.7, top))
    pipe(ax, (1.7, feed - 0.05), (1.7, floor))
    schematics.label(ax, (1.7, levels[1]), "water rises", "right", BLUE)
    schematics.label(ax, (1.7, levels[3]), "water falls", "right", BLUE)
    for name, level in (("$X_j$", levels[4]), ("$X_{j+1}$", levels[5])):
        schematics.label(ax, (2.5, level), name)
    pipe(ax, (3.1, levels[4] + 0.05), (3.1, levels[5] - 0.05), colour=BLACK)
    schematics.label(ax, (3.1, levels[4]), "$G_j$", "right")


def through_time(
    ax: Axes,
    times: ArrayLike,
    curves: Mapping[str, ArrayLike],
    label: str,
    *,
    limit: float | None = None,
    unit: float = HOUR,
) -> None:
    """Named curves from zero up, against hours or days, with a dotted line at `limit`."""
    clock = np.divide(times, unit)
    for (name, values), dashes in zip(curves.items(), cycle(DASHES)):
        ax.plot(clock, values, dashes, label=name)
    if limit is not None:
        ax.axhline(limit, color=GREY, linestyle=":", linewidth=1.5)
    ax.set(xlabel="Time (h)" if unit == HOUR else "Time (d)", ylabel=label, xlim=(0, clock[-1]))
    ax.set_ylim(0, 1.3 * max(limit or 0, *map(np.max, curves.values())))
    if len(curves) > 1:
        ax.legend(loc="upper right", ncols=2)


def blanket_picture(ax: Axes, run: History, time: float | None = None) -> None:
    """Solids by height and hour, with the blanket drawn in and a cursor at `time` (d)."""
    tank, hours = _clarifier(run), run.times / HOUR
    shading: dict[str, Any] = {"cmap": "YlOrBr", "vmin": 0, "vmax": _THICKEST, "aspect": "auto"}
    extent = 0, hours[-1], 0, tank.depth
    # The zorder puts the picture over the grid.
    ax.imshow(run.layers.T, extent=extent, interpolation="nearest", zorder=1, **shading)
    ax.plot(hours, run.blanket(), color=BLACK, linewidth=1.2)
    for name, height in (("weir", tank.depth), ("inlet", tank.depth * (1 - tank.feed_level))):
        ax.axhline(height, color=GREY, linestyle="--", linewidth=1)
        note(ax, hours[-1], height, name, offset=(-4, -2), colour=GREY)
    if time is not None:
        ax.axvline(time / HOUR, color=BLUE, linewidth=1.5)
    # The key is drawn beside the picture by hand: axes of its own would slow an explorer.
    left, right = 1.02 * hours[-1], 1.055 * hours[-1]
    extent = left, right, 0, tank.depth
    ax.imshow(np.linspace([_THICKEST], [0]), extent=extent, clip_on=False, **shading)
    for share in np.linspace(0, 1, 4):
        label = f" {share * _THICKEST / KG:.0f}"
        ax.text(right, share * tank.depth, label, va="center", fontsize=9)
    ax.text(right, 1.06 * tank.depth, "Solids (g/L)", ha="center", fontsize=9)
    ax.set(xlabel="Time (h)", ylabel="Height above the floor (m)")
    ax.set(xlim=(0, hours[-1]), ylim=(0, 1.02 * tank.depth))
    ax.locator_params("x", nbins=6, steps=[1, 2, 3, 6, 10])
    ax.locator_params("y", nbins=4)


def state_point_path(ax: Axes, run: History, time: float, *, legend: bool = True) -> None:
    """The state point's whole track, under the operating lines at `time` (d)."""
    tank, now = _clarifier(run), run.at(time)
    track = run.mlss / KG, run.mlss * run.flow / tank.area * HOUR / KG
    ax.plot(*track, color=PINK, linewidth=1.5, label="track of the state point")
    pumps: Any = now.conditions  # at one moment, they are plain numbers
    point = clarifier.state_point(
        tank.sludge.hindered,
        flow=pumps.flow,
        return_flow=pumps.return_flow,
        area=tank.area,
        mlss=float(now.mlss),
    )
    flux.state_point_diagram(ax, tank.sludge.hindered, point, 14 * KG, _HIGHEST_FLUX, legend=legend)
    ax.locator_params(nbins=5, steps=[1, 2, 4, 5, 10])


def _clarifier(run: History) -> LayeredClarifier:
    if run.plant.clarifier is None:
        raise ValueError("run must be of a plant with a layered clarifier")
    return run.plant.clarifier
