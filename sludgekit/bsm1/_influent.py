"""What flows in: the benchmark's weather, or a record of one's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sludgekit import asm1
from sludgekit._core import checks
from sludgekit._core.arrays import Array, as_array, plain
from sludgekit._core.records import Checked, Record, quantity
from sludgekit.dynamics import Pattern

SAMPLE = 1 / 96  # d: the benchmark's 15 minutes
MOST_ALKALINITY = 50  # mol/m³: a larger number was meant as CaCO₃
_RAIN = 20_000  # m³/d


@dataclass(frozen=True)
class Influent(Record):
    """A flow and its ASM1 components, in straight lines between `times`. With no times, constant.

    Each is one number, a value for each time, or a `dynamics.Pattern`, which is read at the times.
    A component that is left out is zero.

    >>> Influent(10_000, {"SS": 60, "XS": 200, "SNH": 30, "SALK": 7}).mean["COD"]
    260.0
    """

    flow: Any = quantity("m³/d")
    concentrations: Mapping[str, Any] = quantity()
    times: Any = quantity("d", default=(0.0,))

    def __post_init__(self) -> None:
        checks.series(self.times)
        times = np.array(self.times, dtype=float)
        given = self.concentrations
        if not isinstance(given, asm1.Concentrations):
            asm1._require_known(given, asm1.COMPONENTS, "concentrations")
        flow = _sampled(self.flow, times, "flow")
        checks.positive(flow=flow)
        contents = [_sampled(given.get(name, 0), times, name) for name in asm1.COMPONENTS]
        found = asm1.Concentrations.of(np.array(contents), asm1._BSM1, raw=True)
        for values in (times, flow, *found.values()):
            values.flags.writeable = False  # runs that start from it are remembered
        vars(self).update(times=times, flow=flow, concentrations=found)

    @property
    def mean(self) -> asm1.Concentrations:
        """The concentrations, weighted by flow."""
        return asm1.Concentrations.of(self._mean[:-1], asm1._BSM1, raw=True)

    @checks.guarded
    def first(self, days: float) -> "Influent":
        """The beginning of the record, for a quick trial."""
        checks.positive(days=days)
        kept = self.times <= self.times[0] + days + 1e-9
        contents = {name: self.concentrations[name][kept] for name in asm1.COMPONENTS}
        return Influent(self.flow[kept], contents, self.times[kept])

    @cached_property
    def _table(self) -> Array:
        """A row for each component and a last for the flow, with a column for each time."""
        return np.array([*(self.concentrations[name] for name in asm1.COMPONENTS), self.flow])

    @cached_property
    def _mean(self) -> Array:
        edges = np.pad(self.times, 1, mode="edge")
        spans = edges[2:] - edges[:-2] if self.times.size > 1 else np.ones(1)
        contents = np.average(self._table[:-1], axis=1, weights=spans * self.flow)
        return np.append(contents, np.average(self.flow, weights=spans))

    def _at(self, elapsed: Array) -> Array:
        return np.array([np.interp(self.times[0] + elapsed, self.times, r) for r in self._table])


def _sampled(given: Any, times: Array, name: str) -> Array:
    values = given._values(times) if isinstance(given, Pattern) else given
    checks.non_negative(**{name: values})
    if np.shape(values) not in [(), (1,), times.shape]:
        raise ValueError(f"{name} must be one number, or one for each of the {times.size} times")
    return as_array(values) + np.zeros(times.size)


CONSTANT = Influent(
    18_446,
    {"SI": 30, "SS": 69.5, "XI": 51.2, "XS": 202.32, "XBH": 28.17}
    | {"SNH": 31.56, "SND": 6.95, "XND": 10.59, "SALK": 7},
)


def weather(name: str) -> Influent:
    """The benchmark's fourteen days of "dry" weather, or the same with two days of "rain"."""
    if not isinstance(name, str) or name not in ("dry", "rain"):
        raise ValueError(
            f'The name of the weather must be "dry" or "rain", not {name!r:.40}. For any other, '
            "such as the benchmark's storm, read its file with analyses.influent."
        )
    return _weather(name)


