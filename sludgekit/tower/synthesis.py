"""The best plant to build, and the best way to run one that is built."""

import math
from collections.abc import Callable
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
from sludgekit.tower._guesses import guess_design, guess_operation
from sludgekit.tower._solvers import Function, Programme
from sludgekit.tower.plant import Plant
from sludgekit.tower.state import SteadyState
from sludgekit.tower.structure import Structure

Cost = Callable[[float, float], float]

# The search stays within these, which are far beyond any real plant. Flows are over the feed flow.
_MOST_FLOW = 10.0  # the return to a stage, or a backflow
_MOST_WASTE = 0.5  # more would be a bypass, escaping the standard
_LEAST_UNDERFLOW = 1e-4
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
    if cost is not None:
        _require_rising(cost, plant)
    point = _best_series(balances, cost)
    if stages > 1 and not series:
        point = _best_structure(balances, cost, point)
    return steady.checked(_state(balances, point, balances.structure(point)))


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
    sized = steady.built(balances, structure, stage_volume, area, recycle_ratio=0.4)
    recycle, shares = balances.returned.start, as_array(structure.return_split)

    def piped(point: Any) -> Any:
        """The search holds all the return flow in one place; this shares it out."""
        point = point.copy()
        point[..., balances.returned] = point[..., recycle, None] * shares
        return point

    def rows(point: Any) -> Any:
        values = balances.evaluate(piped(point))
        return _stack(balances, point, -values[..., STANDARD], values[..., :STANDARD])

    def simulated(recycle_ratio: float, waste_ratio: float) -> tuple[SteadyState, Array]:
        point = steady.built(balances, structure, stage_volume, area, recycle_ratio)
        point = steady.settle(balances, point, waste_ratio)
        return steady.checked(balances.state(point, structure, waste_ratio)), point

    def search(start: Array, persist: bool = False) -> list[SteadyState]:
        start[balances.returned], start[recycle] = 0, start[balances.returned].sum()
        free = balances.places(recycle, balances.underflow, balances.wasted)
        point = _programme(balances, rows).solve(start, free, persist)
        states = [] if point is None else [_state(balances, piped(point), structure)]
        return [state for state in states if state.converged]

    found = search(guess_operation(balances, sized))
    if found and _is_at_ease(found[0]):
        return found[0]
    # A plant that struggles may have several best settings, or none: search from a spread of them.
    trials = [simulated(*pumps) for pumps in product((0.08, 0.4, 2.0), (0.0, 0.03))]
    alive = [point for state, point in trials if not state.washed_out]
    found += [state for point in alive for state in search(point)]
    found = found or [state for point in alive for state in search(point, persist=True)]
    if found:
        return min(found, key=lambda state: state.effluent_bod)
    if alive:
        raise RuntimeError("The search for the best operation did not converge.")
    return trials[0][0]


def _require_rising(cost: Cost, plant: Plant) -> None:
    volume, area = plant.flow / 10, plant.flow / 10 / plant.depth
    if not cost(volume, area) < min(cost(10 * volume, area), cost(volume, 10 * area)):
        raise ValueError(
            "cost must rise with both the tower's volume and the clarifier's area, or the best "
            "plant has no finite size"
        )


def _is_at_ease(state: SteadyState) -> bool:
    """Whether a plant treats well, at an ordinary recycle, with no substrate inhibition."""
    inhibited = state.substrate.max() > state.plant.growth.best_substrate
    return state.effluent_bod < 0.2 * state.plant.feed and state.recycle_ratio < 3 and not inhibited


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

    def solve(standard: float, start: Array | None = None, persist: bool = False) -> Array | None:
        eased = balances.of(replace(plant, effluent_bod=standard))
        if start is None:
            start = guess_design(eased, Structure.series(stages), 0.6 * standard, 0.4)
        return _design_programme(eased, cost).solve(start, free, persist)

    met = plant.effluent_bod
    while (point := solve(met, persist=met > floor)) is None:
        met *= 3
        if met >= plant.feed:
            raise RuntimeError("The search for the best design did not converge.")
    step = 0.5
    while met > plant.effluent_bod:
        standard = max(step * met, plant.effluent_bod)
        # Above the floor even a single tank would do, so failing there is the search's fault.
        if (closer := solve(standard, point, persist=standard > floor)) is not None:
            met, point = standard, closer
        elif (step := math.sqrt(standard / met)) > 0.97:
            raise InfeasibleError(
                f"No tower of {stages} stage(s) can meet {plant.effluent_bod:g} g/m³. The best is "
                f"about {significant(met, 2)} g/m³: there the sludge decays as fast as it grows."
            )
    return point


def _best_structure(balances: Balances, cost: Cost | None, in_series: Array) -> Array:
    """From the best series, open every pipe that would pay, and search again until none would."""
    programme = _design_programme(balances, cost)
    every = balances.places(balances.piping, balances.sizing)
    point, free = in_series, balances.places(balances.returned.start, balances.sizing)
    while (wanted := np.setdiff1d(programme.downhill(point, every), free)).size:
        free = np.append(free, wanted)
        found = programme.solve(point, free)
        if found is None:
            raise RuntimeError("The search for the best structure did not converge.")
        point = found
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
    """The objective, the rows, and the margins that keep the flows physical."""
    waste = balances.waste_ratio(point)
    underflow = point[..., balances.returned].sum(axis=-1) + waste
    margins = balances.first_feed(point), _MOST_WASTE - waste, underflow - _LEAST_UNDERFLOW
    return np.column_stack([objective, rows, *margins])


def _programme(balances: Balances, rows: Function) -> Programme:
    lower, upper = np.full(balances.size, -np.inf), np.full(balances.size, np.inf)
    lower[balances.piping], upper[balances.piping] = 0, _MOST_FLOW
    times = [balances.stage_time, balances.clarifier_time]
    lower[times], upper[times] = math.log(_SHORTEST), math.log(_LONGEST)
    lower[balances.wasted] = 0
    scale = np.full(balances.size, 3.0)
    scale[balances.piping] = 1
    return Programme(rows, balances.interior.size, balances.interior.size + 1, lower, upper, scale)


def _state(balances: Balances, point: Array, structure: Structure) -> SteadyState:
    def spare_capacity(waste_ratio: float) -> float:
        return 1 - balances.separate(point, waste_ratio).load_ratio

    waste_ratio = float(balances.waste_ratio(point))
    # With no return flow the underflow touches nothing else, so waste no more than is needed.
    if not point[balances.returned].any() and spare_capacity(1e-9) < 0 < spare_capacity(
        waste_ratio
    ):
        waste_ratio = brentq(spare_capacity, 1e-9, waste_ratio, xtol=1e-15)
    return balances.state(point, structure, waste_ratio)
