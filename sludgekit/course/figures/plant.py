"""The flow sheet of an aeration tank with its clarifier."""

from matplotlib.axes import Axes

from sludgekit.course import schematics
from sludgekit.course.schematics import SLUDGE, pipe

__all__ = ["flow_sheet"]


def flow_sheet(
    ax: Axes,
    *,
    feed: str = "feed\n$Q,\\ S_0$",
    tank: str = "aeration tank\n$V,\\ X,\\ S$",
    mixed_liquor: str = "$Q + Q_r$\n$X,\\ S$",
    clarifier: str = "clarifier\narea $A$",
    effluent: str = "effluent\n$Q - Q_w,\\ X_e,\\ S$",
    recycle: str = "return sludge\n$Q_r = rQ,\\ X_u$",
    waste: str = "waste sludge\n$Q_w,\\ X_u$",
    boundary: str = "",
) -> None:
    """Each keyword labels one part. `boundary` draws and names a balance around the whole.

    It suits `plots.axes(size=(9, 3))`.
    """
    schematics.sheet(ax, 9, 3)
    schematics.tank(ax, (3.0, 1.9), (2.0, 1.2), tank)
    schematics.clarifier(ax, (6.0, 1.8), (1.6, 1.4), clarifier)
    pipe(ax, (0.1, 1.9), (1.2, 1.9), (2.0, 1.9), text=feed)
    pipe(ax, (4.0, 1.9), (5.2, 1.9), text=mixed_liquor)
    pipe(ax, (6.8, 2.2), (7.2, 2.2), (8.9, 2.2), text=effluent, leg=1)
    pipe(ax, (6.0, 1.1), (6.0, 0.5), (1.55, 0.5), (1.55, 1.9), text=recycle, leg=1, colour=SLUDGE)
    pipe(ax, (6.0, 0.5), (7.2, 0.5), (8.9, 0.5), text=waste, leg=1, colour=SLUDGE)
    schematics.junction(ax, (6.0, 0.5), colour=SLUDGE)
    if boundary:
        schematics.boundary(ax, (1.25, 0.2), (5.9, 2.5), boundary)
