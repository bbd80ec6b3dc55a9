"""Size a reactor and its clarifier for the least cost, or rate a plant that exists (Ekama, 2016).

The load and the sludge age fix the *mass* of sludge (`sludge_mass`). Its *concentration* is then a
choice that trades reactor volume against clarifier area (`least_cost`). Where both are already
built, the same two relations fix the largest flow (`capacity`).
"""

from sludgekit.sizing._capacity import Aeration, Capacity, capacity
from sludgekit.sizing._cost import (
    CLARIFIER_COST,
    REACTOR_COST,
    CostLaw,
    CostRangeWarning,
    Design,
    least_cost,
)
from sludgekit.sizing._hydraulics import clarifier_area
from sludgekit.sizing._mass import (
    ACCUMULATORS,
    HETEROTROPHS,
    Organisms,
    PhosphorusRemoval,
    SludgeMass,
    Wastewater,
    sludge_mass,
)
from sludgekit.sizing._phosphorus import PhosphorusBalance, phosphorus_balance

__all__ = [
    "ACCUMULATORS",
    "CLARIFIER_COST",
    "HETEROTROPHS",
    "REACTOR_COST",
    "Aeration",
    "Capacity",
    "CostLaw",
    "CostRangeWarning",
    "Design",
    "Organisms",
    "PhosphorusBalance",
    "PhosphorusRemoval",
    "SludgeMass",
    "Wastewater",
    "capacity",
    "clarifier_area",
    "least_cost",
    "phosphorus_balance",
    "sludge_mass",
]
