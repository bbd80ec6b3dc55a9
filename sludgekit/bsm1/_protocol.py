"""The benchmark's protocol: come to rest, warm up, and run."""

import math
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from sludgekit import asm1
from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit.bsm1 import _influent, _steady
from sludgekit.bsm1._balances import NAMES, SOLIDS, Balances
from sludgekit.bsm1._influent import CONSTANT, SAMPLE, Influent
from sludgekit.bsm1._plant import Plant, most
from sludgekit.bsm1._results import Run, State
from sludgekit.bsm1._stepper import Stepper
from sludgekit.dynamics import _solver
from sludgekit.units import MINUTE

Controller = Callable[[float, dict[str, float]], Mapping[str, Any] | None]

_WARM_UP, _SCORED = 14, 7  # d
_INSTANT = 1e-6  # d
_WARM: dict[tuple[Any, ...], Array] = {}  # the state after each recent warm-up
_MOST_REMEMBERED = 64


def simulate(
    plant: Plant,
    weather: str | Influent = "dry",
    *,
    controller: Controller | None = None,
    benchmark: bool = False,
    start: State | None = None,
    interval: float = SAMPLE,
    tolerance: float = 0.02,
    progress: Callable[[int, int], object] | None = None,
) -> Run:
    """Run the plant through "dry" weather, "rain", or an `Influent`, and score it.

    Named weather follows the benchmark's protocol: the steady state on constant influent, 14 dry
    days to warm up, and 14 days of the weather, of which the last 7 are scored. An `Influent` is
    treated so if `benchmark` is true. Otherwise the plant comes to rest on its mean, warms up for
    14 days on its beginning, and is scored on all of it. Given a `start`, which is a steady state
    or the end of a run, there is no warming up.

    Results are reported at every `interval`, and the scores do not depend on it. But it is also
    how often `controller(time, sensors)` is called, if there is one, and so how soon that acts. Its
    time is in days, negative while warming up. `sensors` has each component and TSS in each tank,
    as "SNH5", and the influent's "flow". It returns a dictionary of what to change: a flow,
    such as "kla5", or a loop's set point under its sensor's name. A change lasts until the next.

    `tolerance` bounds the estimate of each step's relative error. `progress(done, total)` counts
    days.
    """
    # Not `guarded`, which would hide a division by zero in the caller's own controller.
    checks.kind(Plant, plant=plant)
    checks.kind(float, interval=interval, tolerance=tolerance)
    checks.kind(State, NoneType, start=start)
    named = not isinstance(weather, Influent)
    influent = weather if isinstance(weather, Influent) else _influent.weather(weather)
    checks.between(MINUTE / 6, 1, interval=interval)
    checks.between(1e-8, 0.05, tolerance=tolerance)
    for name, given in {"controller": controller, "progress": progress}.items():
        if given is not None and not callable(given):
            raise checks.wrong_kind(name, "a function", given)
    days = float(np.ptp(influent.times))
    if days < 2 * interval:
        raise ValueError("weather must have times that span at least two of the interval")

    operation = _Operation(plant, controller, interval, tolerance)
    rest, warm_up = (CONSTANT, _influent.weather("dry")) if named or benchmark else [influent] * 2
    for each in (influent, warm_up):
        _steady.check_flows(plant, plant._orders, each.flow.min())
    lap = min(float(np.ptp(warm_up.times)), _WARM_UP)
    laps = 0 if start else math.ceil(_WARM_UP / lap - 0.01)
    if progress:
        total = math.ceil(laps * lap + days - _INSTANT)
        operation.on_day = lambda time: progress(total - round(days - time), total)

    if start:
        operation.state = np.atleast_2d(start._states)[-1]
        if start._balances.shape != operation.balances.shape:
            raise ValueError("start must come from a plant with as many tanks, layers and loops")
    elif controller:
        operation.warm_up(rest, warm_up, lap, laps)
    else:
        # Without a controller, which may have a memory, the same warm-up always ends alike.
        key = (plant, rest, warm_up, tolerance)
        if key not in _WARM:
            operation.warm_up(rest, warm_up, lap, laps)
            if len(_WARM) >= _MOST_REMEMBERED:
                del _WARM[next(iter(_WARM))]
            _WARM[key] = operation.state
        operation.state = _WARM[key]

    def as_run(path: _Path, samples: Run | None) -> Run:
        first = np.searchsorted(path.times, days - _SCORED - _INSTANT) if named or benchmark else 0
        fields = _steady.reported(
            operation.balances, path.states, influent._at(path.times), path.orders
        )
        return Run(plant, *fields, path.times, slice(int(first), -1), _samples=samples)

    path = operation.run(influent, days, clock=0)
    samples = as_run(path, None)
    asm1._warn_of_overdrafts(samples.tanks, stacklevel=3)
    return as_run(operation.report(path, influent), samples)


class _Path(NamedTuple):
    times: Array
    states: Array
    orders: Array


