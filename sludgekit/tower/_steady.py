"""Steady states with nothing left to choose: a design point, and a built plant."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from sludgekit import clarifier, cstr
from sludgekit._core import checks
from sludgekit._core.arrays import Array, as_array
from sludgekit._core.checks import InfeasibleError
from sludgekit._core.quantities import significant
from sludgekit.tower._balances import AT_DIP, AT_FEED, STANDARD, TRACE, Balances
from sludgekit.tower._guesses import USUAL_RECYCLE, guess_design
from sludgekit.tower._plant import Plant
from sludgekit.tower._solvers import find_root
from sludgekit.tower._state import SteadyState
from sludgekit.tower._structure import MOST_STAGES, Structure

_THINNEST_UNDERFLOW = 1e-2  # g/m³: less than this is no sludge
_LONGEST_STAY = 1e5  # d in one stage
_TOUCHING = 1e-9  # a relative loss of sludge in one pass that counts as none


@checks.guarded
def design(
    plant: Plant,
    substrate: float,
    recycle_ratio: float,
    structure: Structure | int = 1,
    *,
    peclet: float = 0.0,
    delta: ArrayLike | None = None,
    epsilon: ArrayLike | None = None,
) -> SteadyState:
    """Size a plant for a chosen effluent substrate, g/m³, and recycle ratio.

    The effluent just meets the standard, and the clarifier thickens all that it can (Heydweiller,
    1974, chapters II and III). `structure` may be a number of stages in series. Solids settle
    inside the stages if `peclet` is above zero, or by the `delta` and `epsilon` given.

    >>> from sludgekit import kinetics, settling
    >>> growth = kinetics.Monod(mu_max=2.4, half_saturation=100, decay=0.048, growth_yield=0.5)
    >>> sludge = settling.Vesilind.from_dsvi(100)
    >>> plant = Plant(growth, sludge, flow=10_000, feed=300, effluent_bod=20)
    >>> sized = design(plant, substrate=15, recycle_ratio=0.4)
    >>> sized.state, round(sized.effluent_solids), round(sized.total_volume, -1)
    ('critical', 10, 3020.0)
    """
    checks.positive(substrate=substrate, recycle_ratio=recycle_ratio)
    balances = Balances(plant, as_structure(structure), peclet, delta, epsilon)
    require_a_task(plant)
    if substrate >= plant.effluent_bod:
        raise InfeasibleError(
            f"{substrate:g} g/m³ of substrate uses up the whole standard of {plant.effluent_bod:g} "
            "g/m³ of BOD, and no clarifier removes every last solid."
        )

    def equations(point: Any) -> Any:
        rows = balances.evaluate(point)
        if rows[..., AT_FEED].flat[0].real < rows[..., AT_DIP].flat[0].real:
            rows[..., AT_DIP] = rows[..., AT_FEED]
        rows[..., AT_FEED] = rows[..., STANDARD]
        rows[..., STANDARD] = point[..., balances.substrate.stop - 1] - math.log(substrate)
        return rows

    def follow(ratios: Sequence[float], stirred: bool = False) -> Array | None:
        """From a guess at the first of these recycle ratios, follow the plant to the last."""
        point: Any = guess_design(balances, substrate, ratios[0], stirred)
        for ratio in ratios:
            point[balances.returned] = ratio * as_array(balances.structure.return_split)
            if (point := find_root(equations, point, balances.places(balances.sizing))) is None:
                break
        return point

    def roots() -> Iterator[Array | None]:
        yield follow([recycle_ratio])
        yield follow([recycle_ratio], stirred=True)
        # The guesses are poor at an unusual recycle ratio, so come to it from a usual one.
        yield follow(np.geomspace(USUAL_RECYCLE, recycle_ratio, 7).tolist())

    solids = (plant.effluent_bod - substrate) / plant.bod_per_solids
    reason = (
        "No plant just meets the standard with {}: either no volume gets the substrate so low, or "
        f"a clarifier that can thicken the sludge passes less than the {significant(solids, 3)} "
        "g/m³ of solids allowed."
    )
    for point in roots():
        if point is None or (waste_ratio := float(balances.waste_ratio(point))) >= 1:
            continue
        if waste_ratio > -1e-10:
            return checked(balances.state(point, max(waste_ratio, 0.0)))
        reason = (
            "No plant holds {}: even with no wasting, solids decay and escape over the weir faster "
            "than they grow."
        )
    asked = f"{substrate:g} g/m³ of substrate at a recycle ratio of {recycle_ratio:g}"
    raise InfeasibleError(reason.format(asked))


@checks.guarded
def simulate(
    plant: Plant,
    structure: Structure | int = 1,
    *,
    stage_volume: float,
    area: float,
    recycle_ratio: float,
    waste_ratio: float,
    peclet: float = 0.0,
    delta: ArrayLike | None = None,
    epsilon: ArrayLike | None = None,
) -> SteadyState:
    """The steady state of a built plant: stages of `stage_volume` m³, a clarifier of `area` m².

    The return and waste flows are given over the feed flow. The standard plays no part. The
    clarifier may turn out underloaded, critical or overloaded, and the tower washed out. Where a
    working and a washed-out state are both stable, the working one is returned.

    >>> from sludgekit import kinetics, settling
    >>> growth = kinetics.Monod(mu_max=2.4, half_saturation=100, decay=0.048, growth_yield=0.5)
    >>> sludge = settling.Vesilind.from_dsvi(100)
    >>> plant = Plant(growth, sludge, flow=10_000, feed=300, effluent_bod=20)
    >>> built = {"stage_volume": 2000, "area": 500, "recycle_ratio": 0.4}
    >>> [simulate(plant, **built, waste_ratio=w).state for w in (0.001, 0.02, 0.5)]
    ['overloaded', 'underloaded', 'washed out']
    """
    checks.non_negative(recycle_ratio=recycle_ratio, waste_ratio=waste_ratio)
    if waste_ratio >= 1:
        raise ValueError(
            f"waste_ratio must be below 1, or no effluent is left; not {waste_ratio:g}"
        )
    if recycle_ratio + waste_ratio == 0:
        raise ValueError("recycle_ratio and waste_ratio must not both be zero: no sludge is drawn")
    balances = Balances(plant, as_structure(structure), peclet, delta, epsilon)
    state, _ = settle(balances, built(balances, stage_volume, area, recycle_ratio), waste_ratio)
    return state


def built(balances: Balances, stage_volume: float, area: float, recycle_ratio: float) -> Array:
    """A point with its sizes and flows filled in."""
    checks.positive(stage_volume=stage_volume, area=area)
    plant, point = balances.plant, balances.point(recycle_ratio)
    checks.between(0, _LONGEST_STAY * plant.flow, stage_volume=stage_volume)
    point[balances.stage_time] = math.log(stage_volume / plant.flow)
    point[balances.clarifier_time] = math.log(area * plant.depth / plant.flow)
    return point


def settle(balances: Balances, start: Array, waste_ratio: float) -> tuple[SteadyState, Array]:
    """The state and point at which the clarifier gives back the underflow that the tower was fed.

    The search comes down from a thick underflow, so it meets the working state first.
    """
    level = math.log(balances.most_grown / max(waste_ratio, 1e-3))
    point = start.copy()
    point[balances.biomass], point[balances.substrate] = level, 0.0
    # A tower that has lost its solids is slow to regrow them, so each solve starts from above.
    solved = {math.inf: point}

    def outcome(level: float) -> clarifier.Separation:
        if level not in solved:
            point = solved[min(known for known in solved if known > level)].copy()
            point[balances.underflow] = level
            if (found := balances.relax(point)) is None:
                raise _no_steady_state(balances)
            solved[level] = found
        return balances.separate(solved[level], waste_ratio)

    def gain(level: float) -> float:
        return math.log(outcome(level).underflow_concentration) - level

    def overload(level: float) -> float:
        return math.log(outcome(level).load_ratio)

    while gain(level) > 0:
        level += 1
    gains = {}
    while level > math.log(_THINNEST_UNDERFLOW) and (last := gain(level)) <= 0:
        gains[level] = last
        level -= 1
    if gain(level) <= 0:
        # Near washout the working range is narrower than a step. With the pumps at their best it
        # is a single point, at the corner where the clarifier becomes overloaded.
        best = max(gains, key=gains.__getitem__, default=level)
        peaks = [minimize_scalar(lambda x: -gain(x), bounds=(best - 1, best + 1)).x]
        for high, low in pairwise(gains):
            if overload(low) < 0 < overload(high):
                peaks.append(brentq(overload, low, high, xtol=1e-13))
        level = max(peaks, key=gain)
    if gain(level) > 0:
        level = brentq(gain, level, min(known for known in gains if known > level), xtol=1e-13)
    elif gain(level) < -_TOUCHING:
        level = math.log(TRACE)
    outcome(level)
    solved[level][balances.wasted] = waste_ratio * math.exp(level) / balances.most_grown
    return checked(balances.state(solved[level], waste_ratio)), solved[level]


def as_structure(structure: Structure | int) -> Structure:
    if isinstance(structure, Structure):
        return structure
    checks.count(MOST_STAGES, structure=structure)
    return Structure.series(structure)


def require_a_task(plant: Plant) -> None:
    if plant.feed <= plant.effluent_bod:
        raise InfeasibleError(
            f"The feed, at {plant.feed:g} g/m³, already meets the standard of "
            f"{plant.effluent_bod:g} g/m³: there is no plant to design."
        )
    if math.isinf(cstr.washout_srt(plant.growth, plant.feed)):
        raise InfeasibleError(
            f"On a feed of {plant.feed:g} g/m³ the organisms decay faster than they grow."
        )


def _no_steady_state(balances: Balances) -> Exception:
    if balances.peclet:
        return InfeasibleError(
            f"At a Peclet number of {balances.peclet:g} the linearised dispersion model has no "
            "steady state with positive solids for these flows. Lower it, or the backflow."
        )
    return RuntimeError("The balances did not converge.")


def checked(state: SteadyState) -> SteadyState:
    if not state.converged:
        raise RuntimeError(f"The balances close only to {state.imbalance:.0e} of the load.")
    return state
