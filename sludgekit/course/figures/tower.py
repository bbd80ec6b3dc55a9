"""Pictures of the tower: its flow sheet, its parts, and what staging and step feed save."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sludgekit import tower
from sludgekit._core.arrays import Array
from sludgekit.course import plots, schematics
from sludgekit.course.schematics import LIQUID, SLUDGE, WATER, junction, label, pipe

__all__ = [
    "flow_sheet",
    "parts",
    "staircase",
    "step_feed_map",
    "totals_against_stages",
    "volumes_against_stages",
]

_SHUT = "#BBBBBB"
_MOST_LABELLED = 4  # stages; more leave no room for text
# Across the sheet: the two headers, the tower's walls and its middle, and the clarifier.
_FEED, _LEFT, _MIDDLE, _RIGHT, _RETURN, _CLARIFIER = 1.0, 1.9, 2.9, 3.9, 4.8, 6.0
_HEADERS = ("f", _FEED, _LEFT, WATER), ("r", _RETURN, _RIGHT, SLUDGE)


def flow_sheet(ax: Axes, subject: int | tower.SteadyState) -> None:
    """A tower and its clarifier, for any number of stages.

    Given a number of stages, it draws every possible pipe, with its symbol. Given a steady state,
    each pipe is as wide as its flow, which is written as a multiple of the feed flow; shut pipes
    are grey. It suits axes 8 inches wide and 2.6, 3.7 or 4.8 high, for 1, 2, or more stages.
    """
    state = subject if isinstance(subject, tower.SteadyState) else None
    stages = subject.stages if isinstance(subject, tower.SteadyState) else subject
    flows = _flows(state) if state else dict.fromkeys("frqbw", np.ones(stages))
    roomy = stages <= _MOST_LABELLED
    pitch = min(1.1, 3.3 / stages)
    half = 0.28 * pitch
    levels = 0.5 + half + pitch * np.arange(stages)
    top = levels[-1] + half
    schematics.sheet(ax, 8, top + 1.3)

    def draw(
        flow: float, *points: Any, symbol: str = "", colour: str = WATER, **style: Any
    ) -> None:
        if flow < 5e-4:
            pipe(ax, *points, colour=_SHUT, width=0.8, dashed=True, head=False)
            return
        text = f"  {flow:.2f}  " if state and symbol else symbol
        width = min(0.7 + 2.3 * flow, 6) if state else 1.6
        pipe(ax, *points, text=text, colour=colour, width=width, **style)

    for i, y in enumerate(levels):
        text = f"stage {i + 1}\n$X_{{{i + 1}}},\\ S_{{{i + 1}}}$"
        if state:
            text = f"$S$ = {state.substrate[i]:.1f} mg/L\n$X$ = {state.biomass[i]:,.0f} mg/L"
        schematics.box(ax, (_MIDDLE, y), (_RIGHT - _LEFT, 2 * half), text * roomy, fill=LIQUID)
        symbols = {name: f"${name}_{{{i + 1}}}Q$" * roomy for name in "frqb"}
        for name, header, wall, colour in _HEADERS:
            draw(flows[name][i], (header, y), (wall, y), symbol=symbols[name], colour=colour)
            if i:
                rising = flows[name][i:].sum()
                draw(rising, (header, y - pitch), (header, y), colour=colour, head=False)
        if i < stages - 1:
            below, above = y + half, y + pitch - half
            up, down = _MIDDLE - 0.3, _MIDDLE + 0.3
            rise = (up, below), (up, above)
            draw(flows["q"][i], *rise, symbol=symbols["q"], side="left", head=roomy)
            draw(flows["b"][i], (down, above), (down, below), symbol=symbols["b"], side="right")

    first, outlet, inlet = levels[0], _MIDDLE - 0.3, top + 0.7
    schematics.clarifier(ax, (_CLARIFIER, top + 0.55), (1.4, 1.1), "clarifier")
    route = (outlet, top), (outlet, inlet), (_CLARIFIER - 0.7, inlet)
    draw(flows["q"][-1], *route, symbol="$(1 + r)\\,Q$", leg=1)
    draw(1, (0.1, first), (_FEED, first), head=False)
    draw(1, (_CLARIFIER + 0.7, top + 0.85), (7.9, top + 0.85))
    route = (_CLARIFIER, top), (_CLARIFIER, first), (_RETURN, first)
    draw(flows["r"].sum(), *route, colour=SLUDGE, head=False)
    draw(flows["w"][0], (_CLARIFIER, first), (7.9, first), colour=SLUDGE)
    pipe(ax, (_MIDDLE, 0.1), (_MIDDLE, 0.5), text="air", side="right", colour=plots.GREY)
    junction(ax, (_FEED, first), colour=WATER)
    for x in (_RETURN, _CLARIFIER):
        junction(ax, (x, first), colour=SLUDGE)

    names = [
        "feed\n$Q,\\ S_0$",
        "return\n$rQ,\\ X_u$",
        "waste\n$wQ,\\ X_u$",
        "effluent\n$S,\\ X_e$",
    ]
    if state:
        names = [
            "feed\n1.00",
            f"return\n{state.underflow_concentration:,.0f} mg/L",
            f"waste\n{state.waste_ratio:.3f}",
            f"effluent BOD\n{state.effluent_bod:.1f} mg/L",
        ]
    places = (0.5, first), (5.4, first), (7.0, first), (7.35, top + 0.85)
    for place, name in zip(places, names, strict=True):
        label(ax, place, name, "below")


def _flows(state: tower.SteadyState) -> dict[str, Array]:
    """Feed, return, upflow, backflow and waste, over the feed flow."""
    return {
        "f": state.feed_split,
        "r": state.recycle_ratio * state.return_split,
        "q": state.upflow / state.plant.flow,
        "b": state.backflow,
        "w": np.array([state.waste_ratio]),
    }


def parts(axes: Any) -> None:
    """The four kinds of place that get a balance, on a 2 × 2 grid of axes."""
    mixing, splitting, stage, settler = axes.flat
    titles = "A mixing point", "A distribution point", "A stage", "The clarifier"
    for ax, title in zip(axes.flat, titles, strict=True):
        schematics.sheet(ax, 4.4, 2.2)
        ax.set_title(title, loc="center")

    middle = (2.2, 1.1)
    pipe(mixing, (0.3, 1.1), (2.15, 1.1), text="feed\n$f_iQ,\\ S_0$")
    pipe(mixing, (4.1, 1.1), (2.25, 1.1), text="return\n$r_iQ,\\ X_u,\\ S_N$", colour=SLUDGE)
    pipe(mixing, (2.2, 0.1), (2.2, 1.05), text="from below\n$q_{i-1}Q$", side="right")
    pipe(mixing, middle, (2.2, 2.1))
    label(mixing, (2.2, 2.0), "to stage $i$", "right")
    junction(mixing, middle)

    pipe(splitting, (0.3, 1.1), (1.8, 1.1), text="feed, $Q$", head=False)
    for number, y in enumerate((0.4, 1.1, 1.8), start=1):
        pipe(splitting, (1.8, 1.1), (2.4, y), (4.0, y), text=f"$f_{number}Q$", leg=1)
    junction(splitting, (1.8, 1.1))

    schematics.tank(stage, middle, (2.2, 0.9), "$V,\\ X_i,\\ S_i$")
    pipe(stage, (1.8, 0.1), (1.8, 0.65), text="from the mixing point", side="left")
    pipe(stage, (1.8, 1.55), (1.8, 2.1), text="upflow, $q_iQ$", side="left")
    pipe(stage, (2.6, 2.1), (2.6, 1.55), text="backflow in, $b_iQ$", side="right")
    pipe(stage, (2.6, 0.65), (2.6, 0.1), text="backflow out, $b_{i-1}Q$", side="right")

    schematics.clarifier(settler, (2.2, 1.4), (1.4, 1.2), "area $A$")
    pipe(settler, (0.2, 1.5), (1.5, 1.5), text="$(1 + r)\\,Q,\\ X_N$")
    pipe(settler, (2.9, 1.7), (4.2, 1.7), text="$(1 - w)\\,Q,\\ X_e$")
    pipe(settler, (2.2, 0.8), (2.2, 0.1), text="$(r + w)\\,Q,\\ X_u$", side="right", colour=SLUDGE)


def staircase(ax: Axes, state: tower.SteadyState) -> None:
    """Stages in series as rectangles on the curve of 1/uptake: each area is a holding time, h."""
    plant, ratio = state.plant, state.recycle_ratio
    inlet = (plant.feed + ratio * state.effluent_substrate) / (1 + ratio)

    def hours_per_unit(substrate: Array, solids: Any) -> Array:
        return 24 * plant.growth.growth_yield / (plant.growth.rate(substrate, solids) * solids)

    edges = np.append(inlet, state.substrate)
    heights = hours_per_unit(state.substrate, state.biomass)
    ax.bar(edges[1:], heights, -np.diff(edges), align="edge", fc=LIQUID, ec=plots.BLUE)
    substrate = np.geomspace(edges[-1], inlet, 80)
    ax.plot(substrate, hours_per_unit(substrate, state.biomass.mean()), color=plots.RED)
    ax.set(xlabel="Substrate, S (mg/L)", xlim=(0, 250))
    ax.set_title(f"{state.stages} stage{'s' * (state.stages > 1)}")


def volumes_against_stages(ax: Axes, designs: Sequence[tower.SteadyState], unit: float) -> None:
    """Total, tower and clarifier volumes, as multiples of `unit`."""
    stages = [design.stages for design in designs]
    for name, style in {"total": "o-", "tower": "s--", "clarifier": "^:"}.items():
        volumes = [getattr(design, f"{name}_volume") / unit for design in designs]
        ax.plot(stages, volumes, style, markersize=4, label=name)
    _stages_axis(ax, stages)
    ax.set(ylabel="Volume in series (H³)", ylim=(0, None))
    ax.legend()


def totals_against_stages(
    ax: Axes, totals: Mapping[str, Mapping[int, float]], plug_flow: float
) -> None:
    """A close view of total volumes, by name and number of stages, beside that of plug flow."""
    styles = ("o-", plots.BLUE), ("D--", plots.RED)
    for (name, by_stages), (style, colour) in zip(totals.items(), styles, strict=True):
        stages, volumes = zip(*by_stages.items(), strict=True)
        ax.plot(stages, volumes, style, color=colour, markersize=4, label=name)
    ax.axhline(plug_flow, color=plots.GREY, linewidth=1, label="plug flow")
    _stages_axis(ax, stages)
    ax.set_ylabel("Total volume (H³)")
    ax.legend()


def _stages_axis(ax: Axes, stages: Sequence[int]) -> None:
    ticks = [n for n in (1, 2, 3, 5, 10, 20, 30) if min(stages) <= n <= max(stages)]
    ax.set(xscale="log", xlabel="Stages, N")
    ax.set_xticks(ticks, map(str, ticks))
    ax.minorticks_off()


def step_feed_map(
    ax: Axes,
    plant: tower.Plant,
    stages: int,
    half_saturations: Sequence[float],
    standards: Sequence[float],
) -> Array:
    """The volume that free piping saves over series, %, for a Monod plant; returned as drawn."""

    def saving(half_saturation: float, standard: float) -> float:
        growth = replace(plant.growth, half_saturation=half_saturation)
        case = replace(plant, growth=growth, effluent_bod=standard)
        free, series = (tower.optimize(case, stages, series=only) for only in (False, True))
        return 100 * (1 - free.total_volume / series.total_volume)

    savings = np.array([[saving(k, standard) for k in half_saturations] for standard in standards])
    ax.imshow(savings, origin="lower", aspect="auto", cmap="Blues", vmax=1.8 * savings.max())
    for (row, column), value in np.ndenumerate(savings):
        text = "series" if value < 1e-6 else "< 0.1" if value < 0.05 else f"{value:.1f}"
        plots.note(ax, column, row, text, offset=(0, 0))
    ax.set_xticks(range(len(half_saturations)), [f"{k:g}" for k in half_saturations])
    ax.set_yticks(range(len(standards)), [f"{standard:g}" for standard in standards])
    ax.set(xlabel="Half-saturation constant, $K_s$ (mg/L)", ylabel="Effluent standard (mg/L BOD)")
    ax.set_title("Volume saved by step feed (%)")
    ax.grid(False)
    return savings
