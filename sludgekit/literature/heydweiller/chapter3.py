"""Heydweiller (1974), chapter III: the best towers of one, two and three stages.

The thesis reports flows over the feed flow, solids over Y S₀, substrate over S₀ and volumes over
H³. Stages count from 1 here; its subscripts are one higher, because it counts the feed as a stage.
"""

from itertools import product

import pandas as pd
from numpy.typing import ArrayLike

from sludgekit import tower
from sludgekit.literature import heydweiller as thesis
from sludgekit.literature import ledger
from sludgekit.literature.heydweiller.chapter2 import PLANT, PRINTED_CHOICES
from sludgekit.units import HOUR

__all__ = ["at_printed_choice", "computed", "dimensionless", "parameters"]

_SOLIDS_UNIT = thesis.GROWTH.growth_yield * thesis.FEED
_CASES = {1: "1 stage", 2: "2 stages", 3: "3 stages"}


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


def at_printed_choice(
    stages: int, effluent_solids: float, recycle_ratio: float, delta: ArrayLike | None = None
) -> tower.SteadyState:
    """Stages in series, sized for a printed effluent solids (over Y S₀), recycle ratio and δ.

    Through the standard, the solids fix the effluent substrate to more digits than are printed.
    """
    substrate = PLANT.effluent_bod - PLANT.bod_per_solids * effluent_solids * _SOLIDS_UNIT
    return tower.design(PLANT, substrate, recycle_ratio, stages, delta=delta)


def dimensionless(state: tower.SteadyState) -> dict[str, float]:
    """A design as the tables of chapters III and IV report it, under the ledger's names."""
    underflow = state.underflow_concentration / _SOLIDS_UNIT
    quantities = {
        "recycle ratio": state.recycle_ratio,
        "upflow": 1 + state.recycle_ratio,
        "effluent flow": 1 - state.waste_ratio,
        "waste flow": state.waste_ratio,
        "effluent solids": state.effluent_solids / _SOLIDS_UNIT,
        "underflow solids": underflow,
        "solids returned": state.recycle_ratio * underflow,
        "solids wasted": state.waste_ratio * underflow,
        "effluent substrate": state.effluent_substrate / thesis.FEED,
        "stage volume": state.stage_volume / thesis.REFERENCE_VOLUME,
        "tower volume": state.tower_volume / thesis.REFERENCE_VOLUME,
        "clarifier volume": state.clarifier_volume / thesis.REFERENCE_VOLUME,
        "total volume": state.total_volume / thesis.REFERENCE_VOLUME,
        "tower's share of the total": state.tower_volume / state.total_volume,
    }
    returned = state.recycle_ratio / (state.recycle_ratio + state.waste_ratio)
    by_stage = {
        "solids in": state.biomass / _SOLIDS_UNIT,
        "substrate in": state.substrate / thesis.FEED,
        "δ in": state.delta,
        "ε in": state.epsilon,
        "share of feed to": state.feed_split,
        "share of underflow to": returned * state.return_split,
        "backflow into": state.backflow,
    }
    for name, values in by_stage.items():
        quantities |= {f"{name} stage {n}": float(x) for n, x in enumerate(values, start=1)}
    return quantities


def computed() -> dict[tuple[str, str], float]:
    """Tables III-2 to III-5 for the ledger: at the thesis's own choice, and optimised afresh."""
    values = {}
    optima = {stages: dimensionless(tower.optimize(PLANT, stages)) for stages in _CASES}
    for stages, case in _CASES.items():
        item, best = f"heydweiller-3-table-{stages + 1}", optima[stages]
        given = dimensionless(at_printed_choice(stages, *_printed_choice(item, case)))
        best["effluent substrate in the text"] = best["effluent substrate"]
        if stages > 1:
            saved = 1 - best["total volume"] / optima[stages - 1]["total volume"]
            best["saved by the last stage in the text (%)"] = 100 * saved
        if stages == 3:
            given["solids in stage 2 by its balance"] = _second_of_three(ledger.printed(item))
        for how, quantities in {"at the printed choice": given, "optimised": best}.items():
            for table, name in product((item, "heydweiller-3-table-5"), quantities):
                values[table, f"{case}: {name}, {how}"] = quantities[name]
    return values


def _printed_choice(item: str, case: str) -> tuple[float, float]:
    printed = ledger.printed(item)
    # Table III-2 leaves out the upflow. Its design is the last of Table II-2, which has the ratio.
    _, one_tank = PRINTED_CHOICES[thesis.AVERAGE_SLUDGE]
    upflow = printed.get(f"{case}: upflow, optimised", 1 + one_tank)
    return printed[f"{case}: effluent solids, optimised"], upflow - 1


def _second_of_three(printed: dict[str, float]) -> float:
    """The solids in stage 2 of Table III-4: those of stage 1, plus growth, less decay."""
    names = "solids in stage 1", "substrate in stage 1", "substrate in stage 2", "stage volume"
    solids, entering, leaving, volume = (
        printed[f"3 stages: {n}, at the printed choice"] for n in names
    )
    decay = thesis.GROWTH.decay / thesis.GROWTH.mu_max * volume
    return (solids + entering - leaving) / (1 + decay / printed["3 stages: upflow, optimised"])