def _every(interval: float, days: float) -> Array:
    return _solver.report_times(days, interval * (1 + _INSTANT))


def _joined(times: Array, others: Array) -> Array:
    """Both in order, but for any of the `others` that is one of the `times` but for rounding."""
    apart = np.searchsorted(times, others - _INSTANT) == np.searchsorted(times, others + _INSTANT)
    return np.union1d(times, others[apart])


class _Sensors(dict[str, float]):
    def __missing__(self, name: str) -> None:
        tanks = sum(key.startswith("TSS") for key in self)
        like = get_close_matches(str(name).upper(), self, n=1) or ["SNH1"]
        raise asm1.UnknownNameError(
            f'The controller asks for {name!r}, which is no sensor: ask for "flow", or for a '
            f'component and a tank from 1 to {tanks}, such as "{like[0]}"'
        )


class _Operation:
    """A plant in mid-run: its state, and the orders that stand."""

    def __init__(
        self, plant: Plant, controller: Controller | None, interval: float, tolerance: float
    ) -> None:
        self.balances = Balances(plant)
        self.state = np.empty(0)
        self.on_day: Callable[[float], object] = lambda time: None
        self._controller, self._interval, self._tolerance = controller, interval, tolerance
        self._orders = plant._orders
        self._names = [*plant._settings, *(loop.sensor for loop in plant.loops)]
        solids = [f"TSS{tank + 1}" for tank in range(len(plant.volumes))]
        self._sensors = [*plant._sensors, *solids, "flow"]
        self._looped = {loop.setting: loop.sensor for loop in plant.loops}

    def warm_up(self, rest: Influent, influent: Influent, days: float, laps: int) -> None:
        self.state = _steady.come_to_rest(self.balances, rest._mean, must_be_stable=False)
        for lap in range(-laps, 0):
            self.run(influent, days, clock=lap * days)

    def run(self, influent: Influent, days: float, clock: float) -> _Path:
        """Stop every 15 minutes, at each corner of the influent, and to ask the controller.

        `clock` is the controller's time at the start.
        """
        asked = _every(self._interval if self._controller else SAMPLE, days)
        corners = influent.times - influent.times[0]
        stops = _joined(_joined(asked, _every(SAMPLE, days)), corners[corners < days])
        feeds, stepper = influent._at(stops).T, Stepper(self.balances, self._tolerance)
        states, orders = [], []
        for i, is_asked in enumerate(np.isin(stops[:-1], asked)):
            if self._controller and is_asked:
                self._consult(self._controller, float(clock + stops[i]), feeds[i : i + 2, -1])
            states.append(self.state)
            orders.append(self._orders)
            span = stops[i + 1] - stops[i]
            self.state = stepper.advance(self.state, self._orders, feeds[i : i + 2], span)
            if int(stops[i + 1] + _INSTANT) > int(stops[i] + _INSTANT) or i == stops.size - 2:
                self.on_day(clock + stops[i + 1])
        return _Path(stops, np.array([*states, self.state]), np.array([*orders, self._orders]))

    def report(self, path: _Path, influent: Influent) -> _Path:
        """The path at every interval. Times between its stops are reached on side trips."""
        times = _every(self._interval, path.times[-1])
        stepper = Stepper(self.balances, self._tolerance)
        before = np.searchsorted(path.times, times + _INSTANT) - 1
        states, orders = path.states[before], path.orders[before]
        for i in np.flatnonzero(times - path.times[before] > _INSTANT):
            began, state = path.times[before[i]], states[i]
            if times[i - 1] > began:
                began, state = times[i - 1], states[i - 1]
            feeds = influent._at(np.array([began, times[i]])).T
            states[i] = stepper.advance(state, orders[i], feeds, times[i] - began)
        return _Path(times, states, orders)

    def _consult(self, controller: Controller, time: float, flows: Array) -> None:
        """`flows` are the influent's now, and at the next stop."""
        tanks = np.maximum(self.state[self.balances.tanks], 0)
        solids = tanks.reshape(-1, len(NAMES)) @ SOLIDS
        readings = np.concatenate([tanks, solids, flows[:1]]).tolist()
        changes = controller(round(time, 9), _Sensors(zip(self._sensors, readings, strict=True)))
        name = f"The controller's answer at day {time:.2f}"
        if changes is None:
            return
        asm1._require_known(changes, self._names, name)
        self._orders = self._orders.copy()
        for key, value in changes.items():
            if key in self._looped:
                raise ValueError(
                    f"{name} sets {key}, which belongs to a loop. Give that loop's set point, as "
                    f'"{self._looped[key]}", or leave the loop out of the plant.'
                )
            order = {f"{name} for {key}": value}
            checks.kind(float, **order)
            checks.between(0, most(key), **order)
            self._orders[self._names.index(key)] = value
        _steady.check_flows(self.balances.plant, self._orders, flows.min())