@cache
def _weather(name: str) -> Influent:
    header, *lines = (files(__package__) / "dry_week.csv").read_text(encoding="utf-8").split()
    samples = np.arange(2 * len(lines) + 1)
    week = np.loadtxt(lines, delimiter=",")
    columns = dict(zip(header.split(","), week[samples % len(week)].T, strict=True), SI=30)
    flow = dry = columns.pop("flow")
    if name == "rain":
        # Clean water from day 8.4 to day 10.4. On either side the whole flow runs in straight
        # lines to the dry one, with one bend on the way down.
        flow = dry + _RAIN * ((samples >= 807) & (samples <= 996))
        flow[998] = 28_013
        known = np.setdiff1d(samples, [804, 805, 806, 997, 999, 1000])
        flow = np.interp(samples, known, flow[known])
    diluted = {component: values * dry / flow for component, values in columns.items()}
    return Influent(flow, diluted | {"SALK": 7}, samples * SAMPLE)


@dataclass(frozen=True)
class Fractionation(Checked):
    """How to split total COD and TKN into ASM1's components, where they were not measured.

    The defaults are the shares in the benchmark's constant influent, a settled sewage. They are
    an assumption about any other. The COD that is left is slowly biodegradable (XS). The organic
    nitrogen that is not bound in XBH and XI is soluble (SND) or particulate (XND).
    """

    inert_soluble: float = quantity("of COD is SI", checks.fraction, default=0.0787)
    readily_biodegradable: float = quantity("of COD is SS", checks.fraction, default=0.1823)
    inert_particulate: float = quantity("of COD is XI", checks.fraction, default=0.1343)
    heterotrophs: float = quantity("of COD is XBH", checks.fraction, default=0.0739)
    ammonia: float = quantity("of TKN is SNH", checks.fraction, default=0.5799)
    soluble_organic: float = quantity(
        "of the biodegradable organic N is SND", checks.fraction, default=0.3962
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if sum(self._of_cod.values()) > 1 + 1e-12:
            raise ValueError(
                "inert_soluble, readily_biodegradable, inert_particulate and heterotrophs must "
                "add up to 1 or less"
            )

    @property
    def _of_cod(self) -> dict[str, float]:
        soluble = {"SI": self.inert_soluble, "SS": self.readily_biodegradable}
        return soluble | {"XI": self.inert_particulate, "XBH": self.heterotrophs}

    @checks.guarded
    def split(
        self,
        cod: ArrayLike,
        tkn: ArrayLike,
        ammonia: ArrayLike | None = None,
        alkalinity: ArrayLike = 7.0,
    ) -> dict[str, Any]:
        """Components that add up to `cod` and `tkn` (g/m³), for an `Influent`.

        A measured `ammonia` replaces the assumed share. `alkalinity` is in mol/m³.

        >>> round(Fractionation().split(cod=381.19, tkn=54.43)["XS"], 1)
        202.3
        """
        checks.non_negative(cod=cod, tkn=tkn)
        checks.between(0, MOST_ALKALINITY, alkalinity=alkalinity)
        if ammonia is not None:
            checks.non_negative(ammonia=ammonia)
            checks.at_most("ammonia", ammonia, "the tkn", tkn, "g N/m³")
        shares = self._of_cod | {"XS": max(1 - sum(self._of_cod.values()), 0)}
        parts = {name: share * as_array(cod) for name, share in shares.items()}
        free = self.ammonia * as_array(tkn) if ammonia is None else as_array(ammonia)
        organic = self._organic(as_array(cod), as_array(tkn), free)
        if np.any(organic < 0):
            raise ValueError(
                "tkn less ammonia is too little for the nitrogen that this much cod holds in its "
                "solids. Lower the shares inert_particulate and heterotrophs."
            )
        soluble = self.soluble_organic * organic
        parts |= {"SNH": free, "SND": soluble, "XND": organic - soluble}
        parts["SALK"] = as_array(alkalinity)
        return {name: plain(values) for name, values in parts.items()}

    def _organic(self, cod: Array, tkn: Array, ammonia: Array | None) -> Array:
        """The organic nitrogen that is not bound in the heterotrophs and the inert solids."""
        bound = asm1._BSM1.i_XB * self.heterotrophs + asm1._BSM1.i_XP * self.inert_particulate
        return tkn - (self.ammonia * tkn if ammonia is None else ammonia) - bound * cod
