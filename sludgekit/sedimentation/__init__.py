"""Solids that settle against the rising flow in a stage of a tower (Heydweiller, 1974, IV and V).

`Stage` describes one stage, and `linearised`, `uniform_growth` and `nonlinear` give its solids
profile. `end_ratios` is the linearised model in the form that `sludgekit.tower` solves together
with its balances.
"""

from sludgekit.sedimentation._geometry import cross_section, settling_flow
from sludgekit.sedimentation._linear import end_ratios
from sludgekit.sedimentation._profiles import Profile, Stage, linearised, nonlinear, uniform_growth

__all__ = [
    "Profile",
    "Stage",
    "cross_section",
    "end_ratios",
    "linearised",
    "nonlinear",
    "settling_flow",
    "uniform_growth",
]
