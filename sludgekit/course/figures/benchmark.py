"""Chapters 18 and 19: the Gujer matrix, the benchmark plant, and how well it is run."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from sludgekit import asm1, bsm1
from sludgekit.course import plots, schematics
from sludgekit.course.project import Scorecard
from sludgekit.course.schematics import SLUDGE, pipe
from sludgekit.course.showing import table
from sludgekit.units import HOUR, KG

__all__ = ["batch", "flow_sheet", "gujer", "profiles", "scores", "targets", "trade_off", "week"]

_LINES: dict[str, dict[str, Any]] = {
    "SNH": {"label": "ammonia", "color": plots.RED},
    "SNO": {"label": "nitrate", "color": plots.BLUE, "linestyle": "--"},
    "N2": {"label": "lost as gas", "color": plots.GREEN, "linestyle": ":"},
    "SO": {"label": "oxygen", "color": plots.BLUE},
    "SS": {"label": "readily biodegradable COD", "color": plots.ORANGE, "linestyle": "--"},
}
_QUALITY, _COST = "EQI (kg/d)", "cost index"
_MOST_NAMED = 5  # in the legend, besides the benchmark and the latest
Scored = bsm1.Run | dict[str, float]  # a run, or the indices that were kept of one


def gujer(matrix: asm1.Matrix) -> pd.DataFrame:
    """The matrix as a table, with a column for each component that takes part in it."""
    used = [name for name in asm1._COLUMNS if any(name in row for row in matrix.values())]
    cells = pd.DataFrame(list(matrix.values()), index=list(matrix), columns=used)
    return cells.map(lambda value: "" if pd.isna(value) else f"{value:.3g}".replace("-", "−"))


def flow_sheet(ax: Axes, *, loops: bool = False) -> None:
    """The benchmark plant, with its two control `loops` if asked. It suits a size of (9.5, 3.2)."""
    schematics.sheet(ax, 9.5, 3.2)
    for tank, volume in enumerate(bsm1.Plant().volumes):
        x, text = 1.75 + 1.1 * tank, f"tank {tank + 1}\n{volume:,.0f} m³"
        if tank < 2:
            schematics.box(ax, (x, 1.6), (0.85, 1), f"{text}\nno air", schematics.LIQUID)
        else:
            schematics.tank(ax, (x, 1.6), (0.85, 1), text)
        pipe(ax, (x + 0.42, 1.6), (x + 0.68 if tank < 4 else 7.1, 1.6))
    schematics.clarifier(ax, (7.7, 1.5), (1.2, 1.2), "clarifier\n1,500 m²")
    pipe(ax, (0, 1.6), (0.9, 1.6), (1.33, 1.6), text="influent\n$Q$")
    pipe(ax, (8.3, 1.85), (9.5, 1.85), text="effluent")
    recycle = (6.8, 1.6), (6.8, 2.85), (1, 2.85), (1, 1.6)
    pipe(ax, *recycle, text="internal recycle, $Q_a$: brings nitrate", leg=1, colour=plots.GREEN)
    returned = (7.7, 0.9), (7.7, 0.35), (1, 0.35), (1, 1.6)
    pipe(ax, *returned, text="return sludge, $Q_r$", leg=1, side="below", colour=SLUDGE)
    pipe(ax, (7.7, 0.35), (9.5, 0.35), text="waste sludge, $Q_w$", colour=SLUDGE)
    if loops:
        signals = {
            "nitrate sets the recycle": [(2.85, 2.1), (2.85, 2.85)],
            "oxygen sets the air": [(6.35, 1.1), (6.35, 0.6), (5.9, 0.6), (5.9, 1.1)],
        }
        for (text, points), leg in zip(signals.items(), (0, 2), strict=True):
            pipe(ax, *points, text=text, side="left", leg=leg, colour=plots.BLACK, dashed=True)
            schematics.junction(ax, points[0])


def batch(axes: Sequence[Axes], run: asm1.Batch, air_off: tuple[float, float]) -> None:
    """Nitrogen, and oxygen with substrate, against time. `air_off` is from and to, in days."""
    hours, held = run.times / HOUR, run.concentrations
    panels = ("Nitrogen", ["SNH", "SNO", "N2"], 30), ("Oxygen and COD", ["SO", "SS"], 12)
    for ax, (label, drawn, top) in zip(axes, panels, strict=True):
        for name in drawn:
            ax.plot(hours, held[name], **_LINES[name])
        ax.axvspan(air_off[0] / HOUR, air_off[1] / HOUR, color="#E4E4E4", label="air off", zorder=0)
        ax.set(xlabel="Time (h)", ylabel=f"{label} (mg/L)", xlim=(0, hours[-1]), ylim=(0, top))
        ax.legend(loc="upper right", ncols=2 if len(drawn) > 2 else 1)


def profiles(axes: Sequence[Axes], state: bsm1.State) -> None:
    """Nitrogen and oxygen along the tanks, and solids down the clarifier."""
    nitrogen, oxygen, clarifier = axes
    tanks = np.arange(1, 6)
    for name in ("SNH", "SNO"):
        nitrogen.plot(tanks, state.tanks[name], marker="o", **_LINES[name])
    top = max(16, 1.25 * nitrogen.dataLim.y1)
    nitrogen.set(xlabel="Tank", ylabel="Nitrogen (mg/L)", xticks=tanks, ylim=(0, top))
    nitrogen.legend(loc="upper center", ncols=2)
    oxygen.bar(tanks, state.tanks["SO"], color=plots.SKY)
    oxygen.set(xlabel="Tank", ylabel="Dissolved oxygen (mg/L)", xticks=tanks, ylim=(0, 8))
    built = state.plant.clarifier
    edges = np.linspace(0, built.depth, built.layers + 1)
    clarifier.stairs(state.layers / KG, edges, orientation="horizontal", fill=True, color=plots.RED)
    clarifier.set(xlabel="Solids (g/L)", ylabel="Depth in the clarifier (m)")
    clarifier.set(xlim=(0, max(10, state.layers.max() / KG)), ylim=(built.depth, 0))


def _indices(run: Scored) -> dict[str, float]:
    if isinstance(run, dict):
        return run
    return {
        _QUALITY: run.effluent_quality / KG,
        _COST: run.cost,
        "aeration (kWh/d)": run.aeration_energy,
        "pumping (kWh/d)": run.pumping_energy,
        "sludge (kg/d)": run.sludge_production / KG,
        "ammonia over limit (% of time)": 100 * run.time_over["SNH"],
        "total N over limit (% of time)": 100 * run.time_over["TN"],
    }


def scores(runs: Mapping[str, Scored]) -> pd.DataFrame:
    """The main indices of each run, one to a row."""
    frame = pd.DataFrame({name: _indices(run) for name, run in runs.items()}).T
    return table(frame, decimals=dict.fromkeys(frame, 0))


def trade_off(ax: Axes, runs: Mapping[str, Scored], benchmark: bsm1.Run, latest: str) -> str:
    """Effluent quality against cost. Returns a caption on the run that is named `latest`."""
    points = {
        name: np.array([_indices(run)[key] for key in (_COST, _QUALITY)])
        for name, run in {"benchmark's loops": benchmark, **runs}.items()
    }
    star, *others = points
    named = [star, *[name for name in others if name != latest][-_MOST_NAMED:], latest]
    for i, name in enumerate(named):
        words = fill(name, 28, max_lines=2).replace("$", r"\$")
        ax.plot(*points[name], "*osD^vP"[i], ms=9 if i else 15, label=words)
    if earlier := [point for name, point in points.items() if name not in named]:
        ax.plot(*np.transpose(earlier), ".", color=plots.GREY, label="earlier trials")
    ax.margins(0.25)
    (left, _), (bottom, _) = ax.get_xlim(), ax.get_ylim()
    corner = [left, benchmark.cost], bottom, benchmark.effluent_quality / KG
    ax.fill_between(*corner, color=plots.GREEN, alpha=0.12, lw=0, label="cleaner and cheaper")
    ax.set(xlabel="Overall cost index", ylabel="Effluent quality index (kg/d)")
    ax.set(xlim=(left, None), ylim=(bottom, None))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    cost, quality = points[latest] / points[star] - 1
    return (
        f"Against the benchmark's loops, “{latest}” changes the EQI by {quality:+z.1%} and the "
        f"cost by {cost:+z.1%}. Down and to the left is better."
    )


def week(axes: Sequence[Axes], runs: Mapping[str, bsm1.Run]) -> None:
    """The effluent's ammonia and the oxygen in tank 5, over the days that are scored."""
    ammonia, oxygen = axes
    for (name, run), dashes in zip(runs.items(), cycle(["-", "--", ":"])):
        days = run.times[run.scored]
        ammonia.plot(days, run.effluent["SNH"][run.scored], dashes, linewidth=1.5, label=name)
        oxygen.plot(days, run.tank(5)["SO"][run.scored], dashes, linewidth=1.5)
    ammonia.axhline(bsm1.LIMITS["SNH"], color=plots.RED, linewidth=1, label="limit")
    ammonia.set(ylabel="Effluent ammonia\n(mg N/L)", ylim=(0, None))
    plots.legend_above(ammonia)
    oxygen.set(xlabel="Time (d)", ylabel="Oxygen in tank 5\n(mg/L)")
    oxygen.set_ylim(0, max(4, oxygen.get_ylim()[1]))


def targets(dry: bsm1.Run, rain: bsm1.Run) -> pd.DataFrame:
    """The closing project's targets, its permit, and its rules."""
    return Scorecard(dry, rain)._table()
