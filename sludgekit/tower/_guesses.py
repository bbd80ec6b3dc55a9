"""Rough points from which the solvers start. Solids are taken as equal in every stage."""

import math

import numpy as np

from sludgekit import clarifier
from sludgekit._core.arrays import Array
from sludgekit.tower._balances import Balances

USUAL_RECYCLE = 0.4
_USUAL_MLSS = 3000.0  # g/m³


def guess_design(
    balances: Balances, substrate: float, recycle_ratio: float, stirred: bool = False
) -> Array:
    """A rough design: the clarifier that meets the standard, and the tower for its solids."""
    plant, law = balances.plant, balances.plant.clarification
    point = balances.point(recycle_ratio)
    allowed = (plant.effluent_bod - substrate) / plant.bod_per_solids
    mlss = _USUAL_MLSS
    for _ in range(2):
        removal = max(math.log(law.effluent_solids(mlss, 0.0) / allowed), 0.3)
        point[balances.clarifier_time] = math.log((1 + recycle_ratio) * removal / law.rate)
        mlss = _guess_solids(balances, point, mlss)
    point[balances.stage_time] = _guess_substrate(balances, point, substrate, stirred)
    return point


def guess_operation(balances: Balances, sized: Array) -> Array:
    """A rough state of a built plant, with its clarifier at capacity."""
    point = sized.copy()
    _guess_solids(balances, point, _guess_solids(balances, point, _USUAL_MLSS))
    for substrate in balances.plant.feed * np.geomspace(0.3, 1e-5, 10):
        if _guess_substrate(balances, point, substrate) > point[balances.stage_time]:
            break
    return point


def _guess_solids(balances: Balances, point: Array, mlss: float) -> float:
    """Fill in the solids that the clarifier could return if fed `mlss`; give the new `mlss`."""
    plant, recycle = balances.plant, point[balances.returned].sum()
    point[balances.wasted] = 0.7
    grown = point[balances.wasted] * balances.most_grown
    drawn = recycle + grown / (3 * mlss)
    velocity = drawn * plant.depth / math.exp(point[balances.clarifier_time])
    underflow = float(clarifier.solids_capacity(plant.sludge, mlss, velocity)) / velocity
    mlss = (recycle * underflow + grown) / (1 + recycle)
    point[balances.underflow] = math.log(underflow)
    point[balances.biomass] = math.log(mlss) - point[balances.delta]
    return mlss


def _guess_substrate(
    balances: Balances, point: Array, outlet: float, stirred: bool = False
) -> float:
    """Fill in an even fall of log substrate to `outlet`; give the log stage time that it needs.

    A `stirred` tower, as with strong backflow, is at its outlet's substrate throughout.
    """
    plant, recycle = balances.plant, point[balances.returned].sum()
    mixed = outlet if stirred else (plant.feed + recycle * outlet) / (1 + recycle)
    profile = mixed * (outlet / mixed) ** (np.arange(1, balances.stages + 1) / balances.stages)
    point[balances.substrate] = np.log(profile)
    solids = np.exp(point[balances.biomass])
    grown = (plant.growth.unchecked_rate(profile, solids) * solids).sum()
    return math.log(plant.growth.growth_yield * (plant.feed - outlet) / grown)
