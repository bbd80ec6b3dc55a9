"""Solids that settle against the rising flow in a stage of a tower."""

from sludgekit.sedimentation.geometry import cross_section, settling_flow
from sludgekit.sedimentation.linear import end_ratios

__all__ = ["cross_section", "end_ratios", "settling_flow"]
