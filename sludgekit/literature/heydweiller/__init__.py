"""Heydweiller (1974), Modeling and Optimization of a Tower-Type Activated Sludge System.

The parameter sets of Tables II-1, III-1 and IV-1, in grams, metres and days. Substrate is BOD and
biomass is dry weight. A module a chapter recomputes the thesis's results.
"""

from sludgekit.clarifier import Naito
from sludgekit.kinetics import Monod
from sludgekit.settling import Alkema, PowerLaw, Vesilind
from sludgekit.units import HOUR

__all__ = [
    "AVERAGE_SLUDGE",
    "AVERAGE_TWO_PART",
    "BOD_PER_SOLIDS",
    "CLARIFICATION",
    "DEPTH",
    "EFFLUENT_BOD",
    "FEED",
    "FLOW",
    "GROWTH",
    "MIDDLING_SLUDGE",
    "POOR_SLUDGE",
    "POOR_TWO_PART",
    "REFERENCE_VOLUME",
    "TOWER_SLUDGE",
]

GROWTH = Monod(mu_max=0.1 / HOUR, half_saturation=100.0, decay=0.002 / HOUR, growth_yield=0.5)

POOR_SLUDGE = PowerLaw(coefficient=0.88e7 / HOUR, exponent=-2.16)
MIDDLING_SLUDGE = PowerLaw(coefficient=1.71e7 / HOUR, exponent=-2.16)
AVERAGE_SLUDGE = PowerLaw(coefficient=2.53e7 / HOUR, exponent=-2.16)
POOR_TWO_PART = Alkema(POOR_SLUDGE.coefficient, POOR_SLUDGE.exponent, switch=2200.0)
AVERAGE_TWO_PART = Alkema(AVERAGE_SLUDGE.coefficient, AVERAGE_SLUDGE.exponent, switch=3540.0)
TOWER_SLUDGE = Vesilind(v0=6.42 / HOUR, n=0.000379)  # settling inside a stage, Table IV-1

CLARIFICATION = Naito(coefficient=2.1, exponent=0.5, rate=0.74 / HOUR)
DEPTH = 3.05  # m, of the clarifier

FEED = 300.0  # g/m³
EFFLUENT_BOD = 20.0  # g/m³
BOD_PER_SOLIDS = 0.5

# The thesis reports volumes as multiples of this, and feeds one of them in a time 1/μ_max.
REFERENCE_VOLUME = DEPTH**3  # m³
FLOW = GROWTH.mu_max * REFERENCE_VOLUME  # m³/d
