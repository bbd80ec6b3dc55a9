"""The parts of a flow sheet. Coordinates are free, with equal scales across and up."""

from typing import Literal

from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch, Polygon, Rectangle
from matplotlib.path import Path

from sludgekit.course.plots import BLACK, BLUE, GREY, RED, note

__all__ = [
    "LIQUID",
    "SLUDGE",
    "WATER",
    "boundary",
    "box",
    "clarifier",
    "junction",
    "label",
    "pipe",
    "sheet",
    "tank",
]

Point = tuple[float, float]
Side = Literal["above", "below", "left", "right", "centre"]

WATER, SLUDGE = BLUE, RED  # pipes

LIQUID, _BLANKET, _PLAIN = "#DCEBF5", "#E3C7A0", "#F2F2F2"
_OFFSETS = {"above": (0, 4), "below": (0, -5), "left": (-5, 0), "right": (5, 0), "centre": (0, 0)}


def sheet(ax: Axes, width: float, height: float) -> None:
    """A blank sheet from (0, 0) to (width, height). Text suits about one unit to the inch."""
    ax.set(xlim=(0, width), ylim=(0, height), aspect="equal")
    ax.set_axis_off()


def label(ax: Axes, at: Point, text: str, side: Side = "centre", colour: str = BLACK) -> None:
    if text:
        note(ax, *at, text, offset=_OFFSETS[side], colour=colour)


def box(ax: Axes, centre: Point, size: Point, text: str = "", fill: str = _PLAIN) -> None:
    (x, y), (width, height) = centre, size
    ax.add_artist(Rectangle((x - width / 2, y - height / 2), *size, fc=fill, ec=BLACK))
    label(ax, centre, text)


def tank(ax: Axes, centre: Point, size: Point, text: str = "") -> None:
    """An aerated tank: a box of liquid, with bubbles along its floor."""
    box(ax, centre, size, text, fill=LIQUID)
    (x, y), (width, height) = centre, size
    across = [x + width * step / 10 for step in range(-4, 5)]
    up = [y - height * (0.43 - 0.06 * (step % 2)) for step in range(9)]
    ax.plot(across, up, "o", markersize=3, mfc="white", mec=BLUE, mew=0.6)


def clarifier(ax: Axes, centre: Point, size: Point, text: str = "") -> None:
    """Walls above `centre`, and a hopper below whose tip is the bottom of `size`."""
    (x, y), (width, height) = centre, size
    left, right, knee = x - width / 2, x + width / 2, y - height / 6
    walls = [(left, knee), (left, y + height / 2), (right, y + height / 2), (right, knee)]
    hopper = [(left, knee), (x, y - height / 2), (right, knee)]
    ax.add_artist(Polygon(walls, closed=False, fc=LIQUID, ec=BLACK))
    ax.add_artist(Polygon(hopper, closed=False, fc=_BLANKET, ec=BLACK))
    label(ax, (x, y + height / 6), text)


def pipe(
    ax: Axes,
    *points: Point,
    text: str = "",
    side: Side = "above",
    leg: int = 0,
    colour: str = WATER,
    width: float = 1.6,
    head: bool = True,
    dashed: bool = False,
) -> None:
    """An arrow through `points`, with `text` beside the middle of the stretch numbered `leg`."""
    ax.add_artist(
        FancyArrowPatch(
            path=Path(points),
            arrowstyle="-|>" if head else "-",
            mutation_scale=9 + 2 * width,
            color=colour,
            linewidth=width,
            linestyle=(0, (3, 2)) if dashed else "-",
            joinstyle="miter",
        )
    )
    (x0, y0), (x1, y1) = points[leg : leg + 2]
    label(ax, ((x0 + x1) / 2, (y0 + y1) / 2), text, side)


def junction(ax: Axes, at: Point, radius: float = 0.05, colour: str = BLACK) -> None:
    """A point where pipes meet or part."""
    ax.add_artist(Circle(at, radius, color=colour, zorder=3))


def boundary(ax: Axes, corner: Point, size: Point, text: str = "") -> None:
    """The dashed boundary of a balance, from its lower left corner, named above."""
    ax.add_artist(Rectangle(corner, *size, fill=False, ec=GREY, linestyle="--"))
    label(ax, (corner[0] + size[0] / 2, corner[1] + size[1]), text, "above", GREY)
