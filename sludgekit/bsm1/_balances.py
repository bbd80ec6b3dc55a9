"""The plant's balances, arranged to take few numpy calls.

A state is one vector. First comes its stiff core: each component of each tank, the solids in each
layer, and each loop's integral and setting. Then come the solubles of each layer.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from sludgekit import asm1
from sludgekit._core.arrays import Array
from sludgekit._core.differences import Lineariser
from sludgekit.bsm1._plant import SENSORS, SETTINGS, Plant

NAMES = list(asm1.COMPONENTS)
PARTICULATE = np.array([name.startswith("X") for name in NAMES])
SOLIDS = np.array([asm1._SOLIDS.get(name, 0) for name in NAMES])
_LEAST_LAG = 1e-5  # d: under a second, which stands for none


class Balances:
    """The rates of a plant, for one state or a stack of states with one to a row."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        layers, loops = plant.clarifier.layers, len(plant.loops)
        self.shape = len(plant.volumes), layers, loops
        self.tanks = slice(0, in_tanks := len(plant._sensors))
        self._last_tank = slice(in_tanks - len(NAMES), in_tanks)
        self._oxygen = slice(NAMES.index("SO"), in_tanks, len(NAMES))
        self.layers = slice(in_tanks, in_tanks + layers)
        self.moved = slice(self.layers.stop + loops, self.layers.stop + 2 * loops)
        self.core = self.moved.stop
        self.dissolved = self.core + np.arange(layers * np.sum(~PARTICULATE)).reshape(layers, -1)
        self.size = self.core + self.dissolved.size
        # Below these sizes, an error counts as absolute.
        self.negligible = np.ones(self.size)
        self.negligible[self.layers.stop : self.core] = 2 * [loop.high for loop in plant.loops]
        self.taken_over = [SETTINGS.index(loop.setting) for loop in plant.loops]
        self._sensed = [SENSORS.index(loop.sensor) for loop in plant.loops]
        # What can swing with a loop: its own two entries, and what they act on quickly.
        quick = self.places("SS", "SO", "SNO", "SNH")
        own = range(self.layers.stop, self.core)
        self.in_loops = sorted({*quick, *self._sensed, *own}) if loops else []
        rows = asm1._rows(asm1.matrix(plant.parameters)).values()
        self._yields = np.array([row[: len(NAMES)] for row in rows])
        self._kinetics = plant.parameters.at(plant.temperature)
        self._transfer, self._saturation = plant._aeration
        self._dosed = np.zeros(in_tanks)
        self._dosed[self.places("SS")] = np.divide(plant.carbon or 0, plant.volumes)
        self.linearise = _lineariser(self.core, self._last_tank.start, *self._sensed)
        self._lay_out_grid()
        self._lay_pipes()

    def places(self, *components: str) -> list[int]:
        """Where a state has these `components` of every tank."""
        return [i for i in range(self.tanks.stop) if NAMES[i % len(NAMES)] in components]

    def _lay_out_grid(self) -> None:
        """Say where `rates` finds things in its list of the state, the inputs and what it derives.

        Water moves a grid. Its rows are the tanks, the layers and the influent, and its columns
        the components and TSS. An entry that does not matter points at the first of the list.
        """
        sizes = [self.size, len(NAMES), 1, len(self.plant._orders), len(NAMES), 1]
        places = np.split(np.arange(sum(sizes)), np.cumsum(sizes[:-1]))
        state, fed, flow, orders, returned, mlss = places
        tanks = len(self.plant.volumes)
        grid = self._grid = np.zeros((tanks + len(self.dissolved) + 1, len(NAMES) + 1), dtype=int)
        grid[:tanks, :-1] = state[self.tanks].reshape(tanks, -1)
        grid[-2, :-1], grid[-1, :-1], grid[tanks - 1, -1:] = returned, fed, mlss
        grid[tanks:-1, :-1][:, ~PARTICULATE] = self.dissolved
        grid[tanks:-1, -1] = state[self.layers]
        self._from_grid = (grid.reshape(-1, 1) == state).argmax(axis=0)
        orders[self.taken_over] = state[self.moved]
        self._flows, self._kla = np.append(orders[:3], flow), orders[3 : 3 + tanks]

    def _lay_pipes(self) -> None:
        """For a unit of each flow, the change in each row of the grid from each other."""
        volumes = np.array(self.plant.volumes)
        pipes = np.zeros((4, len(self._grid), len(self._grid)))
        recycle, returned, wasted, feed = pipes
        tanks = len(volumes)
        first = np.eye(tanks)[0]
        split = np.array(self.plant.feed_split or first)
        inlets = (recycle, tanks - 1, first), (returned, -2, first), (feed, -1, split / split.sum())
        for flow, source, shares in inlets:
            passed = shares.cumsum()  # from each tank to the next
            flow[:tanks, :tanks] = np.diag(passed[:-1], k=-1) - np.diag(passed)
            flow[:tanks, source] += shares
            flow[:tanks] /= volumes[:, np.newaxis]
        rising, falling = self.plant.clarifier._currents
        for flow, currents in (returned, falling), (wasted, falling - rising), (feed, rising):
            flow[tanks:-1, tanks - 1 : -1] = currents.T
        self._pipes = pipes.reshape(4, -1)

    def rates(self, state: Array, inputs: Array) -> Array:
        """`inputs` are the influent's components, its flow, and then `Plant._orders`."""
        stack = state.shape[:-1]
        last_tank, layers = state[..., self._last_tank], state[..., self.layers]
        mlss = last_tank.dot(SOLIDS) + 1e-30
        # The clarifier keeps no account of each kind of solid: they return as in the last tank.
        returned = (last_tank.T * (layers.T[-1] / mlss)).T
        given = np.broadcast_to(inputs, (*stack, inputs.size)) if stack else inputs
        known = np.concatenate([state, given, returned, mlss[..., np.newaxis]], axis=-1)

        flows = known.take(self._flows, -1)
        mixing = flows.dot(self._pipes).reshape(*stack, len(self._grid), -1)
        carried = mixing @ known.take(self._grid, -1)
        change = carried.reshape(*stack, -1).take(self._from_grid, -1)
        change[..., self.tanks] += self._reacted(state[..., self.tanks])
        if self.plant.carbon:
            change[..., self.tanks] += self._dosed
        deficit = self._saturation - state[..., self._oxygen]
        change[..., self._oxygen] += self._transfer * known.take(self._kla, -1) * deficit
        _, back, wasted, fed = flows.T[..., np.newaxis] if stack else flows.tolist()
        water = self.plant.clarifier._water(fed + back, back + wasted)
        change[..., self.layers] += self.plant.clarifier._settled(layers, mlss, water)
        if self._sensed:
            self._control(state.T, inputs[-len(self._sensed) :], change.T)
        return change

    def _reacted(self, contents: Array) -> Array:
        tanks, rates = contents.reshape(-1, len(NAMES)), self._kinetics._rates
        few = contents.ndim == 1  # for a few tanks, plain numbers are twice as quick as arrays
        found = np.array([*map(rates, tanks.tolist())]) if few else np.array(rates(tanks.T)).T
        return found.dot(self._yields).reshape(contents.shape)

    def _control(self, state: Array, set_points: Array, change: Array) -> None:
        for i, loop in enumerate(self.plant.loops):
            integral, moved = self.layers.stop + i, self.moved.start + i
            push = loop.gain * (set_points[i] - state[self._sensed[i]])
            wanted = loop.bias + push + state[integral]
            command = _held(wanted, loop.low, loop.high)
            change[integral] = push / loop.integral_time + (command - wanted) / loop.tracking_time
            change[moved] = (command - state[moved]) / max(loop.lag, _LEAST_LAG)

    def at_rest(self, core: Array) -> Array:
        """The whole state, when every layer holds the same solubles as the last tank."""
        solubles = core[..., self._last_tank][..., ~PARTICULATE]
        return np.concatenate([core, *[solubles] * len(self.dissolved)], axis=-1)


@lru_cache
def _lineariser(core: int, last_tank: int, *sensed: int) -> Lineariser:
    """For the Jacobian of the core, at a cost that more tanks hardly raise.

    A tank acts only on itself and the next, unless it is the last or has a sensor in it.
    """
    entries = np.arange(core)
    tank = entries // len(NAMES)
    local = (entries < last_tank) & ~np.isin(entries, sensed)
    onward = tank[:, np.newaxis] - tank
    return Lineariser(~local | (onward == 0) | (onward == 1))


def _held(value: Any, low: float, high: float) -> Any:
    return value.clip(low, high) if value.ndim else min(max(value, low), high)
