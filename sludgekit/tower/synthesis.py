"""The best plant to build, and the best way to run one that is built."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from sludgekit import _checks, cstr
from sludgekit._arrays import Array, as_array
from sludgekit._checks import InfeasibleError
from sludgekit._records import significant
from sludgekit.tower import steady
from sludgekit.tower._balances import STANDARD, Balances
from sludgekit.tower._solvers import Function, Programme
from sludgekit.tower.plant import Plant
from sludgekit.tower.state import SteadyState
from sludgekit.tower.structure import Structure

Cost = Callable[[float, float], float]

# The search stays within these, which are far beyond any real plant.
_MOST_FLOW = 50.0  # times the feed, for the return to a stage or a backflow
_MOST_WASTE = 0.99
_SHORTEST, _LONGEST = 1e-5, 1e3  # d, for the volume of a stage or the clarifier over the feed


def optimize(
    plant: Plant,
    stages: int = 1,
    peclet: float = 0.0,
    *,
    series: bool = False,
    cost: Cost | None = None,
    delta: ArrayLike | None = None,
    epsilon: ArrayLike | None = None,
) -> SteadyState:
    """The plant of least total volume that meets the standard (Heydweiller, 1974, chapter III).

    The search covers the sizes, the recycle, the wasting, the split of feed and return sludge among
    the stages, and every backflow.

    series          allow only stages in series
    cost            minimise `cost(tower_volume, clarifier_area)`, in m³ and m², not the volume
    peclet          above zero, solids settle inside the stages (chapter IV)
    delta, epsilon  give that settling instead of predicting it: one number, or one a stage

    >>> from sludgekit import kinetics, settling
    >>> growth = kinetics.Monod(mu_max=2.4, half_saturation=10, decay=0.048, growth_yield=0.5)
    >>> sludge = settling.PowerLaw(coefficient=6.072e8, exponent=-2.16)
    >>> best = optimize(Plant(growth, sludge, flow=10_000, feed=300, effluent_bod=20), stages=3)
    >>> round(best.total_volume), best.feed_split.round(2)
    (1206, array([0.64, 0.36, 0.  ]))
    """
    balances = Balances(plant, stages, peclet, delta, epsilon)
    steady.require_a_task(plant)
    point = _best_series(balances, cost)
    if stages > 1 and not series:
        point = _best_structure(balances, cost, point)
    return _state(balances, point, balances.structure(point))


def operate(
    plant: Plant,
    structure: Structure | int = 1,
    *,
    stage_volume: float,
    area: float,
    peclet: float = 0.0,
    delta: ArrayLike | None = None,
    epsilon: ArrayLike | None = None,
) -> SteadyState:
    """The recycle and wasting that give a built plant its least effluent BOD.

    Heydweiller (1974), chapter II. The piping stays as it is, and the clarifier may not be
    overloaded. The standard plays no part, so compare `effluent_bod` with it. If no setting holds
    any sludge, the state is "washed out".

    >>> from sludgekit import kinetics, settling
    >>> growth = kinetics.Monod(mu_max=2.4, half_saturation=100, decay=0.048, growth_yield=0.5)
    >>> plant = Plant(growth, settling.Vesilind.from_dsvi(100), 10_000, feed=300, effluent_bod=20)
    >>> best = operate(plant, stage_volume=2000, area=500)
    >>> best.state, round(best.effluent_bod, 1), round(best.recycle_ratio, 2)
    ('critical', 16.2, 0.25)
    """
    structure = steady.as_structure(structure)
    balances = Balances(plant, structure.stages, peclet, delta, epsilon)
    steady.require_flow(structure)
    sizes = steady.built(balances, structure, stage_volume, area, recycle_ratio=0.0)
    recycle, shares = balances.returned.start, as_array(structure.return_split)

    def piped(point: Any) -> Any:
        """The search holds all the return flow in one place; this shares it out."""
        point = point.copy()
        point[..., balances.returned] = point[..., recycle, None] * shares
        return point

    def rows(point: Any) -> Any:
        values = balances.evaluate(piped(point))
        return _stack(balances, point, -values[..., STANDARD], values[..., :STANDARD])

    def starts() -> Iterator[tuple[float, Array]]:
        guess = steady.first_guess(balances, structure, 0.05 * plant.feed, 0.4, sizes)
        yield 0.4, guess
        for ratio, waste in product((0.4, 2.0, 0.08), (0.02, 0.0)):
            point = steady.built(balances, structure, stage_volume, area, ratio)
            point = steady.settle(balances, point, waste)
            if not balances.state(point, structure, waste).washed_out:
                yield ratio, point

    programme = _programme(balances, rows)
    free = balances.places(recycle, balances.underflow, balances.wasted)
    attempts = 0
    for ratio, start in starts():
        attempts += 1
        start[balances.returned], start[recycle] = 0, ratio
        if (point := programme.solve(start, free)) is not None:
            return _state(balances, piped(point), structure)
    if attempts > 1:
        raise RuntimeError("The search for the best operation did not converge.")
    point = steady.settle(balances, steady.built(balances, structure, stage_volume, area, 0.4), 0.0)
    return steady.checked(balances.state(point, structure, 0.0))


def _best_series(balances: Balances, cost: Cost | None) -> Array:
    """The best stages in series. A hard standard is approached from an easier one, in steps."""
    plant, stages = balances.plant, balances.stages
    floor = float(cstr.least_substrate(plant.growth, biomass=0))
    if stages == 1 and plant.effluent_bod <= floor:
        raise InfeasibleError(
            f"No single tank can meet {plant.effluent_bod:g} g/m³: below {significant(floor, 3)} "
            "g/m³ of substrate the organisms decay faster than they grow."
        )
    free = balances.places(balances.returned.start, balances.sizing)

    def solve(standard: float, start: Array | None) -> Array | None:
        eased = balances.of(replace(plant, effluent_bod=standard))
        if start is None:
            start = steady.first_guess(eased, Structure.series(stages), 0.6 * standard, 0.4)
        return _design_programme(eased, cost).solve(start, free)

    met = plant.effluent_bod
    while (point := solve(met, None)) is None:
        met *= 2
        if met >= plant.feed:
            raise RuntimeError("The search for the best design did not converge.")
    step = 0.5
    while met > plant.effluent_bod:
        standard = max(step * met, plant.effluent_bod)
        if (closer := solve(standard, point)) is not None:
            met, point = standard, closer
        elif (step := math.sqrt(standard / met)) > 0.99:
            raise InfeasibleError(
                f"No tower of {stages} stages can meet {plant.effluent_bod:g} g/m³: at about "
                f"{significant(met, 2)} g/m³ the organisms decay as fast as they grow."
            )
    return point


def _best_structure(balances: Balances, cost: Cost | None, in_series: Array) -> Array:
    programme = _design_programme(balances, cost)
    free = balances.places(balances.piping, balances.sizing)
    if programme.downhill(in_series, free).size == 0:
        return in_series
    point = programme.solve(in_series, free)
    if point is None:
        raise RuntimeError("The search for the best structure did not converge.")
    return point


def _design_programme(balances: Balances, cost: Cost | None) -> Programme:
    plant = balances.plant

    def log_volume(stage_time: Any, clarifier_time: Any) -> Any:
        return np.log(balances.stages * np.exp(stage_time) + np.exp(clarifier_time))

    def log_cost(stage_time: float, clarifier_time: float) -> float:
        assert cost is not None
        volume = plant.flow * balances.stages * math.exp(stage_time)
        value = cost(volume, plant.flow * math.exp(clarifier_time) / plant.depth)
        _checks.positive(cost=value)
        return math.log(value)

    objective = log_volume if cost is None else _differenced(log_cost)

    def rows(point: Any) -> Any:
        value = objective(point[..., balances.stage_time], point[..., balances.clarifier_time])
        return _stack(balances, point, value, balances.evaluate(point))

    return _programme(balances, rows)


def _differenced(function: Callable[[float, float], float]) -> Callable[[Any, Any], Any]:
    """Carry complex steps through a caller's function, which need only take real numbers."""
    step = 1e-5

    def carried(x: Any, y: Any) -> Any:
        a, b = x.flat[0].real, y.flat[0].real
        by_x = (function(a + step, b) - function(a - step, b)) / (2 * step)
        by_y = (function(a, b + step) - function(a, b - step)) / (2 * step)
        return function(a, b) + by_x * (x - a) + by_y * (y - b)

    return carried


