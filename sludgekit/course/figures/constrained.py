"""Where the COD and the nitrogen go, and the region of tanks that meet the limits."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from sludgekit import constrained
from sludgekit.course.plots import BLACK, BLUE, GREEN, GREY, ORANGE, RED, SKY, legend_above, mark
from sludgekit.units import MEGALITRE

__all__ = ["fates", "feasible_region", "mark_tank"]

_AGE = "Sludge age (d)"


def fates(axes: Sequence[Axes], process: constrained.Process, longest: float) -> None:
    """The feed's COD and nitrogen, each stacked by the way that it leaves."""
    ages = np.geomspace(0.2, longest, 300)
    fate = constrained.convert(process, ages)
    wasted = (fate.heterotrophs + fate.debris) / ages
    panels = (
        ("COD (mg/L of feed)", wasted, fate.carbon_oxygen, fate.substrate),
        ("Nitrogen (mg N/L of feed)", fate.cell_nitrogen, fate.nitrate, fate.ammonia),
    )
    for ax, (label, *parts) in zip(axes, panels, strict=True):
        names = ("into sludge", "oxidised", "untreated")
        ax.stackplot(ages, *parts, labels=names, colors=(ORANGE, SKY, GREY), alpha=0.8)
        ax.set(xscale="log", xlim=(ages[0], longest), xlabel=f"{_AGE}, log scale", ylabel=label)
        ax.set_xticks([0.2, 0.5, 1, 2, 5, 10, 20], ["0.2", "0.5", "1", "2", "5", "10", "20"])
        ax.margins(y=0.16)
        ax.legend(loc="upper center", ncols=3)


def feasible_region(ax: Axes, process: constrained.Process, limits: constrained.Limits) -> None:
    """The volume that each limit needs, the tanks that meet them all, and the smallest."""
    best = constrained.smallest_tank(process, limits)
    ages = np.union1d(np.linspace(0.5, limits.max_srt, 200), best.srt)
    tanks = constrained.size(process, limits, ages)
    volumes = tanks.volume / MEGALITRE
    top = 1.15 * np.max(volumes)
    ax.plot(ages, tanks.volume_for_oxygen / MEGALITRE, "--", color=BLUE, label="oxygen limit")
    ax.plot(ages, tanks.volume_for_solids / MEGALITRE, color=ORANGE, label="solids limit")
    ax.axvline(float(best.srt), color=GREY, linestyle=":", label=f"{best.srt_set_by} limit")
    floor = np.where(tanks.feasible, volumes, np.nan)
    ax.fill_between(ages, floor, top, color=GREEN, alpha=0.18, lw=0, label="meets every limit")
    offset = (-6, 6) if best.srt > 2.9 else (6, 16)  # no room on the left of a young sludge
    mark(ax, float(best.srt), float(best.volume) / MEGALITRE, "smallest", offset=offset, colour=RED)
    ax.set(xlim=(0, limits.max_srt), ylim=(0, top), xlabel=_AGE, ylabel="Tank volume (1,000 m³)")
    legend_above(ax)


def mark_tank(ax: Axes, tank: constrained.Tank, name: str) -> None:
    """Add one design to `feasible_region`."""
    volume = float(tank.volume) / MEGALITRE
    mark(ax, float(tank.srt), volume, name, offset=(0, 10), colour=BLACK, marker="s")
