"""The best plant to build, and the best way to run one that is built."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from sludgekit._core import checks
from sludgekit._core.arrays import Array, as_array
from sludgekit._core.checks import InfeasibleError
from sludgekit.tower import _search, _steady
from sludgekit.tower._balances import STANDARD, Balances
from sludgekit.tower._guesses import USUAL_RECYCLE, guess_operation
from sludgekit.tower._plant import Plant
from sludgekit.tower._programme import Programme
from sludgekit.tower._solvers import Function
from sludgekit.tower._state import SteadyState
from sludgekit.tower._structure import Structure
from sludgekit.units import HOUR

Cost = Callable[[float, float], float]

# The limits of the searches. Flows are over the feed flow.
_MOST_FLOW = 10.0  # the return to a stage, or a backflow
_MOST_WASTE = 0.5  # more would be a bypass, escaping the standard
_LEAST_DESIGN_UNDERFLOW = 0.01  # less would thicken the sludge far beyond any settling law's range
_LEAST_UNDERFLOW = 1e-4  # in a built plant
_SHORTEST, _LONGEST = 1e-5, 1e3  # d, for the volume of a stage or the clarifier over the feed


@checks.guarded
def optimize(
    plant: Plant,
    stages: int = 1,
    peclet: float = 0.0,
    *,
    series: bool = False,
    cost: Cost | None = None,
    least_clarifier_time: float = 0.5 * HOUR,
    least_sludge_age: float = 0.0,
    delta: ArrayLike | None = None,
    epsilon: ArrayLike | None = None,
) -> SteadyState:
    """The plant of least total volume that meets the standard (Heydweiller, 1974, chapter III).

    The search covers the sizes, the recycle, the wasting, the split of feed and return sludge among
    the stages, and every backflow. But the linearised model of settling credits backflow with gains
    that the full model does not bear out. So backflow is left out above a Peclet number of 1, and
    at a lower one if the search does not converge with it.

    series                allow only stages in series
    cost                  minimise `cost(tower_volume, clarifier_area)`, in m³ and m²
    least_clarifier_time  the least clarifier volume over the feed flow, d. Naito's law removes
                          most solids in no time at all, so without this a lax standard, or strong
                          settling in the tower, would leave next to no clarifier.
    least_sludge_age      d. Without it the best tower's sludge is often too young to flocculate,
                          which the settling laws do not know.
    peclet                above zero, solids settle inside the stages (chapter IV)
    delta, epsilon        give that settling instead of predicting it: one number, or one a stage

    >>> from sludgekit import kinetics, settling
    >>> growth = kinetics.Monod(mu_max=2.4, half_saturation=10, decay=0.048, growth_yield=0.5)
    >>> sludge = settling.PowerLaw(coefficient=6.072e8, exponent=-2.16)
    >>> best = optimize(Plant(growth, sludge, flow=10_000, feed=300, effluent_bod=20), stages=3)
    >>> round(best.total_volume), best.feed_split.round(2)
    (1206, array([0.64, 0.36, 0.  ]))
    """
    balances = Balances(plant, Structure.series(stages), peclet, delta, epsilon)
    checks.between(
        0, _LONGEST, least_clarifier_time=least_clarifier_time, least_sludge_age=least_sludge_age
    )
    _steady.require_a_task(plant)
    if plant.sludge._steepest_fall <= 0:
        raise InfeasibleError(
            "This sludge has no limiting flux, so the smallest plant would thicken it without "
            "bound. A power law needs an exponent below -1."
        )
    if cost is not None:
        _require_rising(cost, plant)

    programme_for = partial(_design_programme, cost=cost, least_clarifier_time=least_clarifier_time)
    any_piping = stages > 1 and not series
    point: Any = _search.best_series(balances, programme_for)
    if any_piping:
        point = _search.best_piping(balances, programme_for(balances), point)
    if least_sludge_age and (point is None or balances.age_margin(point, least_sludge_age) < 0):
        programme_for = partial(programme_for, least_age=least_sludge_age)
        point = _search.best_series(balances, programme_for)
        if any_piping:
            point = _search.best_with_old_sludge(balances, programme_for, point)
    if point is None:
        raise RuntimeError("The search for the best piping did not converge. Try series=True.")
    state = _state(balances, point, _LEAST_DESIGN_UNDERFLOW)
    return _steady.checked(replace(state, structure=balances.structure_at(point)))


@checks.guarded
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
    overloaded. The standard plays no part, so compare `effluent_bod` with it. If no setting
    works, the result is the best of a few tried, and its state is "overloaded" or "washed out".

    >>> from sludgekit import kinetics, settling
    >>> growth = kinetics.Monod(mu_max=2.4, half_saturation=100, decay=0.048, growth_yield=0.5)
    >>> plant = Plant(growth, settling.Vesilind.from_dsvi(100), 10_000, feed=300, effluent_bod=20)
    >>> best = operate(plant, stage_volume=2000, area=500)
    >>> best.state, round(best.effluent_bod, 1), round(best.recycle_ratio, 2)
    ('critical', 16.2, 0.25)
    """
    balances = Balances(plant, _steady.as_structure(structure), peclet, delta, epsilon)
    sized = partial(_steady.built, balances, stage_volume, area)
    recycle, shares = balances.returned.start, as_array(balances.structure.return_split)

    def piped(point: Any) -> Any:
        """The search holds all the return flow in one place; this shares it out."""
        point = point.copy()
        point[..., balances.returned] = point[..., recycle, None] * shares
        return point

    def rows(point: Any) -> list[Any]:
        values = balances.evaluate(piped(point))
        return [-values[..., STANDARD], values[..., :STANDARD]]

    def search(start: Array) -> list[SteadyState]:
        start[balances.returned], start[recycle] = 0, start[balances.returned].sum()
        free = balances.places(recycle, balances.underflow, balances.wasted)
        if (point := _programme(balances, rows, _LEAST_UNDERFLOW).solve(start, free)) is None:
            return []
        state = _state(balances, piped(point), _LEAST_UNDERFLOW)
        return [state] if state.converged else []

    found = search(guess_operation(balances, sized(USUAL_RECYCLE)))
    if found and _is_at_ease(found[0]):
        return found[0]
    # A plant that struggles may have several best settings, or none: search from a spread of them.
    pumps = product((0.08, 0.4, 2.0), (0.0, 0.03))
    trials = [_steady.settle(balances, sized(ratio), waste) for ratio, waste in pumps]
    alive = [point for state, point in trials if not state.washed_out]
    found += [state for point in alive for state in search(point)]
    failed = [state for state, _ in trials if state.state in ("overloaded", "washed out")]
    if not found and len(failed) < len(trials):
        raise RuntimeError("The search for the best operation did not converge.")
    return min(found or failed, key=lambda state: round(state.effluent_bod, 9))


