"""Stiff integration of concentrations, through time or to a steady state."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from sludgekit._core import checks, ode
from sludgekit._core.arrays import Array
from sludgekit._core.checks import InfeasibleError
from sludgekit._core.differences import Lineariser
from sludgekit.dynamics._patterns import Pattern
from sludgekit.units import HOUR

# The rate of change at a time. It takes one state, or a stack of states with one to a row.
Rates = Callable[[float, Array], Array]

TOLERANCE = 1e-4
_STEADY_TOLERANCE = 1e-5
_ROUGH = 1e-2  # a tolerance that asks for speed above all
_NEGLIGIBLE = 0.1  # g/m³: below this, the tolerance is absolute
_MOST_DAYS = 10_000
_MOST_REPORTS = 1_000_000
_INSTANT = 1e-9  # d
_LONG_TIME = 1e5  # d


def report_times(days: float, interval: float) -> Array:
    """Even steps from 0 to `days`, no further apart than `interval`."""
    checks.positive(days=days, interval=interval)
    checks.between(_INSTANT, _MOST_DAYS, days=days)
    if days / interval > _MOST_REPORTS:
        raise ValueError(f"interval must cut days into at most {_MOST_REPORTS:,} steps")
    return np.linspace(0, days, math.ceil(days / interval * (1 - 1e-12)) + 1)


def _stops(patterns: Iterable[Pattern], days: float) -> Array:
    """The start, every corner on the way, and the end."""
    corners = np.array([corner for pattern in patterns for corner in pattern.corners])
    # Corners that differ by rounding alone would ask the solver for a step too short to take.
    corners = np.unique(corners.round(9))
    return np.array([0, *corners[(corners > 0) & (corners < days - _INSTANT)], days])


def probe_times(patterns: Iterable[Pattern], days: float) -> Array:
    """Times at which to check inputs: wherever a corner or a daily cycle can put an extreme."""
    return np.union1d(_stops(patterns, days), np.arange(0, days, HOUR / 4))


def neighbours(size: int) -> Array:
    """The `links` of a stack of layers."""
    return np.tri(size, k=1) - np.tri(size, k=-2)


def integrate(
    rates: Rates,
    start: Array,
    times: Array,
    patterns: Iterable[Pattern],
    tolerance: float = TOLERANCE,
    *,
    links: Array | None = None,
    floor: float = 0.0,
) -> Array:
    """The state at each of `times`, one to a row. LSODA starts afresh at the `patterns`' corners.

    `links` is zero where a rate (row) cannot depend on a concentration (column).
    """
    linearise = Lineariser(np.ones((start.size,) * 2) if links is None else links)

    def jacobian(time: float, state: Array) -> Array:
        return linearise(partial(rates, time), state)[1]

    asked = _used_twice(jacobian) if tolerance >= _ROUGH else jacobian
    options = {"Dfun": asked, "rtol": tolerance, "atol": tolerance * _NEGLIGIBLE}
    states, state = [start[np.newaxis]], start
    # On the way to rest, each tenfold stretch of time is about as much work as the last.
    clock = (lambda time: math.log1p(time / HOUR)) if times[-1] == _LONG_TIME else float
    with ode.watched(rates, lambda time: clock(time) / clock(times[-1])) as telling:
        for begin, end in pairwise(_stops(patterns, times[-1])):
            wanted = times[slice(*np.searchsorted(times, [begin, end], side="right"))]
            # A report time that is `begin` but for rounding would be too short a first step.
            grid = np.where(wanted - begin > _INSTANT, wanted, begin)
            path = ode.integrate(telling, state, [begin, *grid, end], tcrit=[end], **options)
            states.append(path[1:-1])
            state = path[-1]
    # An empty tank can come out a hair below zero, within the absolute tolerance.
    return np.maximum(np.concatenate(states), floor)


def come_to_rest(rates: Rates, start: Array, links: Array) -> Array:
    """The steady state that `start` leads to. Reached through time, it is a stable one."""
    times = np.array([0, _LONG_TIME / 2, _LONG_TIME])
    _, halfway, end = integrate(rates, start, times, [], _STEADY_TOLERANCE, links=links)
    # A layer at a turning point of the flux is held only weakly, and may creep by a trace.
    if not np.allclose(halfway, end, rtol=TOLERANCE, atol=_NEGLIGIBLE):
        raise InfeasibleError("There is no steady state: the solids never stop changing.")
    return end


def _used_twice(jacobian: Callable[[float, Array], Array]) -> Callable[[float, Array], Array]:
    """LSODA asks anew whenever its step changes, but the last will do if time has moved on."""
    spare: list[tuple[float, Array]] = []

    def sparing(time: float, state: Array) -> Array:
        if spare and time > spare[0][0]:
            return spare.pop()[1]
        spare[:] = [(time, jacobian(time, state))]
        return spare[0][1]

    return sparing
