"""Designing and running a tank with its clarifier."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sludgekit import InfeasibleError, tower
from sludgekit.course.plots import BLUE, GREY, ORANGE, mark, note

__all__ = ["bod_against_wasting", "two_part_bars", "volume_map"]


def volume_map(
    ax: Axes, plant: tower.Plant, substrates: np.ndarray, recycle_ratios: np.ndarray
) -> None:
    """Contours of the total volume, in percent above the least that is possible."""

    def total(substrate: float, recycle_ratio: float) -> float:
        try:
            return tower.design(plant, substrate, recycle_ratio).total_volume
        except InfeasibleError:
            return np.nan  # left blank

    totals = np.array([[total(s, r) for r in recycle_ratios] for s in substrates])
    excess = 100 * (totals / tower.optimize(plant).total_volume - 1)
    levels = [0, 0.5, 2, 5, 10, 20]
    shades = ["#FFFFFF", "#EAF3FA", "#D3E6F4", "#B9D7EC", "#9CC6E3", "#7FB4D9"]
    ax.contourf(recycle_ratios, substrates, excess, levels, colors=shades, extend="max")
    lines = ax.contour(recycle_ratios, substrates, excess, levels[1:], colors=GREY, linewidths=0.8)
    for level, path in zip(levels[1:], lines.get_paths(), strict=True):
        points = np.asarray(path.vertices)
        ratio, substrate = points[points[:, 1].argmin()]
        note(ax, ratio, substrate, f"+{level:g}%", offset=(0, -2))
    ax.set(xlabel="Recycle ratio, r", ylabel="Effluent substrate, S (mg/L)")
    ax.grid(False)


def bod_against_wasting(ax: Axes, best: tower.SteadyState, waste_ratios: np.ndarray) -> None:
    """The effluent of a built plant at its best recycle ratio, as the wasting varies."""
    ratios = np.union1d(waste_ratios, best.waste_ratio)
    sizes: dict[str, Any] = {"stage_volume": best.stage_volume, "area": best.area}
    built = partial(tower.simulate, best.plant, **sizes, recycle_ratio=best.recycle_ratio)
    runs = [built(waste_ratio=ratio) for ratio in ratios]
    percent = 100 * ratios
    ax.plot(percent, [run.effluent_bod for run in runs], label="effluent BOD")
    ax.plot(percent, [run.effluent_substrate for run in runs], "--", label="its substrate alone")
    mark(ax, 100 * best.waste_ratio, best.effluent_bod, "best", offset=(4, 8))
    ax.set(xlabel="Wasting (% of the feed)", ylabel="BOD (mg/L)", ylim=(0, None))
    ax.legend(loc="lower right")


def two_part_bars(
    ax: Axes, cases: Mapping[str, Sequence[float]], parts: tuple[str, str], label: str
) -> None:
    """A bar for each case, split into two parts, with their sum on top."""
    lower, upper = np.array(list(cases.values())).T
    places = range(len(cases))
    ax.bar(places, lower, width=0.55, color=BLUE, label=parts[0])
    tops = ax.bar(places, upper, width=0.55, bottom=lower, color=ORANGE, label=parts[1])
    ax.bar_label(tops, [f"{total:.1f}" for total in lower + upper], padding=2)
    ax.set_xticks(places, list(cases))
    ax.set(ylabel=label, ylim=(0, 1.3 * max(lower + upper)))
    ax.grid(False, axis="x")
    ax.legend(loc="upper center", ncols=2)
