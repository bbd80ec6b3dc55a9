"""The course's style, and the few drawing steps that every chapter needs."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes

from sludgekit.course._stills import image_html, in_jupyter
from sludgekit.course.showing import say

__all__ = [
    "BLACK",
    "BLUE",
    "COLOURS",
    "GREEN",
    "GREY",
    "ORANGE",
    "PINK",
    "RED",
    "SKY",
    "axes",
    "legend_above",
    "mark",
    "note",
    "ranked_bars",
    "show",
    "use_style",
]

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#222222")
BLUE, ORANGE, GREEN, RED, PINK, SKY, BLACK = COLOURS
GREY = "#777777"
DASHES = ("-", "--", "-.", ":")

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titley": 1.0,  # fixed, which spares each redraw a search for its place
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "font.size": 10,
    "grid.color": "#E8E8E8",
    "image.cmap": "viridis",
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "legend.framealpha": 0.85,
    "lines.linewidth": 2,
}


def use_style() -> None:
    """Set the look of plots and tables. Each notebook calls it once."""
    mpl.rcParams.update(_STYLE)
    pd.set_option("display.max_rows", 200, "display.max_columns", 40, "display.max_colwidth", None)


def default_size(columns: int, rows: int) -> tuple[float, float]:
    """Inches that fit the width of a notebook on a laptop."""
    return (7.5 if columns == 1 else 9.5), (4.0 if rows == 1 else 2.8 * rows)


def axes(
    columns: int = 1, rows: int = 1, *, size: tuple[float, float] | None = None, **options: Any
) -> Any:
    """Start a figure, and return its axes as `plt.subplots` does. `show` ends it."""
    size = size or default_size(columns, rows)
    return plt.subplots(rows, columns, figsize=size, layout="constrained", **options)[1]


def show(caption: str = "") -> None:
    """Show the current figure, and under it a Markdown caption with its key numbers.

    The caption is the picture's alt text too.
    """
    figure, shell = plt.gcf(), get_ipython()
    if caption and shell:
        data, metadata = shell.display_formatter.format(figure)
        metadata.setdefault("image/png", {})["alt"] = caption
        if "image/png" in data and in_jupyter():
            data["text/html"] = image_html(data["image/png"], caption)
        display(data, metadata=metadata, raw=True)
    else:
        display(figure)
    plt.close(figure)
    if caption:
        display(say(caption))


def legend_above(ax: Axes, columns: int = 4, **options: Any) -> None:
    """A legend over the axes, in the title's place, where no curve can run through it."""
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, borderaxespad=0, **options
    )


def note(
    ax: Axes,
    x: float,
    y: float,
    text: str,
    *,
    offset: tuple[float, float] = (6, 6),
    colour: str = BLACK,
) -> None:
    """Write beside a point. The text leans away from it, along `offset` (in points)."""
    across, up = offset
    ax.annotate(
        text,
        (x, y),
        xytext=offset,
        textcoords="offset points",
        ha="left" if across > 0 else "right" if across < 0 else "center",
        va="bottom" if up > 0 else "top" if up < 0 else "center",
        color=colour,
        fontsize=9,
    )


def mark(
    ax: Axes,
    x: float,
    y: float,
    text: str = "",
    *,
    offset: tuple[float, float] = (6, 6),
    colour: str = BLACK,
    marker: str = "o",
) -> None:
    """Mark a point, and name it."""
    ax.plot(x, y, marker=marker, color=colour, markersize=7, markeredgecolor="white", zorder=5)
    if text:
        note(ax, x, y, text, offset=offset, colour=colour)


def ranked_bars(ax: Axes, effects: Mapping[str, float], label: str, form: str = "{:+.1f}") -> None:
    """Bars in order of size, the largest on top: blue for a gain and orange for a loss."""
    names = sorted(effects, key=lambda name: abs(effects[name]))
    values = [effects[name] for name in names]
    bars = ax.barh(range(len(names)), values, color=[BLUE if v >= 0 else ORANGE for v in values])
    ax.bar_label(bars, [form.format(v).replace("-", "−") for v in values], padding=3, fontsize=9)
    ax.axvline(0, color=BLACK, linewidth=0.8)
    ax.set_yticks(range(len(names)), names)
    ax.set_xlabel(label)
    ax.use_sticky_edges = False
    ax.margins(x=0.15, y=0.03)
    ax.grid(False, axis="y")
