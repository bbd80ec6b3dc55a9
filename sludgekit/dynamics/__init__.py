"""A plant through time: stirred stages, a layered clarifier, and a feed that varies.

Heydweiller (1974, chapter V) left stability under a varying feed for future work. This takes his
stages (chapter III), restores their accumulation terms, and gives the clarifier depth.
"""

from sludgekit.dynamics._burger_diehl import BurgerDiehl
from sludgekit.dynamics._clarifier import LayeredClarifier, Takacs
from sludgekit.dynamics._patterns import Pattern, daily, interpolated, pulse
from sludgekit.dynamics._plant import Conditions, Plant
from sludgekit.dynamics._recovery import recovery_time
from sludgekit.dynamics._simulation import History, State, simulate, steady_state

__all__ = [
    "BurgerDiehl",
    "Conditions",
    "History",
    "LayeredClarifier",
    "Pattern",
    "Plant",
    "State",
    "Takacs",
    "daily",
    "interpolated",
    "pulse",
    "recovery_time",
    "simulate",
    "steady_state",
]
