"""Heydweiller (1974), chapter III: the best towers of one, two and three stages.

The thesis reports flows over the feed flow, solids over Y S₀, substrate over S₀ and volumes over
H³. Stages count from 1 here; its subscripts are one higher, because it counts the feed as a stage.
"""

from functools import cache

import pandas as pd

from sludgekit import tower
from sludgekit.literature import heydweiller as thesis
from sludgekit.literature.heydweiller.chapter2 import PLANT
from sludgekit.units import HOUR

__all__ = ["PRINTED_CHOICES", "at_printed_choice", "computed", "parameters"]

_SOLIDS_UNIT = thesis.GROWTH.growth_yield * thesis.FEED

# The effluent solids (over Y S₀) and recycle ratio that the thesis chose, by number of stages.
# The solids fix the effluent substrate through the standard, to more digits than are printed.
PRINTED_CHOICES = {1: (0.067, 0.375), 2: (0.117, 0.285), 3: (0.148, 0.323)}


def parameters() -> pd.DataFrame:
    """Table III-1, in the thesis's units."""
    growth, sludge, naito = thesis.GROWTH, thesis.AVERAGE_SLUDGE, thesis.CLARIFICATION
    rows = {
        "growth": f"μ_max = {growth.mu_max * HOUR:g} /h, K_s = {growth.half_saturation:g} mg/L, "
        f"k_d = {growth.decay * HOUR:g} /h, Y = {growth.growth_yield:g}",
        "thickening": f"k₃ = {sludge.coefficient * HOUR / 1e7:g}×10⁷ m/h, k₄ = {sludge.exponent:g}",
        "clarification": f"p = {naito.coefficient:g}, α = {naito.exponent:g}, "
        f"β = {naito.rate * HOUR:g} /h, depth H = {thesis.DEPTH:g} m",
        "feed": f"S₀ = {thesis.FEED:g} mg/L, no solids, Q = μ_max H³ = {thesis.FLOW:.1f} m³/d",
        "standard": f"S + {thesis.BOD_PER_SOLIDS:g} X_e = {thesis.EFFLUENT_BOD:g} mg/L",
    }
    return pd.Series(rows, name="values").rename_axis("Heydweiller (1974), Table III-1").to_frame()


def at_printed_choice(stages: int) -> tower.SteadyState:
    """Stages in series, sized for the thesis's own effluent and recycle ratio."""
    solids, recycle_ratio = PRINTED_CHOICES[stages]
    substrate = PLANT.effluent_bod - PLANT.bod_per_solids * solids * _SOLIDS_UNIT
    return tower.design(PLANT, substrate, recycle_ratio, stages)


def computed() -> dict[tuple[str, str], float]:
    values = {}
    for stages in PRINTED_CHOICES:
        item, case = f"heydweiller-3-table-{stages + 1}", f"{stages} stage{'s' * (stages > 1)}"
        ways = {"at the printed choice": at_printed_choice(stages), "optimised": _best(stages)}
        for how, state in ways.items():
            for table, quantities in ((item, _design), ("heydweiller-3-table-5", _summary)):
                for quantity, value in quantities(state).items():
                    values[table, f"{case}: {quantity}, {how}"] = value
    return values


@cache
def _best(stages: int) -> tower.SteadyState:
    return tower.optimize(PLANT, stages)


def _design(state: tower.SteadyState) -> dict[str, float]:
    returned = state.recycle_ratio / (state.recycle_ratio + state.waste_ratio)
    quantities = {
        "recycle ratio": state.recycle_ratio,
        "effluent flow": 1 - state.waste_ratio,
        "waste flow": state.waste_ratio,
        "effluent solids": state.effluent_solids / _SOLIDS_UNIT,
        "underflow solids": state.underflow_concentration / _SOLIDS_UNIT,
        "effluent substrate": state.effluent_substrate / thesis.FEED,
        "effluent substrate in the text": state.effluent_substrate / thesis.FEED,
        "stage volume": state.stage_volume / thesis.REFERENCE_VOLUME,
        "clarifier volume": state.clarifier_volume / thesis.REFERENCE_VOLUME,
        "total volume": state.total_volume / thesis.REFERENCE_VOLUME,
    }
    for i in range(state.stages):
        quantities[f"solids in stage {i + 1}"] = state.biomass[i] / _SOLIDS_UNIT
        quantities[f"substrate in stage {i + 1}"] = state.substrate[i] / thesis.FEED
        quantities[f"share of feed to stage {i + 1}"] = state.feed_split[i]
        quantities[f"share of underflow to stage {i + 1}"] = returned * state.return_split[i]
        if i:
            gain = (state.biomass[i] - state.biomass[i - 1]) / _SOLIDS_UNIT
            quantities[f"solids in stage {i + 1} less stage {i}"] = gain
            quantities[f"backflow from stage {i + 1}"] = state.backflow[i - 1]
    return quantities


def _summary(state: tower.SteadyState) -> dict[str, float]:
    underflow = state.underflow_concentration / _SOLIDS_UNIT
    quantities = {
        "tower volume": state.tower_volume / thesis.REFERENCE_VOLUME,
        "clarifier volume": state.clarifier_volume / thesis.REFERENCE_VOLUME,
        "total volume": state.total_volume / thesis.REFERENCE_VOLUME,
        "tower's share of the total": state.tower_volume / state.total_volume,
        "solids returned": state.recycle_ratio * underflow,
        "solids wasted": state.waste_ratio * underflow,
    }
    if state.stages > 1:
        saved = 1 - state.total_volume / _best(state.stages - 1).total_volume
        quantities["saved by the last stage (%)"] = 100 * saved
    return quantities
