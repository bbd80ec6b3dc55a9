"""Pan's (1980) sampling runs, relations and predictions, as a notebook shows them."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from sludgekit._core.arrays import as_array
from sludgekit.course import plots
from sludgekit.course.figures import fits
from sludgekit.course.showing import table
from sludgekit.dimensionless import Correlation, Suspension
from sludgekit.fitting import LineFit
from sludgekit.literature.pan import correlation, prediction, runs
from sludgekit.literature.pan.runs import Run
from sludgekit.units import CM, HOUR, MINUTE

__all__ = [
    "BOD",
    "TIME",
    "bod_grid",
    "fit_table",
    "identity_plot",
    "mlss_grid",
    "parity",
    "prediction_grid",
    "profile",
    "rates_by_flow",
    "regression",
    "relation",
    "sample_table",
    "table_7",
]

TIME = fits.Axis("Travel time", "h", HOUR)
BOD = fits.Axis("BOD₅", "mg/L")

_COLUMNS = 4
_BOD_TICKS = (10, 20, 50, 100, 200)
_LABELS = {
    "MLSS_av (mg/L)": "Average MLSS (mg/L)",
    "V_f (L)": "Fluid volume, $V_f$ (L)",
    "K_d A_s (L/h)": "Transfer rate, $K_d A_s$ (L/h)",
    "S_s (mg/L)": "Surface BOD₅, $S_s$ (mg/L)",
    "T (h)": "Time constant, $T$ (h)",
}


def sample_table(days: Mapping[str, Run]) -> pd.DataFrame:
    """Table 3 or 5, with a column for each sampling point and the ratios recomputed."""
    rows = {}
    for date, run in days.items():
        rows[date, "time (min)"] = [f"{time:g}" for time in run.times / MINUTE]
        rows[date, "BOD₅ (mg/L)"] = [f"{bod:.0f}" for bod in run.bod]
        rows[date, "MLSS (mg/L)"] = [f"{mlss:,.0f}" for mlss in run.mlss]
        rows[date, "MLSS ratio"] = [f"{ratio:.2f}" for ratio in run.mlss_ratio]
    return pd.DataFrame(rows, index=[f"point {point}" for point in range(1, 8)]).T


def table_7() -> pd.DataFrame:
    """Pan's calculated BOD₅ of each date beside the measured, mg/L, with Table 7's miscopies."""
    printed = runs.printed_table("pan-table-7")
    calculated, copied = printed.filter(like="S at point"), printed.filter(like="measured")
    rows = {}
    for date, run in runs.plant().items():
        rows[date, "calculated"] = [f"{bod:.0f}" for bod in calculated.loc[date]]
        rows[date, "measured"] = [f"{bod:.0f}" for bod in run.bod]
        for name, bod in copied.loc[date].dropna().items():
            rows[date, "measured"][int(name.split()[3]) - 1] += f" ({bod:.0f} †)"
    return pd.DataFrame(rows, index=[f"{time / HOUR:.2f} h" for time in run.times]).T


def fit_table(days: Mapping[str, Run]) -> pd.DataFrame:
    """Each run's BOD₅ decay without the inlet sample and with it, and the r of its MLSS line."""
    rows = {}
    for date, run in days.items():
        fit, with_inlet = run.bod_fit(), run.bod_fit(first=1)
        hours = fit.estimates["time_constant"].to("h", HOUR)
        rows[f"{run.site} {date}"] = {
            "S₀ (mg/L)": fit.initial,
            "T (h)": hours.value,
            "95% interval (h)": f"{hours.low:.1f} to {hours.high:.1f}",
            "r": fit.r,
            "T with point 1 (h)": with_inlet.time_constant / HOUR,
            "r with point 1": with_inlet.r,
            "r of MLSS": run.mlss_fit().r,
        }
    return table(pd.DataFrame.from_dict(rows, orient="index"), decimals={"r": 3})


