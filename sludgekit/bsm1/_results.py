"""A plant at rest or through time, and the benchmark's indices of how well it does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

from sludgekit._core import checks
from sludgekit._core.arrays import Array, Floats, plain
from sludgekit._core.quantities import brief
from sludgekit._core.records import Record
from sludgekit.asm1 import Concentrations, Named, _overdrafts
from sludgekit.bsm1._balances import NAMES, PARTICULATE, Balances
from sludgekit.bsm1._plant import FLOWS, Plant
from sludgekit.units import KG

LIMITS = MappingProxyType({"SNH": 4.0, "TN": 18.0, "TSS": 30.0, "COD": 100.0, "BOD5": 10.0})
_POLLUTION = {"TSS": 2, "COD": 1, "TKN": 30, "SNO": 10, "BOD5": 2}
_PUMPING = {"internal_recycle": 0.004, "return_flow": 0.008, "waste_flow": 0.05}  # kWh/m³
_AERATION = 8 / 1800  # kWh/m³ for a K_La of 1: 8 g/m³ at saturation, and 1,800 g of oxygen a kWh
_MIXING, _STIRRED_BY_AIR = 24 * 0.005, 20  # kWh/m³/d in a tank with less K_La than this
_TRACE = 1e-3  # g/m³ of biomass: less is none
_NEAR, _BRIEFLY = 1e-3, 0.01  # of a loop's range, and of the time

Score = TypeVar("Score")


def _score(method: Callable[[Any], Score]) -> Score:
    """A property that a run works out from its own samples, whatever times it reports."""
    return cast(Score, property(lambda self: method(self._samples or self), doc=method.__doc__))


@dataclass(frozen=True, repr=False)
class State(Record):
    """The plant at rest. `tanks["SNH"]` has a value for each tank, and `effluent["SNH"]` one."""

    plant: Plant = field(repr=False)
    _states: Array = field(repr=False)  # [time,] entry
    _influent: Array = field(repr=False)  # component or flow[, time]
    _settings: Array = field(repr=False)  # setting[, time]
    _samples: "Run | None" = field(default=None, repr=False, kw_only=True)

    _INDICES: ClassVar = {
        "effluent_quality": "g/d",
        "aeration_energy": "kWh/d",
        "pumping_energy": "kWh/d",
        "mixing_energy": "kWh/d",
        "sludge_production": "g/d",
        "cost": "",
        "sludge_age": "d",
    }
    _derived: ClassVar = {"tanks": "", "layers": "g/m³", **_INDICES, "nitrifying": ""}

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *(f"Caution: {each}" for each in self.cautions)])

    @_score
    def cautions(self) -> tuple[str, ...]:
        """A sentence for each loop that sits at a limit, and for anything that is overdrawn."""
        cautions = []
        for loop in self.plant.loops:
            for end, limit in {"upper": loop.high, "lower": loop.low}.items():
                gap = np.abs(self.settings[loop.setting] - limit) / (loop.high - loop.low)
                if (share := self._mean(gap < _NEAR)) >= _BRIEFLY:
                    at = brief(limit, "m³/d" if loop.setting in FLOWS else "1/d", digits=4)
                    cautions.append(
                        f"{loop.setting} is at its {end} limit of {at} for {share:.0%} of the "
                        f"time, when its loop cannot hold {loop.sensor} at the set point"
                    )
        return (*cautions, *_overdrafts(self.tanks))

    @cached_property
    def tanks(self) -> Concentrations:
        return Concentrations.of(self._tanks, self.plant.parameters)

    def tank(self, number: int) -> Concentrations:
        """What is in one tank, counted from 1."""
        checks.count(len(self.plant.volumes), number=number)
        return Concentrations.of(self._tanks[..., number - 1], self.plant.parameters)

    @property
    def layers(self) -> Array:
        """Suspended solids in the clarifier from the top down, g/m³."""
        return self._states[..., self._balances.layers]

    @cached_property
    def influent(self) -> Concentrations:
        return Concentrations.of(self._influent[:-1], self.plant.parameters, raw=True)

    @cached_property
    def effluent(self) -> Concentrations:
        return Concentrations.of(self._outlet(0), self.plant.parameters)

    @cached_property
    def underflow(self) -> Concentrations:
        return Concentrations.of(self._outlet(-1), self.plant.parameters)

    @property
    def settings(self) -> dict[str, Floats]:
        """The flows (m³/d) and "kla1" onwards (1/d), as loops or a controller have set them."""
        return Named(zip(self.plant._settings, map(plain, self._settings), strict=True))

    @property
    def flow(self) -> Floats:
        """The influent's flow, m³/d."""
        return plain(self._influent[-1])

    @property
    def effluent_flow(self) -> Floats:
        return self.flow - self.settings["waste_flow"]

    @property
    def solids_held(self) -> Floats:
        """Suspended solids in the tanks and the clarifier, g."""
        return self._in_tanks + self.layers.sum(axis=-1) * self.plant.clarifier._layer_volume

    @property
    def nitrifying(self) -> bool:
        """False if the autotrophs have washed out."""
        return bool(self.tanks["XBA"].max() > _TRACE)

    @_score
    def effluent_quality(self) -> float:
        """EQI: the mean load of 2 TSS + COD + 30 TKN + 10 SNO + 2 BOD₅, g/d. Lower is better."""
        return self._pollution(self.effluent_flow, self.effluent)

    @_score
    def influent_quality(self) -> float:
        """IQI: the same for the influent, g/d."""
        return self._pollution(self.flow, self.influent)

    @_score
    def aeration_energy(self) -> float:
        return _AERATION * self._mean(self._kla @ self.plant.volumes)

    @_score
    def pumping_energy(self) -> float:
        return sum(energy * self._mean(self.settings[pump]) for pump, energy in _PUMPING.items())

    @_score
    def mixing_energy(self) -> float:
        return _MIXING * self._mean((self._kla < _STIRRED_BY_AIR) @ self.plant.volumes)

    @_score
    def sludge_production(self) -> float:
        """Suspended solids for disposal, g/d: those wasted, and any gain in those held."""
        return self._mean(self._wasted)

    @property
    def cost(self) -> float:
        """OCI: the three energies in kWh/d, 5 for each kg/d of sludge, and 3 for each of carbon."""
        energy = self.aeration_energy + self.pumping_energy + self.mixing_energy
        return energy + (5 * self.sludge_production + 3 * sum(self.plant.carbon or ())) / KG

    @_score
    def sludge_age(self) -> float:
        """Solids in the tanks, over those that leave in the waste and the effluent, d."""
        leaving = self._mean(self._wasted + self.effluent_flow * self.layers[..., 0])
        return self._mean(self._in_tanks) / leaving if leaving else np.inf

    def _mean(self, values: Any) -> float:
        return float(values)

    def _pollution(self, flow: Floats, water: Mapping[str, Floats]) -> float:
        return self._mean(flow * sum(weight * water[name] for name, weight in _POLLUTION.items()))

    def _outlet(self, layer: int) -> Array:
        thickening = self.layers[..., layer] / (self.tanks["TSS"][..., -1] + 1e-30)
        contents = self._tanks[..., -1] * thickening
        contents[~PARTICULATE] = self._states[..., self._balances.dissolved[layer]].T
        return contents

    @cached_property
    def _balances(self) -> Balances:
        return Balances(self.plant)

    @property
    def _tanks(self) -> Array:
        tanks = self._states[..., : len(self.plant._sensors)]
        return np.moveaxis(tanks.reshape(*tanks.shape[:-1], -1, len(NAMES)), -1, 0)

    @property
    def _kla(self) -> Array:
        return self._settings[len(FLOWS) :].T

    @property
    def _in_tanks(self) -> Floats:
        return plain(self.tanks["TSS"] @ self.plant.volumes)

    @property
    def _wasted(self) -> Floats:
        return self.settings["waste_flow"] * self.layers[..., -1]


