"""Pan's (1980) Figures 1 to 6, drawn from his descriptions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from sludgekit.course import plots, schematics
from sludgekit.course.schematics import SLUDGE, box, clarifier, junction, label, pipe, sheet, tank

__all__ = ["balance", "contact_stabilisation", "conventional", "molitor", "pilot", "sampling_path"]

_HEIGHT = 0.9
_LIP = 0.15  # above a unit's centre, so that a pipe meets a clarifier's wall and not its hopper


class _Unit(NamedTuple):
    draw: Callable[..., None]
    x: float
    text: str
    width: float = 1.3


def _train(ax: Axes, y: float, *units: _Unit, feed: str = "feed", outlet: str = "effluent") -> None:
    """Units in a row, joined by pipes, from one edge of the sheet to the other."""
    start, text = 0.05, feed
    for unit in units:
        unit.draw(ax, (unit.x, y), (unit.width, _HEIGHT), unit.text)
        pipe(ax, (start, y + _LIP), (unit.x - unit.width / 2, y + _LIP), text=text)
        start, text = unit.x + unit.width / 2, ""
    pipe(ax, (start, y + _LIP), (ax.get_xlim()[1] - 0.05, y + _LIP), text=outlet)


def _sludge_lines(ax: Axes, y: float, source: float, inlet: float, text: str) -> None:
    """The return and waste lines of a train at height `y`, from its clarifier at `source`."""
    low = y - 0.95
    path = [(source, y - _HEIGHT / 2), (source, low), (inlet, low), (inlet, y + _LIP)]
    pipe(ax, *path, text=text, leg=1, colour=SLUDGE)
    pipe(ax, (source, low), (ax.get_xlim()[1] - 0.05, low), text="waste sludge", colour=SLUDGE)
    junction(ax, (source, low), colour=SLUDGE)


def conventional(ax: Axes) -> None:
    """Figure 1."""
    sheet(ax, 9, 1.8)
    primary, aeration = _Unit(clarifier, 1.7, "primary\nclarifier"), _Unit(tank, 4.6, "", 2.8)
    _train(ax, 1.25, primary, aeration, _Unit(clarifier, 7.2, "final\nclarifier"), feed="sewage")
    label(ax, (4.6, 1.35), "aeration tank")
    pipe(ax, (1.7, 0.8), (1.7, 0.25), text="primary sludge", side="left", colour=SLUDGE)
    _sludge_lines(ax, 1.25, 7.2, 2.75, "return sludge")


def contact_stabilisation(ax: Axes) -> None:
    """Figure 2, in both its forms."""
    sheet(ax, 9, 4.2)
    contact, final = _Unit(tank, 2.6, "contact"), _Unit(clarifier, 7.2, "clarifier")
    label(ax, (0, 4.1), "A", "right")
    _train(ax, 3.55, contact, final)
    pipe(ax, (7.2, 3.1), (7.2, 2.6), (5.9, 2.6), colour=SLUDGE)
    pipe(ax, (7.2, 2.6), (8.95, 2.6), text="waste sludge", colour=SLUDGE)
    junction(ax, (7.2, 2.6), colour=SLUDGE)
    tank(ax, (4.9, 2.6), (2.0, _HEIGHT), "stabilisation")
    pipe(ax, (3.9, 2.6), (1.4, 2.6), (1.4, 3.7), text="return sludge", colour=SLUDGE)

    label(ax, (0, 1.8), "B", "right")
    _train(ax, 1.2, contact, _Unit(tank, 4.9, "stabilisation", 2.0), final)
    _sludge_lines(ax, 1.2, 7.2, 1.4, "return sludge")


def balance(ax: Axes) -> None:
    """Figure 3."""
    sheet(ax, 9, 2.6)
    tank(ax, (4.5, 1.15), (4.6, 1.8))
    schematics.boundary(ax, (2.0, 0.1), (5.0, 2.1), "completely mixed")
    label(ax, (2.95, 1.25), "liquid\nvolume $V_f$\nBOD $S$")
    box(ax, (5.9, 1.25), (1.4, 0.9), "flocs\nsurface $A_s$\nBOD $S_s$")
    pipe(ax, (3.5, 1.25), (5.2, 1.25), text="$K_d A_s\\,(S_s - S)$", colour=SLUDGE)
    pipe(ax, (0.3, 1.25), (2.2, 1.25), text="$Q,\\ S_0$")
    pipe(ax, (6.8, 1.25), (8.7, 1.25), text="$Q,\\ S$")


def molitor(ax: Axes) -> None:
    """Figure 4, from the text of section 3.1."""
    sheet(ax, 10, 4.2)
    units = [
        _Unit(box, 1.1, "grinder,\nflume and\ngrit tank", 0.9),
        _Unit(clarifier, 2.4, "3 primary\nclarifiers", 1),
        _Unit(box, 3.6, "pumps", 0.7),
        _Unit(tank, 5.15, "diffused air\n(sampled)", 1.2),
        _Unit(clarifier, 6.85, "2 final\nclarifiers", 1),
        _Unit(box, 8.0, "aerated\npond", 0.7),
        _Unit(box, 9.0, "chlorine\ncontact", 0.75),
    ]
    _train(ax, 2.5, *units, feed="sewage", outlet="river")

    tank(ax, (5.15, 3.65), (1.2, _HEIGHT), "mechanical\naeration")
    pipe(ax, (4.3, 2.65), (4.3, 3.8), (4.55, 3.8))
    pipe(ax, (5.75, 3.8), (6.0, 3.8), (6.0, 2.65))
    returned = [(6.85, 2.05), (6.85, 1.55), (4.15, 1.55), (4.15, 2.65)]
    pipe(ax, *returned, text="return sludge", leg=1, colour=SLUDGE)
    waste = [(6.85, 1.55), (6.85, 1.1), (2.75, 1.1), (2.75, 2.28)]
    pipe(ax, *waste, text="waste sludge", leg=1, colour=SLUDGE)
    junction(ax, (6.85, 1.55), colour=SLUDGE)

    pipe(ax, (2.4, 2.05), (2.4, 0.75), text="primary and\nwaste sludge", side="left", colour=SLUDGE)
    box(ax, (2.4, 0.45), (1.2, 0.6), "digesters")
    pipe(ax, (3.0, 0.45), (3.9, 0.45), colour=SLUDGE)
    box(ax, (4.5, 0.45), (1.2, 0.6), "drying beds")


def pilot(ax: Axes) -> None:
    """Figure 5."""
    sheet(ax, 10, 2.3)
    reservoir = _Unit(box, 1.5, "reservoir\n50 gal", 0.9)
    contact = _Unit(tank, 4.0, "contact tank, 12.5 gal\n7 baffles", 2.4)
    second = _Unit(tank, 6.5, "stabilisation\ntank, 14 gal", 1.6)
    cone = _Unit(clarifier, 8.3, "cone, 5 L", 1.0)
    _train(ax, 1.25, reservoir, contact, second, cone, feed="sucrose\nfeed")
    pipe(ax, (1.5, 0.8), (1.5, 0.25), text="overflow", side="left")
    _sludge_lines(ax, 1.25, 8.3, 2.35, "return sludge, pumped")
    _sampling_points(ax, np.linspace(2.8, 5.2, 7), 1.7)
    label(ax, (4.0, 2.15), "sampling points", colour=plots.GREY)


def sampling_path(ax: Axes) -> None:
    """Figure 6, with the channel drawn straight."""
    sheet(ax, 9, 1.9)
    channel = _Unit(tank, 4.5, "600 ft of channel, 7 ft by 9 ft in section", 6.6)
    _train(ax, 1.1, channel, feed="sewage and\nreturn sludge", outlet="to the\nclarifiers")
    places = np.linspace(1.2, 7.8, 7)
    _sampling_points(ax, places, 1.55)
    for step, x in enumerate(places):
        label(ax, (x, 0.65), f"{100 * step} ft\n{70 * step} min", "below")


def _sampling_points(ax: Axes, places: np.ndarray, y: float) -> None:
    for number, x in enumerate(places, start=1):
        junction(ax, (x, y))
        label(ax, (x, y + 0.03), str(number), "above")