def bod_grid(days: Mapping[str, Run], first_figure: int) -> None:
    """A new figure: each run's BOD₅ on a logarithmic axis, with the line through points 2 to 7."""
    panels = _grid(days, BOD.label, _BOD_TICKS, (7, 330))
    for number, (ax, run) in enumerate(panels, start=first_figure):
        fit, hours = run.bod_fit(), run.times / HOUR
        ax.plot(hours, fit.predict(run.times))
        ax.plot(hours[1:], run.bod[1:], "o", color=plots.BLACK, markersize=4)
        ax.plot(0, run.bod[0], "o", color=plots.RED, fillstyle="none", markersize=5)
        ax.set_title(f"Figure {number}: {run.date}", fontsize=9.5)
        text = f"T = {fit.time_constant / HOUR:.2f} h\nr = {fit.r:.3f}"
        _corner(ax, text, above=run.bod[-1] < 60)


def mlss_grid(days: Mapping[str, Run], first_figure: int) -> None:
    """A new figure: each run's MLSS over its inlet MLSS, with the line through all the points."""
    lowest = min(run.mlss_ratio.min() for run in days.values())
    ticks = (0.2, 0.3, 0.5, 0.7, 1) if lowest < 0.4 else (0.5, 0.6, 0.7, 0.8, 1)
    panels = _grid(days, "MLSS ratio", ticks, (0.8 * lowest, 1.15))
    for number, (ax, run) in enumerate(panels, start=first_figure):
        fit, hours = run.mlss_fit(), run.times / HOUR
        ax.plot(hours, fit.predict(run.times), color=plots.GREEN)
        ax.plot(hours, run.mlss_ratio, "o", color=plots.BLACK, markersize=4)
        ax.set_title(f"Figure {number}: {run.date}", fontsize=9.5)
        _corner(ax, f"r = {fit.r:.3f}", above=False)


def regression(ax: Axes, columns: pd.DataFrame, group: str) -> LineFit:
    """Draw, and return, the line of ln(Sh A_s) against the logarithm of a group."""
    line = correlation.regression(columns, group)
    x, y = fits.Axis(f"ln({group})"), fits.Axis("ln(Sh $A_s$), with $A_s$ in cm²")
    fits.curve(ax, line, x, y, band=False)
    ax.plot(line.x, line.y, "o", color=plots.BLACK)
    return line


def identity_plot(
    ax: Axes, suspension: Suspension, flow: ArrayLike, mlss: ArrayLike, transfer_rate: ArrayLike
) -> None:
    """Sh A_s in the pilot tank, against what equation 40 makes of it when f = a = b = 1."""
    product = Correlation(1, 1, 1).sherwood_area(suspension, correlation.AREA, flow, mlss) / CM**2
    ends = [np.min(product) / 4, np.max(product) * 4]
    ax.plot(ends, ends, color=plots.GREY, linewidth=1, label="f = a = b = 1")
    ax.plot(product, suspension.sherwood(transfer_rate) / CM**2, "o", label="runs")
    ax.set(xscale="log", yscale="log", xlabel="$A_c$ Re Sc φ (cm²)", ylabel="Sh $A_s$ (cm²)")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,g}")
    ax.minorticks_off()
    ax.legend(loc="lower right")


def rates_by_flow(ax: Axes, flow: pd.Series, mlss: pd.Series, rate: pd.Series) -> None:
    """Transfer rates against MLSS, with a marker for each flow. Rates and flows are in L/h."""
    for (value, rates), marker in zip(rate.groupby(flow.round()), cycle("sovD")):
        ax.plot(mlss[rates.index], rates, marker, label=f"Q = {value:.0f} L/h")
    ax.set(xlabel=_LABELS["MLSS_av (mg/L)"], ylabel="Transfer rate, V/T (L/h)")
    ax.legend(edgecolor=plots.GREY)


def relation(ax: Axes, line: correlation.Relation, number: int) -> None:
    """One of Figures 45 to 48. Runs that Pan left out of its line are hollow."""
    x, y = (fits.Axis(_LABELS[column.name]) for column in (line.x, line.y))
    fits.curve(ax, line.fit, x, y, band=False, label="")
    ax.plot(line.x[line.chosen], line.y[line.chosen], "o", color=plots.BLACK)
    ax.plot(line.x[~line.chosen], line.y[~line.chosen], "o", color=plots.RED, fillstyle="none")
    ax.set_title(f"Figure {number}, {line.condition}: r = {line.fit.r:.2f}".replace("-", "−"))
    ax.yaxis.set_major_formatter("{x:,g}")


