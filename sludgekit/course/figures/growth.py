"""Growth curves: in time, in a flask, and against the substrate."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy.interpolate import PchipInterpolator

from sludgekit import batch, enzymes, kinetics
from sludgekit.course.plots import BLACK, BLUE, GREEN, GREY, ORANGE, RED, mark, note
from sludgekit.units import HOUR

__all__ = ["enzyme_flask", "flask", "law_curves", "monod_curve", "phases", "yield_line"]

_SUBSTRATE = "Substrate, S (mg/L)"
_RATE = "Specific growth rate, μ (1/d)"


def monod_curve(ax: Axes, growth: kinetics.Monod, widest: float) -> None:
    """The rate against the substrate, with its ceiling and its half-saturation point."""
    substrate = np.linspace(0, widest, 200)
    half, knee = growth.mu_max / 2, growth.half_saturation
    ax.plot(substrate, growth.rate(substrate), color=BLUE)
    ax.axhline(growth.mu_max, color=GREY, linestyle="--", linewidth=1)
    note(ax, widest, growth.mu_max, r"$\mu_{max}$", offset=(-4, 3))
    ax.plot([0, knee, knee], [half, half, 0], color=GREY, linestyle=":", linewidth=1.5)
    mark(ax, knee, half, r"half of $\mu_{max}$, at $S = K_s$", offset=(8, -2))
    ax.set(xlim=(0, widest), ylim=(0, 1.12 * growth.mu_max), xlabel=_SUBSTRATE, ylabel=_RATE)


def flask(ax: Axes, culture: batch.Culture) -> None:
    """Substrate and biomass through time."""
    ax.plot(culture.times, culture.substrate, "--", color=ORANGE, label="substrate, S")
    ax.plot(culture.times, culture.biomass, color=BLUE, label="biomass, X")
    ax.set(xlabel="Time (d)", ylabel="Concentration (mg/L)", xlim=(0, culture.times[-1]))
    top = max(culture.substrate.max(), culture.biomass.max())
    ax.set_ylim(-0.03 * top, 1.18 * top)
    ax.legend(loc="upper center", ncols=2)


def yield_line(ax: Axes, culture: batch.Culture) -> None:
    """Biomass against the substrate used: all that was made, and what is left of it."""
    used = culture.substrate[0] - culture.substrate
    gained = culture.biomass - culture.biomass[0]
    ax.plot(used, gained + culture.decayed, "--", color=GREEN, label="made: the slope is Y")
    ax.plot(used, gained, color=BLUE, label="left after decay")
    days = culture.times[-1]
    mark(ax, used[-1], gained[-1], f"day {days:g}", offset=(-8, 0), colour=BLUE)
    ax.set(xlabel="Substrate used (mg/L)", ylabel="Biomass gained (mg/L)")
    ax.legend(loc="upper left")


def phases(axes: Sequence[Axes], culture: batch.Culture) -> None:
    """A sketch of the four phases that cultures show, beside the model's culture."""
    sketch, model = axes
    edges = [0, 2, 5, 8, 11]
    outline = PchipInterpolator(
        [0, 1.6, 2.4, 4.6, 5.4, 7.6, 8.4, 11], [1, 1, 1.4, 4.6, 5, 5, 4.8, 3]
    )
    time = np.linspace(0, edges[-1], 200)
    sketch.plot(time, outline(time), color=BLACK)
    names = ("lag", "exponential", "stationary", "death")
    for name, start, end in zip(names, edges, edges[1:], strict=False):
        note(sketch, (start + end) / 2, 5.5, name, offset=(0, 0))
        sketch.axvline(start, color=GREY, linewidth=0.8, linestyle=":")
    sketch.set(title="What cultures do (a sketch)", xlim=(0, edges[-1]), ylim=(0, 6))
    sketch.set(xlabel="Time (no scale)", ylabel="Logarithm of biomass", xticks=[], yticks=[])

    times, biomass = culture.times, culture.biomass
    peak = int(np.argmax(biomass))
    model.semilogy(times, biomass, color=BLUE)
    mark(model, times[peak], biomass[peak], "stationary for an instant", offset=(4, 6))
    for index, name, offset in ((peak // 2, "exponential", (8, 0)), (-peak, "death", (0, -10))):
        note(model, times[index], biomass[index], name, offset=offset)
    model.set(title="What the model does", xlabel="Time (d)", ylabel="Biomass, X (mg/L)")
    model.set(xlim=(0, times[-1]), ylim=(biomass[0] / 2, 2.5 * biomass[peak]))


def enzyme_flask(ax: Axes, full: enzymes.Reaction, reduced: enzymes.Reaction) -> None:
    """All the elementary steps, and over them the product that a steady complex predicts."""
    hours = full.times / HOUR
    ax.plot(hours, full.substrate, "-.", color=ORANGE, label="substrate")
    ax.plot(hours, full.bound, color=RED, linewidth=1.2, label="complex")
    ax.plot(hours, full.product, color=BLUE, label="product")
    ax.plot(hours, reduced.product, ":", color=BLACK, label="product, by the shortcut")
    ax.set(xlabel="Time (h)", ylabel="Concentration (mg/L)", xlim=(0, hours[-1]))
    ax.set_ylim(0, 1.2 * full.substrate[0])
    ax.legend(loc="upper center", ncols=4)


def law_curves(
    axes: Sequence[Axes], laws: Mapping[str, kinetics.GrowthLaw], biomass: float, widest: float
) -> None:
    """The first law in both panels; the next three on the left and the rest on the right."""
    substrate = np.linspace(0, widest, 200)
    (first, reference), *others = laws.items()
    groups = {"Other shapes": others[:3], "Inhibition": others[3:]}
    for ax, (title, group) in zip(axes, groups.items(), strict=True):
        ax.plot(substrate, reference.rate(substrate, biomass), color=BLACK, label=first)
        for (name, law), dashes in zip(group, ("--", "-.", ":"), strict=True):
            ax.plot(substrate, law.rate(substrate, biomass), dashes, label=name)
        ax.set(title=title, xlabel=_SUBSTRATE, ylabel=_RATE, xlim=(0, widest))
        ax.set_ylim(0, 1.05 * reference.mu_max)
        ax.legend(loc="lower right")
