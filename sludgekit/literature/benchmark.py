"""The published results of the benchmark plant BSM1 beside ours. They are no part of the ledger."""

from collections.abc import Mapping
from decimal import Decimal

import pandas as pd

from sludgekit import bsm1
from sludgekit._files import DATA
from sludgekit.units import KG

__all__ = ["indices", "published_indices", "steady_values"]


def steady_values() -> pd.DataFrame:
    """The 108 values of Alex et al. (2008), tables 6 to 8, and whether ours rounds to each."""
    state = bsm1.steady_state(bsm1.Plant())
    places: dict[str, Mapping[str, float]] = {"underflow": state.underflow}
    places["effluent"] = state.effluent
    places |= {f"tank {i + 1}": state.tank(i + 1) for i in range(5)}
    places |= {f"layer {i + 1}": {"TSS": solids} for i, solids in enumerate(state.layers)}
    values = pd.read_csv(DATA / "bsm1" / "steady_state.csv", dtype=str, encoding="utf-8")
    values["ours"] = [places[row.place][row.quantity] for row in values.itertuples()]
    values["agrees"] = [
        Decimal(row.ours).quantize(Decimal(row.published)) == Decimal(row.published)
        for row in values.itertuples()
    ]
    return values


def published_indices() -> pd.DataFrame:
    """The task group's ring test of 2009: a column for open and closed loop, dry and rain."""
    return pd.read_csv(DATA / "bsm1" / "indices.csv", index_col="index", encoding="utf-8")


def indices(run: bsm1.Run) -> pd.Series:
    """A run's indices, under the names and in the units of `published_indices`."""
    loads = {"EQI": run.effluent_quality, "IQI": run.influent_quality, "SP": run.sludge_production}
    found = {name: load / KG for name, load in loads.items()} | run.mean_effluent
    found |= {"AE": run.aeration_energy, "PE": run.pumping_energy, "ME": run.mixing_energy}
    found |= {f"{name}95": value for name, value in run.percentile_95.items()}
    found |= {f"{name} over": 100 * share for name, share in run.time_over.items()}
    found |= {f"{name} spells": count for name, count in run.spells_over.items()}
    return pd.Series(found | {"OCI": run.cost})[published_indices().index]