def profile(ax: Axes, run: Run, curves: Mapping[str, ArrayLike]) -> None:
    """A run's measured BOD₅, and named predictions at evenly spaced times from inlet to outlet."""
    hours = run.times / HOUR
    for (name, bod), dashes in zip(curves.items(), cycle(["-", "--", ":"])):
        ax.plot(np.linspace(0, hours[-1], np.size(bod)), bod, dashes, label=name)
    ax.plot(hours, run.bod, "o", color=plots.BLACK, markersize=4, label="measured")


def prediction_grid() -> None:
    """A new figure: the three predictions for each date at the plant, in order of MLSS."""
    plant = runs.plant()
    days = {date: plant[date] for date in sorted(plant, key=prediction.mean_mlss)}
    for ax, run in _grid(days, BOD.label, _BOD_TICKS, (6, 200)):
        profile(ax, run, prediction.predictions(run.date))
        ax.set_title(f"{run.date}: {prediction.mean_mlss(run.date):,.0f} mg/L", fontsize=9.5)
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="center", bbox_to_anchor=(0.885, 0.24))


def parity(ax: Axes) -> None:
    """Table 7's calculated BOD₅ against the measured, at points 2 to 7 of every date."""
    ax.plot([0, 100], [0, 100], color=plots.GREY, linewidth=1, label="calculated = measured")
    table_7 = prediction.table_7()
    calculated = table_7.filter(like="at point").to_numpy()[:, 1:]
    measured = as_array([run.bod[1:] for run in runs.plant().values()])
    thin = table_7["MLSS (mg/L)"].to_numpy() < prediction.MLSS_LIMIT
    for chosen, marker, side in ((thin, "o", "below"), (~thin, "^", "above")):
        points = measured[chosen].ravel(), calculated[chosen].ravel()
        ax.plot(*points, marker, markersize=5, label=f"MLSS {side} 2,000 mg/L")
    ax.set(xlabel="Measured BOD₅ (mg/L)", ylabel="Calculated BOD₅ (mg/L)", aspect="equal")
    ax.legend(loc="lower right", edgecolor=plots.GREY)


def _grid(
    days: Mapping[str, Run], ylabel: str, ticks: Sequence[float], ylim: tuple[float, float]
) -> list[tuple[Axes, Run]]:
    """A panel for each run, all on the same scales, of which the upright one is logarithmic."""
    rows = math.ceil(len(days) / _COLUMNS)
    height = 1.6 * rows + 0.4
    # Fixed margins: a layout engine would more than double the time that so many panels take.
    margins = {"left": 0.07, "right": 0.99, "bottom": 0.5 / height, "top": 1 - 0.25 / height}
    figure = plt.figure(figsize=(9, height))
    places = figure.add_gridspec(rows, _COLUMNS, wspace=0.08, hspace=0.32, **margins)
    axes = places.subplots(sharex=True, sharey=True, squeeze=False)
    for spare in axes.flat[len(days) :]:
        spare.remove()
    for ax in figure.axes:
        ax.grid(False)
    for ax in figure.axes[-_COLUMNS:]:
        ax.set_xlabel(TIME.label)
        ax.tick_params(labelbottom=True)
    for ax in axes[:, 0]:
        ax.set(ylabel=ylabel, yscale="log", ylim=ylim)
        ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
    return list(zip(figure.axes, days.values(), strict=True))


def _corner(ax: Axes, text: str, *, above: bool) -> None:
    """Write in the upper right corner, or the lower left."""
    x, y, across, up = (0.98, 0.98, "right", "top") if above else (0.04, 0.03, "left", "bottom")
    ax.text(x, y, text.replace("-", "−"), transform=ax.transAxes, ha=across, va=up, fontsize=8.5)
