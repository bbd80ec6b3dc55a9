"""Constants from measurements, each with a 95% confidence interval.

Every call takes plain series in grams, metres and days, and returns a `Fit`. To start from a
spreadsheet instead, see `sludgekit.analyses`.

>>> print(bod_curve([1, 2, 3, 5, 7, 10], [109, 149, 149, 191, 213, 224]))
BOD curve, fitted to 6 points
  ultimate  214 g/m³ (95% interval 181 to 259)
  rate      0.547 1/d (95% interval 0.303 to 1.07)
"""

from sludgekit.fitting._bod import BottleFit, DecayFit, bod_curve, first_order
from sludgekit.fitting._growth import GrowthFit, growth_law, growth_laws, lineweaver_burk
from sludgekit.fitting._lines import LineFit, straight_line
from sludgekit.fitting._oxygen import AerationFit, UptakeFit, oxygen_uptake, reaeration
from sludgekit.fitting._regression import Estimate
from sludgekit.fitting._results import Fit, FitWarning
from sludgekit.fitting._settling import SettlingFit, ZoneFit, settling_law, zone_velocity
from sludgekit.fitting._tracer import TracerFit, tracer_pulse

__all__ = [
    "AerationFit",
    "BottleFit",
    "DecayFit",
    "Estimate",
    "Fit",
    "FitWarning",
    "GrowthFit",
    "LineFit",
    "SettlingFit",
    "TracerFit",
    "UptakeFit",
    "ZoneFit",
    "bod_curve",
    "first_order",
    "growth_law",
    "growth_laws",
    "lineweaver_burk",
    "oxygen_uptake",
    "reaeration",
    "settling_law",
    "straight_line",
    "tracer_pulse",
    "zone_velocity",
]
