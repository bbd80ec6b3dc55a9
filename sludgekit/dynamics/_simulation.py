"""Running a plant, and what comes of it."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from scipy.integrate import cumulative_trapezoid

from sludgekit._core import checks
from sludgekit._core.arrays import Array, Flags, Floats, plain
from sludgekit._core.records import Record, quantity
from sludgekit.dynamics import _solver
from sludgekit.dynamics._plant import Conditions, Plant, balances
from sludgekit.units import KG, MINUTE

_SEED = 1 * KG  # g/m³ of biomass, from which a steady state is grown
_TRACE = 1e-3  # g/m³ of biomass: less is none


@dataclass(frozen=True)
class State(Record):
    """A plant at one moment. `substrate` and `biomass` have a value for each stage."""

    plant: Plant = field(repr=False)
    conditions: Conditions = field(repr=False)
    _contents: Array = field(repr=False)  # [time,] substrate or solids, cell

    _derived: ClassVar = {
        "substrate": "g/m³",
        "biomass": "g/m³",
        "underflow_concentration": "g/m³",
        "effluent_solids": "g/m³",
        "effluent_bod": "g/m³",
        "washed_out": "",
    }

    @property
    def substrate(self) -> Array:
        return self._contents[..., 0, : self.plant._structure.stages]

    @property
    def biomass(self) -> Array:
        return self._contents[..., 1, : self.plant._structure.stages]

    @property
    def layers(self) -> Array:
        """Solids in the clarifier from the weir down, g/m³."""
        return self._contents[..., 1, self.plant._structure.stages :]

    @property
    def mlss(self) -> Floats:
        """Solids in the last stage, which feeds the clarifier, g/m³."""
        return plain(self.biomass[..., -1])

    @property
    def underflow_concentration(self) -> Floats:
        if self.plant.clarifier:
            return plain(self.layers[..., -1])
        flow, returned, wasted = map(self._given, ("flow", "return_flow", "waste_flow"))
        return self.mlss * (flow + returned) / (returned + wasted)

    @property
    def effluent_solids(self) -> Floats:
        return plain(self.layers[..., 0]) if self.plant.clarifier else 0 * self.mlss

    @property
    def effluent_substrate(self) -> Floats:
        weir = self.plant._structure.stages if self.plant.clarifier else -1
        return plain(self._contents[..., 0, weir])

    @property
    def effluent_bod(self) -> Floats:
        """S + m X_e, g/m³ (Heydweiller, 1974, equation III-13)."""
        return self.effluent_substrate + self.plant.bod_per_solids * self.effluent_solids

    @property
    def tank_solids(self) -> Floats:
        """Solids under aeration, g."""
        return plain(self.biomass.mean(axis=-1) * self.plant.volume)

    @property
    def clarifier_solids(self) -> Floats:
        """Solids in the clarifier, g."""
        clarifier = self.plant.clarifier
        return plain(self.layers.sum(axis=-1) * (clarifier._layer_volume if clarifier else 0))

    @property
    def sludge_age(self) -> Floats:
        """Solids under aeration over the rate at which solids leave the plant, d."""
        leaving = self._over_weir + self._given("waste_flow") * self.underflow_concentration
        ages = np.full(np.shape(leaving), np.inf)
        return plain(np.divide(self.tank_solids, leaving, out=ages, where=leaving > 0))

    @property
    def washed_out(self) -> Flags:
        return plain(self.biomass.max(axis=-1) < _TRACE)

    def blanket(self, threshold: float = 1 * KG) -> Floats:
        """Height above the floor, m, at which the solids first reach `threshold` from above."""
        if not self.plant.clarifier:
            raise ValueError("An ideal clarifier has no blanket.")
        return self.plant.clarifier.blanket(self.layers, threshold)

    @property
    def _over_weir(self) -> Floats:
        return (self._given("flow") - self._given("waste_flow")) * self.effluent_solids

    def _given(self, name: str) -> Any:
        return getattr(self.conditions, name)


@dataclass(frozen=True)
class History(State):
    """A plant through time. It has all that a `State` has, with a row for each of `times`."""

    times: Array = quantity("d")

    _derived: ClassVar = {k: unit for k, unit in State._derived.items() if k != "washed_out"}
    _derived |= {"cautions": ""}

    @property
    def flow(self) -> Array:
        """The feed flow, m³/d."""
        return self._given("flow")

    @property
    def solids_lost(self) -> Array:
        """Solids that have gone over the weir since the start, g, summed between `times`."""
        return cumulative_trapezoid(self._over_weir, self.times, initial=0)

    @property
    def cautions(self) -> tuple[str, ...]:
        """A sentence if the clarifier's grid may have swollen `solids_lost` by much."""
        spills = (self.mlss / 3 < self.layers[:, :2].T).any()  # sludge in the top two layers
        if not (self.plant.clarifier and spills):
            return ()
        return self.plant.clarifier._spill_cautions(self.layers[0], self.solids_lost[-1])

    @checks.guarded
    def at(self, time: float) -> State:
        """The state at the nearest of `times`. Another run can start from it."""
        checks.between(0, self.times[-1], time=time)
        row = np.abs(self.times - time).argmin()
        return State(self.plant, self.conditions.at(self.times[row]), self._contents[row])

    def _given(self, name: str) -> Any:
        return self.conditions._patterns[name](self.times)


