"""Pictures of solids that settle inside the stages of a tower."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from sludgekit import sedimentation, tower
from sludgekit.course import plots, schematics
from sludgekit.course.figures.codesign import two_part_bars
from sludgekit.course.schematics import SLUDGE, WATER, label, pipe
from sludgekit.literature import heydweiller
from sludgekit.literature.heydweiller import chapter4
from sludgekit.units import KG

__all__ = [
    "entrance",
    "near_optimum",
    "profiles",
    "stage",
    "tower_profile",
    "volume_bars",
    "volumes_against_peclet",
]


def stage(ax: Axes) -> None:
    """One stage and its four streams (Figure IV-2)."""
    schematics.sheet(ax, 4.6, 3.8)
    schematics.box(ax, (2.3, 1.9), (1.7, 2.2), fill="white")
    # Ever more dots towards the floor, spread sideways by the golden ratio.
    dots = np.arange(150)
    ax.plot(1.5 + 1.6 * (dots * 0.618 % 1), 0.85 + 2.1 * (dots / 150) ** 1.7, ".", ms=3, c=SLUDGE)
    pipe(ax, (1.8, 0.1), (1.8, 0.8), text="from below", side="left")
    pipe(ax, (1.8, 3.0), (1.8, 3.7), text="$Q_{up}$ at $\\delta\\bar X$", side="left")
    pipe(ax, (2.8, 3.7), (2.8, 3.0), text="backflow from above", side="right", dashed=True)
    leak = "backflow at $\\bar X/\\epsilon$"
    pipe(ax, (2.8, 0.8), (2.8, 0.1), text=leak, side="right", dashed=True)
    pipe(ax, (1.2, 1.5), (1.2, 2.3), text="water rises\nat $U$", side="left")
    label(ax, (3.15, 2.85), "top, $\\delta\\bar X$", "right")
    label(ax, (3.15, 1.9), "mean, $\\bar X$", "right")
    label(ax, (3.15, 0.95), "bottom, $\\bar X/\\epsilon$", "right")


def entrance(ax: Axes) -> None:
    """What crosses the faces of a thin slice on the floor of a stage (Figure IV-3)."""
    schematics.sheet(ax, 4.6, 3.8)
    schematics.box(ax, (2.3, 1.75), (4.2, 0.5), "a thin slice on the floor")
    above = {
        0.8: ("carried up\n$U X(0)$", WATER, 1),
        2.3: ("settling\n$v_s X(0)$", SLUDGE, -1),
        3.8: ("dispersion\n$-E\\,dX/dz$", plots.GREEN, 1),
    }
    for x, (text, colour, direction) in above.items():
        pipe(ax, *[(x, 2.0), (x, 2.8)][::direction], colour=colour)
        label(ax, (x, 2.8), text, "above")
    pipe(ax, (1.5, 0.7), (1.5, 1.5))
    label(ax, (1.5, 0.7), "inflow\n$U X_{in}$", "below")
    pipe(ax, (3.1, 1.5), (3.1, 0.7), dashed=True)
    label(ax, (3.1, 0.7), "backflow,\nif any", "below")


def profiles(ax: Axes, named: Mapping[str, sedimentation.Profile]) -> None:
    """Solids across and height up, as they lie in the stage."""
    for (name, profile), dashes in zip(named.items(), cycle(plots.DASHES)):
        ax.plot(profile.solids / KG, profile.height, dashes, label=name)
    ax.set(xlabel="Solids (g/L)", ylabel="Height in the stage, z/L", xlim=(0, None), ylim=(0, 1))
    ax.legend(loc="upper right")


def tower_profile(ax: Axes, design: tower.SteadyState, peclet: float, dashes: str = "-") -> None:
    """The linearised profile of every stage, stacked as in the tower (Figure IV-7)."""
    stack = [sedimentation.linearised(each) for each in chapter4.stages_of(design, peclet)]
    # A NaN lifts the pen at each tray.
    solids = np.concatenate([[*profile.solids, np.nan] for profile in stack])
    height = np.concatenate([[*(n + profile.height), np.nan] for n, profile in enumerate(stack)])
    ax.hlines(range(1, design.stages), 0, 1, plots.GREY, lw=1, transform=ax.get_yaxis_transform())
    ax.plot(solids / KG, height, dashes, label=f"Pe = {peclet:g}")
    ax.set(xlabel="Solids (g/L)", ylabel="Height (stages)", ylim=(0, design.stages))
    ax.set_yticks(range(design.stages + 1))


def volumes_against_peclet(ax: Axes, stages: int) -> None:
    """Our optimal volumes as lines, and the printed ones as points (Figures IV-4 and 5)."""
    peclets = np.linspace(0, 1.5, 7)
    designs = [chapter4.predicted(stages, float(peclet)) for peclet in peclets]
    columns = [chapter4.printed(stages, peclet) for peclet in chapter4.PECLETS]
    parts = {
        "total": ("total volume", 1, plots.BLACK, "o"),
        "tower": ("stage volume", stages, plots.BLUE, "s"),
        "clarifier": ("clarifier volume", 1, plots.ORANGE, "^"),
    }
    for name, (quantity, count, colour, marker) in parts.items():
        ours = [getattr(design, f"{name}_volume") for design in designs]
        theirs = [count * column[quantity] * heydweiller.REFERENCE_VOLUME for column in columns]
        ax.plot(peclets, ours, color=colour)
        ax.plot(
            chapter4.PECLETS, theirs, marker, color=colour, mfc="white", label=f"{name}, printed"
        )
        plots.note(ax, peclets[-1], ours[-1], name, offset=(4, 0), colour=colour)
    ax.set(xlabel="Peclet number, Pe", ylabel="Volume (m³)", title=f"{stages} stages")
    ax.set(xlim=(-0.05, 1.8), ylim=(0, 18), xticks=[0, 0.5, 1, 1.5])
    ax.legend(loc="upper right")


def near_optimum(axes: list[Axes], best: tower.SteadyState, peclet: float) -> dict[str, float]:
    """Total volume as each choice alone moves (Figure IV-6). Returns the largest rise of each."""
    optimum = {"substrate": best.effluent_substrate, "recycle": best.recycle_ratio, "backflow": 0.0}

    def total(substrate: float, recycle: float, backflow: float) -> float:
        structure = tower.Structure(best.feed_split, backflow=backflow)
        return tower.design(best.plant, substrate, recycle, structure, peclet=peclet).total_volume

    half_to_one_and_a_half = np.linspace(0.5, 1.5, 21)
    sweeps = {
        "substrate": ("Effluent substrate (mg/L)", optimum["substrate"] * half_to_one_and_a_half),
        "recycle": ("Recycle ratio, r", optimum["recycle"] * half_to_one_and_a_half),
        "backflow": ("Backflow over feed flow", np.linspace(0, 0.5, 21)),
    }
    rises = {}
    for ax, (name, (text, values)) in zip(axes, sweeps.items(), strict=True):
        totals = [total(**optimum | {name: value}) for value in values]
        ax.plot(values, totals)
        plots.mark(ax, optimum[name], best.total_volume)
        ax.set_xlabel(text)
        rises[name] = max(totals) / best.total_volume - 1
    axes[0].set_ylabel("Total volume (m³)")
    return rises


def volume_bars(ax: Axes, designs: Mapping[str, tower.SteadyState]) -> None:
    """Tower and clarifier of each design, as a percentage of the first design's total."""
    whole = next(iter(designs.values())).total_volume / 100
    volumes = {
        name: (design.tower_volume / whole, design.clarifier_volume / whole)
        for name, design in designs.items()
    }
    two_part_bars(ax, volumes, ("tower", "clarifier"), "Volume (% of the mixed plant's)")