def _stack(balances: Balances, point: Any, objective: Any, rows: Any) -> Any:
    """The objective, the rows, and the margins that keep two flows physical."""
    margins = balances.first_feed(point), _MOST_WASTE - balances.waste_ratio(point)
    return np.column_stack([objective, rows, *margins])


def _programme(balances: Balances, rows: Function) -> Programme:
    lower, upper = np.full(balances.size, -np.inf), np.full(balances.size, np.inf)
    lower[balances.piping], upper[balances.piping] = 0, _MOST_FLOW
    times = [balances.stage_time, balances.clarifier_time]
    lower[times], upper[times] = math.log(_SHORTEST), math.log(_LONGEST)
    lower[balances.wasted] = 0
    return Programme(rows, balances.interior.size + 1, lower, upper)


def _state(balances: Balances, point: Array, structure: Structure) -> SteadyState:
    def spare_capacity(waste_ratio: float) -> float:
        return 1 - balances.separate(point, waste_ratio).load_ratio

    waste_ratio = float(balances.waste_ratio(point))
    # With no return flow the underflow touches nothing else, so waste no more than is needed.
    if not point[balances.returned].any() and spare_capacity(1e-9) < 0 < spare_capacity(
        waste_ratio
    ):
        waste_ratio = brentq(spare_capacity, 1e-9, waste_ratio, xtol=1e-15)
    return steady.checked(balances.state(point, structure, waste_ratio))
