"""A tower of equal, stirred stages with its clarifier (Heydweiller, 1974, chapters II to IV).

A single aeration tank is the tower with one stage. Four calls answer four questions:

design      How large must it be, at this effluent substrate and recycle ratio?
optimize    What is the smallest, or cheapest, plant that meets the standard?
simulate    What does a built plant do, with its pumps at these settings?
operate     Which pump settings give a built plant its cleanest effluent?

Substrate is BOD and solids are dry weight. Flows are in m³/d and concentrations in g/m³.
"""

from sludgekit.tower._plant import Plant
from sludgekit.tower._state import SteadyState
from sludgekit.tower._steady import design, simulate
from sludgekit.tower._structure import Structure
from sludgekit.tower._synthesis import operate, optimize

__all__ = ["Plant", "SteadyState", "Structure", "design", "operate", "optimize", "simulate"]
