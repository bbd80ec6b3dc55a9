"""The routes by which the search reaches the best design: series first, then the other pipes."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sludgekit import cstr
from sludgekit._core.arrays import Array
from sludgekit._core.checks import InfeasibleError
from sludgekit._core.quantities import significant
from sludgekit.tower._balances import TRACE, Balances
from sludgekit.tower._guesses import USUAL_RECYCLE, guess_design
from sludgekit.tower._programme import Programme

ProgrammeFor = Callable[[Balances], Programme]

_MOST_PECLET_FOR_BACKFLOW = 1.0
_MOST_STARTS = 6
# A guess is the outlet's substrate, as a share of the standard, and whether all stages have it.
# Where substrate inhibits, each growth rate can be had on either side of the peak, and a search
# stays on the side where it began. So leaner guesses are tried too.
_GUESS, _LEANER_GUESSES = (0.6, False), [(0.06, False), (0.06, True), (0.006, True)]
_SEEPS = (1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 0.0)  # shares of the load


def best_series(balances: Balances, programme_for: ProgrammeFor) -> Array:
    """The best stages in series. A hard standard is approached from an easier one, in steps."""
    plant, stages = balances.plant, balances.stages
    floor = float(cstr.least_substrate(plant.growth, biomass=0))
    if stages == 1 and plant.effluent_bod <= floor:
        raise InfeasibleError(
            f"No single tank can meet {plant.effluent_bod:g} g/m³: below {significant(floor, 3)} "
            "g/m³ of substrate the organisms decay faster than they grow."
        )

    guesses = [_GUESS, *_LEANER_GUESSES] if plant.growth.best_substrate < plant.feed else [_GUESS]

    def solve(standard: float, *starts: Array) -> Array | None:
        eased = replace(balances, plant=replace(plant, effluent_bod=standard))
        programme = programme_for(eased)
        starts = starts or tuple(
            guess_design(eased, share * standard, USUAL_RECYCLE, stirred)
            for share, stirred in guesses
        )
        found = (programme.solve(start, balances.in_series) for start in starts)
        return min((p for p in found if p is not None), key=programme.objective, default=None)

    met = plant.effluent_bod
    while (point := solve(met)) is None:
        met *= 3
        if met >= plant.feed:
            raise RuntimeError("The search for the best design did not converge.")
    step = 0.5
    while met > plant.effluent_bod:
        standard = max(step * met, plant.effluent_bod)
        if (closer := solve(standard, point)) is not None:
            met, point = standard, closer
        elif (step := math.sqrt(standard / met)) > 0.97:
            raise InfeasibleError(
                f"No plant with {stages} stage(s) in series was found to meet "
                f"{plant.effluent_bod:g} g/m³. The best is about {significant(met, 2)} g/m³: "
                "there the sludge decays as fast as it grows."
            )
    return point


def best_piping(balances: Balances, programme: Programme, start: Array) -> Array | None:
    """From a design, open every pipe that would pay, until none would."""
    in_use = balances.piping.start + np.flatnonzero(start[balances.piping])
    free = np.union1d(balances.in_series, in_use)
    point = None
    if balances.peclet <= _MOST_PECLET_FOR_BACKFLOW:
        point = programme.solve(start, free, shut=balances.piping)
    if point is None and balances.peclet:
        splits = range(balances.piping.start, balances.from_above.start)
        point = programme.solve(start, free, shut=splits)
    return point


def best_with_old_sludge(
    balances: Balances, programme_for: ProgrammeFor, in_series: Array
) -> Array | None:
    """The best piping under a least sludge age, which often leaves the bottom stages unfed.

    Each number of unfed stages has an optimum of its own, so several are tried. The logarithm of
    a starved stage's substrate is too steep to search, so at first a little seeps into each.
    """
    plant, stages = balances.plant, balances.stages
    ladder = [replace(balances, seep=TRACE + share * plant.feed / stages) for share in _SEEPS]
    objective = programme_for(balances).objective

    def descend(point: Array | None, rungs: list[Balances]) -> Array | None:
        for rung in rungs:
            point = None if point is None else best_piping(rung, programme_for(rung), point)
        return point

    def fed_at(stage: int) -> Array | None:
        start = in_series.copy()
        start[balances.feed.start + stage] = stage > 0  # the first stage takes what is left
        start[balances.substrate] = 0
        return ladder[0].relax(start)

    inlets = np.unique(np.linspace(0, stages - 1, _MOST_STARTS).round().astype(int))
    rough = [descend(fed_at(inlet), ladder[:1]) for inlet in inlets]
    for point in sorted((each for each in rough if each is not None), key=objective):
        if (exact := descend(point, ladder[1:])) is not None:
            return min(exact, in_series, key=objective)
    return None