@checks.guarded
def steady_state(plant: Plant, conditions: Conditions) -> State:
    """Where a seeded plant comes to rest, if the conditions of time 0 last for ever.

    A plant that cannot keep its biomass is returned as `washed_out`.
    """
    conditions = conditions.at(0)
    seeded = np.zeros((2, plant._cells))
    seeded[1, : plant._structure.stages] = _SEED
    rates = balances(plant, conditions)
    contents = _solver.come_to_rest(rates, seeded.ravel(), plant._links).reshape(2, -1)
    if contents[1].max() < _TRACE:
        contents[1] = 0
    return State(plant, conditions, contents)


@checks.guarded_with(start="")
def simulate(
    plant: Plant,
    conditions: Conditions,
    days: float,
    *,
    start: State | None = None,
    interval: float = 5 * MINUTE,
    tolerance: float = _solver.TOLERANCE,
) -> History:
    """Follow a plant for `days`, from `start` or else from its steady state at time 0.

    Each stage, of volume V/N, obeys

        (V/N) dS/dt = S carried in − S carried out − (V/N) μ X / Y
        (V/N) dX/dt = X carried in − X carried out + (V/N) (μ − k_d) X

    Results are reported every `interval` days. The solver (LSODA) picks its own steps, to the
    relative `tolerance`. Read the result's `cautions` before you quote a storm's loss.

    >>> from sludgekit.dynamics import pulse
    >>> from sludgekit.kinetics import Monod
    >>> plant = Plant(Monod(2.4, 100, 0.048), clarifier=None, volume=2500)
    >>> spill = pulse(250, 750, start=0.1, duration=0.1)
    >>> shock = Conditions(flow=10_000, feed=spill, return_flow=5000, waste_flow=100)
    >>> bod = simulate(plant, shock, days=1).effluent_bod
    >>> round(bod[0]), round(bod.max())
    (7, 25)
    """
    checks.between(1e-12, 1e-2, tolerance=tolerance)
    times = _solver.report_times(days, interval)
    patterns = conditions._patterns.values()
    conditions._check(_solver.probe_times(patterns, days))
    start = start or steady_state(plant, conditions)
    if start._contents.shape != (2, plant._cells) or start.biomass.size != plant._structure.stages:
        raise ValueError("start must be one state of a plant with as many stages and layers")
    rates = balances(plant, conditions)
    first = start._contents.ravel()
    states = _solver.integrate(rates, first, times, patterns, tolerance, links=plant._links)
    return History(plant, conditions, states.reshape(times.size, 2, -1), times)