@dataclass(frozen=True, repr=False)
class Run(State):
    """The plant through time. It has all that a `State` has, with a row for each of `times`.

    The indices cover the days that are `scored`. They come from samples of their own, at most
    15 minutes apart, and so do not depend on the times that are reported.
    """

    times: Array = field(repr=False)
    scored: slice = field(repr=False)

    _derived: ClassVar = State._INDICES

    @_score
    def mean_effluent(self) -> Concentrations:
        """The effluent's concentrations, weighted by flow."""
        flow = self.effluent_flow
        loads = {name: self._mean(flow * values) for name, values in self.effluent.items()}
        return Concentrations({name: load / self._mean(flow) for name, load in loads.items()})

    @_score
    def time_over(self) -> dict[str, float]:
        """The fraction of the time for which the effluent is above each of `LIMITS`."""
        return Named({name: self._mean(self.effluent[name] > LIMITS[name]) for name in LIMITS})

    @_score
    def spells_over(self) -> dict[str, int]:
        """The number of separate spells above each of `LIMITS`."""
        over = {name: self.effluent[name][self.scored] > limit for name, limit in LIMITS.items()}
        return Named({name: int((np.diff(at, prepend=0) > 0).sum()) for name, at in over.items()})

    @_score
    def percentile_95(self) -> dict[str, float]:
        """The concentration that the effluent exceeds for 5% of the time, g/m³."""
        found = Named()
        for name in LIMITS:
            # Hazen's rule: each sample stands at the middle of its share of the time.
            order = np.argsort(values := self.effluent[name][self.scored])
            middles = np.cumsum(self._spans[order]) - self._spans[order] / 2
            found[name] = float(np.interp(0.95 * self._spans.sum(), middles, values[order]))
        return found

    @_score
    def sludge_production(self) -> float:
        held = np.asarray(self.solids_held)[self.scored]
        return self._mean(self._wasted) + float((held[-1] - held[0]) / self._spans.sum())

    def _mean(self, values: Any) -> float:
        return float(np.average(np.asarray(values)[self.scored], weights=self._spans))

    @cached_property
    def _spans(self) -> Array:
        """The time for which each scored sample stands."""
        return np.diff(self.times[self.scored.start :])