def _require_rising(cost: Cost, plant: Plant) -> None:
    if not callable(cost):
        raise ValueError(f"cost must be a function of the volume and the area, not {cost!r}")
    volume, area = plant.flow / 10, plant.flow / 10 / plant.depth
    base, *larger = cost(volume, area), cost(10 * volume, area), cost(volume, 10 * area)
    checks.kind(float, cost=base)
    if not base < min(larger):
        raise ValueError(
            "cost must rise with both the tower's volume and the clarifier's area, or the best "
            "plant has no finite size"
        )


def _is_at_ease(state: SteadyState) -> bool:
    """Whether a plant treats well, at an ordinary recycle, with no substrate inhibition."""
    inhibited = state.substrate.max() > state.plant.growth.best_substrate
    return state.effluent_bod < 0.2 * state.plant.feed and state.recycle_ratio < 3 and not inhibited


def _design_programme(
    balances: Balances, cost: Cost | None, least_clarifier_time: float, least_age: float = 0.0
) -> Programme:
    plant = balances.plant

    def log_volume(stage_time: Any, clarifier_time: Any) -> Any:
        return np.log(balances.stages * np.exp(stage_time) + np.exp(clarifier_time))

    def log_cost(stage_time: float, clarifier_time: float) -> float:
        assert cost is not None
        volume = plant.flow * balances.stages * math.exp(stage_time)
        value = cost(volume, plant.flow * math.exp(clarifier_time) / plant.depth)
        checks.positive(cost=value)
        return math.log(value)

    objective = log_volume if cost is None else _differenced(log_cost)

    def rows(point: Any) -> list[Any]:
        value = objective(point[..., balances.stage_time], point[..., balances.clarifier_time])
        age = [balances.age_margin(point, least_age)] if least_age else []
        return [value, balances.evaluate(point), *age]

    return _programme(balances, rows, _LEAST_DESIGN_UNDERFLOW, least_clarifier_time)


def _differenced(function: Callable[[float, float], float]) -> Callable[[Any, Any], Any]:
    """Carry stacks and complex steps through a caller's function of two real numbers."""
    step = 1e-5

    def carried(x: Any, y: Any) -> Any:
        if not np.iscomplexobj(x):
            return list(map(function, x, y))
        a, b = x[0].real, y[0].real
        by_x = (function(a + step, b) - function(a - step, b)) / (2 * step)
        by_y = (function(a, b + step) - function(a, b - step)) / (2 * step)
        return function(a, b) + by_x * (x - a) + by_y * (y - b)

    return carried


def _programme(
    balances: Balances, rows: Function, least_underflow: float, least_clarifier_time: float = 0.0
) -> Programme:
    """Minimise the first of `rows`, within the limits that keep a plant physical."""

    def with_limits(point: Any) -> Any:
        waste = balances.waste_ratio(point)
        underflow = point[..., balances.returned].sum(axis=-1) + waste
        margins = balances.first_feed(point), _MOST_WASTE - waste, underflow - least_underflow
        return np.column_stack([*rows(point), *margins])

    lower, upper = np.full(balances.size, -np.inf), np.full(balances.size, np.inf)
    lower[balances.piping], upper[balances.piping] = 0, _MOST_FLOW
    times = [balances.stage_time, balances.clarifier_time]
    lower[times] = np.log([_SHORTEST, max(least_clarifier_time, _SHORTEST)])
    upper[times] = math.log(_LONGEST)
    lower[[balances.underflow, balances.wasted]] = 0
    return Programme(with_limits, balances.interior.size + 1, lower, upper)


def _state(balances: Balances, point: Array, least: float) -> SteadyState:
    """The result at an optimum, where the underflow is at least `least` times the feed flow."""

    def spare_capacity(waste_ratio: float) -> float:
        return 1 - balances.separate(point, waste_ratio).load_ratio

    waste_ratio = float(balances.waste_ratio(point))
    # With no return flow the underflow touches nothing else, so waste no more than is needed.
    if not point[balances.returned].any():
        if spare_capacity(least) >= 0:
            waste_ratio = least
        elif spare_capacity(waste_ratio) > 0:
            waste_ratio = brentq(spare_capacity, least, waste_ratio, xtol=1e-15)
    return balances.state(point, waste_ratio)
