"""A tower's need for air: the oxygen that each stage takes up, and the blowers' flow to bring it.

Heydweiller (1974, chapter V) proposed this work but did not do it. A tower's substrate is BOD and
its biomass is dry weight, and neither is conserved. So both are converted to COD, which is, by two
factors that are assumptions. There is no nitrification, and oxygen never slows growth.
"""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np
from scipy import constants
from scipy.optimize import minimize

from sludgekit import tower
from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit._core.checks import InfeasibleError
from sludgekit._core.quantities import significant
from sludgekit._core.records import Record, quantity
from sludgekit.constrained import COD_PER_CELLS

__all__ = ["OXYGEN_IN_AIR", "Demand", "demand", "smallest_tower"]

# g/m³ of dry air at 20 °C and one atmosphere: 20.95% of its molecules, at 32 g/mol.
OXYGEN_IN_AIR = 0.2095 * 32.0 * constants.atm / (constants.R * (constants.zero_Celsius + 20))

_RECYCLE_RANGE = (1e-3, 10.0)


@dataclass(frozen=True)
class Demand(Record):
    """The oxygen that a tower uses. Arrays hold a value for each stage, from the bottom up."""

    uptake: Array = quantity("g O₂/m³/d")
    oxygen: Array = quantity("g O₂/d", also="kg/d")

    _derived: ClassVar = {"peak_uptake": "g O₂/m³/d", "total": "g O₂/d"}

    @property
    def peak_uptake(self) -> float:
        return float(self.uptake.max())

    @property
    def total(self) -> float:
        return float(self.oxygen.sum())

    @checks.guarded
    def fresh_air(self, efficiency: float) -> Array:
        """The least air for each stage, m³/d at 20 °C, if each has a supply of its own.

            air = oxygen / (efficiency × OXYGEN_IN_AIR)

        `efficiency` is the most that a stage can dissolve of the oxygen blown into it, as a
        fraction, in mixed liquor and not in clean water.
        """
        checks.positive(efficiency=efficiency)
        checks.fraction(efficiency=efficiency)
        return self.oxygen / (efficiency * OXYGEN_IN_AIR)

    @checks.guarded
    def rising_air(self, efficiency: float) -> float:
        """The least air, m³/d at 20 °C, if one stream rises through every stage in turn.

        It must still hold a stage's `fresh_air` worth of oxygen after those below took theirs.
        """
        used_below = self.oxygen.cumsum() - self.oxygen
        return float((self.fresh_air(efficiency) + used_below / OXYGEN_IN_AIR).max())


@checks.guarded
def demand(
    state: tower.SteadyState, *, cod_per_bod: float, cod_per_solids: float = COD_PER_CELLS
) -> Demand:
    """The COD that each stage destroys: that of the substrate eaten, less that of the new cells.

        uptake = cod_per_bod × μ X / Y − cod_per_solids × (μ − k_d) X

    cod_per_bod     of the substrate: about 1.5 for five-day BOD, and 1 for ultimate BOD or COD
    cod_per_solids  of the biomass; the default takes all of its dry weight to be volatile

    >>> from sludgekit import kinetics, settling
    >>> growth = kinetics.Monod(mu_max=2.4, half_saturation=100, decay=0.048, growth_yield=0.5)
    >>> plant = tower.Plant(growth, settling.PowerLaw(6.072e8, -2.16), 10_000, 300, 20)
    >>> demand(tower.optimize(plant, stages=3), cod_per_bod=1.47).uptake.round(-1)
    array([3800., 1960.,  770.])
    """
    checks.positive(cod_per_bod=cod_per_bod, cod_per_solids=cod_per_solids)
    growth = state.plant.growth
    cod_yield = growth.growth_yield * cod_per_solids / cod_per_bod
    if cod_yield >= 1:
        raise ValueError(
            f"growth_yield × cod_per_solids / cod_per_bod must be below 1, not {cod_yield:.3g}: "
            "cells cannot hold more COD than their food did"
        )
    rate = growth.unchecked_rate(state.substrate, state.biomass)
    uptake = cod_per_solids * state.biomass * (rate / cod_yield - rate + growth.decay)
    return Demand(uptake, uptake * state.stage_volume)


@checks.guarded
def smallest_tower(
    plant: tower.Plant,
    stages: int,
    oxygen_supply: float,
    *,
    cod_per_bod: float,
    cod_per_solids: float = COD_PER_CELLS,
    series: bool = False,
) -> tower.SteadyState:
    """The least total volume in which no stage takes up more than `oxygen_supply`, g/m³/d.

    The search chooses the arguments of `tower.design`: the effluent substrate, the recycle ratio
    and, unless `series`, the split of the feed. All return sludge goes to the first stage, with no
    backflow. There are several valleys, so it starts once for each number of stages fed.
    """
    checks.positive(oxygen_supply=oxygen_supply)
    start = tower.optimize(plant, stages, series=True)

    def design(substrate_share: float, log_recycle: float, *passed_on: float) -> tower.SteadyState:
        # Each stage passes on a share of the feed that is left, so simple bounds keep it whole.
        left = np.cumprod([1, *passed_on, *[0] * (stages - len(passed_on))])
        substrate, split = substrate_share * plant.effluent_bod, left[:-1] - left[1:]
        return tower.design(plant, substrate, np.exp(log_recycle), tower.Structure(split))

    @cache
    def judge(*choice: float) -> tuple[float, Array]:
        """The log of the volume, and the share of the supply that each stage leaves spare."""
        try:
            state = design(*choice)
        except InfeasibleError:
            return 10.0, np.full(stages, -10.0)
        uptake = demand(state, cod_per_bod=cod_per_bod, cod_per_solids=cod_per_solids).uptake
        return np.log(state.total_volume / start.total_volume), 1 - uptake / oxygen_supply

    def spare_supply(choice: Array) -> Array:
        return judge(*choice)[1]

    def search(fed: int) -> list[tower.SteadyState]:
        """From an even split of the feed among the first `fed` stages."""
        passed_on = [max(fed - k - 1, 0) / max(fed - k, 1) for k in range(splits)]
        found = minimize(
            lambda choice: judge(*choice)[0],
            [start.effluent_substrate / plant.effluent_bod, np.log(0.2), *passed_on],
            method="SLSQP",
            bounds=[(0.01, 0.999), np.log(_RECYCLE_RANGE), *[(0, 0.99)] * splits],
            constraints={"type": "ineq", "fun": spare_supply},
            options={"ftol": 1e-9, "eps": 1e-6, "maxiter": 40},
        )
        return [design(*found.x)] if found.success and spare_supply(found.x).min() > -1e-6 else []

    splits = 0 if series else stages - 1
    towers = [state for fed in range(1, splits + 2) for state in search(fed)]
    if not towers:
        raise InfeasibleError(
            "The search found no tower that meets the standard on an oxygen supply of "
            f"{significant(oxygen_supply, 3)} g/m³/d."
        )
    return min(towers, key=lambda state: state.total_volume)
