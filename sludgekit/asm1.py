"""Activated Sludge Model No. 1 (Henze et al., 1987), in the form that Alex et al. (2008) give.

Organic matter is in g COD/m³, oxygen in g O₂/m³, nitrogen in g N/m³ and alkalinity in mol/m³.
The default constants suit 15 °C, and `Parameters.at` carries them to another temperature.
"""

import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sludgekit._core import checks
from sludgekit._core.arrays import Array, plain
from sludgekit._core.records import Checked, Record, _describe, quantity
from sludgekit.dynamics import _solver
from sludgekit.dynamics._patterns import Varying, as_pattern
from sludgekit.sizing._mass import WARMEST
from sludgekit.units import MINUTE

__all__ = [
    "COMPONENTS",
    "PROCESSES",
    "Batch",
    "Continuity",
    "NegativeWarning",
    "Parameters",
    "batch",
    "composition",
    "continuity",
    "matrix",
    "rates",
]

COMPONENTS = {
    "SI": "inert soluble COD",
    "SS": "readily biodegradable COD",
    "XI": "inert particulate COD",
    "XS": "slowly biodegradable COD",
    "XBH": "heterotrophs",
    "XBA": "autotrophs (nitrifiers)",
    "XP": "inert products of decay",
    "SO": "dissolved oxygen",
    "SNO": "nitrate and nitrite",
    "SNH": "ammonia",
    "SND": "soluble organic nitrogen",
    "XND": "particulate organic nitrogen",
    "SALK": "alkalinity",
}
PROCESSES = (
    "aerobic growth",
    "anoxic growth",
    "nitrification",
    "heterotroph decay",
    "autotroph decay",
    "ammonification",
    "hydrolysis",
    "hydrolysis of N",
)
# A Gujer matrix, as matrix[process][component]. What is left out is zero.
Matrix = Mapping[str, Mapping[str, float]]
# A process's rate in g/m³/d, from the concentrations by name.
Rate = Callable[[dict[str, float]], float]

# Nitrogen gas affects no rate, so ASM1 leaves it out. No nitrogen balance closes without it.
_COLUMNS = (*COMPONENTS, "N2")
_SATURATION = 8.0  # g O₂/m³
_TO_NITRATE, _TO_GAS = 4.57, 2.86  # g O₂/g N from ammonia to nitrate, and from nitrate to gas
_SOLIDS = dict.fromkeys(["XI", "XS", "XBH", "XBA", "XP"], 0.75)  # g TSS/g COD
_ROUNDING = 1e-3  # of the terms of a balance: coefficients typed to four figures pass
# Each constant at 15 °C over its value at 10 °C, in the benchmark BSM2.
_PER_5_DEGREES = {"mu_H": 4 / 3, "b_H": 0.3 / 0.2, "mu_A": 0.5 / 0.3, "b_A": 0.05 / 0.03}
_PER_5_DEGREES |= {"k_h": 3 / 2.5, "k_a": 0.05 / 0.04}
_IF_OVERDRAWN = {
    "SNH": "Real heterotrophs would stop growing for want of nitrogen",
    "SALK": "A real tank would turn acid and stop nitrifying",
}


class NegativeWarning(UserWarning):
    """ASM1 has used more ammonia or alkalinity than there was."""


@dataclass(frozen=True)
class Parameters(Checked):
    """ASM1's constants under their published symbols, with the values of the benchmark BSM1."""

    Y_H: float = quantity("g COD/g COD, yield of heterotrophs", checks.fraction, default=0.67)
    Y_A: float = quantity("g COD/g N, yield of autotrophs", checks.positive, default=0.24)
    f_P: float = quantity("of dead biomass is inert", checks.fraction, default=0.08)
    i_XB: float = quantity("g N/g COD in biomass", checks.fraction, default=0.08)
    i_XP: float = quantity("g N/g COD in inert solids", checks.fraction, default=0.06)
    mu_H: float = quantity("1/d, fastest growth of heterotrophs", checks.non_negative, default=4.0)
    K_S: float = quantity(
        "g COD/m³, their half saturation for substrate", checks.positive, default=10.0
    )
    K_OH: float = quantity("g O₂/m³, for oxygen", checks.positive, default=0.2)
    K_NO: float = quantity("g N/m³, for nitrate", checks.positive, default=0.5)
    b_H: float = quantity("1/d, their decay", checks.non_negative, default=0.3)
    eta_g: float = quantity(
        "of the aerobic rate, for growth on nitrate", checks.non_negative, default=0.8
    )
    eta_h: float = quantity(
        "of the aerobic rate, for hydrolysis on nitrate", checks.non_negative, default=0.8
    )
    k_h: float = quantity("1/d, fastest hydrolysis", checks.non_negative, default=3.0)
    K_X: float = quantity("g COD/g COD, its half saturation", checks.positive, default=0.1)
    mu_A: float = quantity("1/d, fastest growth of autotrophs", checks.non_negative, default=0.5)
    K_NH: float = quantity(
        "g N/m³, their half saturation for ammonia", checks.positive, default=1.0
    )
    b_A: float = quantity("1/d, their decay", checks.non_negative, default=0.05)
    K_OA: float = quantity(
        "g O₂/m³, their half saturation for oxygen", checks.positive, default=0.4
    )
    k_a: float = quantity("m³/(g COD d), ammonification", checks.non_negative, default=0.05)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive(Y_H=self.Y_H)
        checks.between(0, _TO_NITRATE, Y_A=self.Y_A)
        if self.f_P * self.i_XP > self.i_XB:
            raise ValueError("f_P × i_XP must not exceed i_XB, the nitrogen that dead cells hold")

    @checks.guarded
    def at(self, temperature: float) -> "Parameters":
        """These constants, taken as those of 15 °C, at a `temperature` (°C), by the rule of BSM2.

        >>> round(Parameters().at(10).mu_A, 3)
        0.3
        """
        checks.between(0, WARMEST, temperature=temperature)
        steps = (temperature - 15) / 5
        warmed = {name: vars(self)[name] * ratio**steps for name, ratio in _PER_5_DEGREES.items()}
        return replace(self, **warmed)

    def _rates(self, contents: Any) -> tuple[Any, ...]:
        """The rate of each process, from the components in order: plain numbers, or arrays."""
        _, SS, _, XS, XBH, XBA, _, SO, SNO, SNH, SND, XND = contents[:12]
        # Ammonia can be overdrawn, and then counts as none. If a solver overshoots zero in
        # anything else, the absolute values turn the rate round and bring it back.
        SNH = (SNH + abs(SNH)) / 2
        aerobic = SO / (self.K_OH + abs(SO))
        anoxic = (1 - aerobic) * SNO / (self.K_NO + abs(SNO))
        growth = self.mu_H * SS / (self.K_S + abs(SS)) * XBH
        hydrolysis = self.k_h * XBH / (self.K_X * XBH + XS + 1e-30)
        hydrolysis *= aerobic + self.eta_h * anoxic
        return (
            growth * aerobic,
            growth * self.eta_g * anoxic,
            self.mu_A * SNH / (self.K_NH + SNH) * SO / (self.K_OA + abs(SO)) * XBA,
            self.b_H * XBH,
            self.b_A * XBA,
            self.k_a * SND * XBH,
            hydrolysis * XS,
            hydrolysis * XND,
        )


_BSM1 = Parameters()


class UnknownNameError(KeyError, ValueError):
    """A misspelt key. As a `ValueError`, a notebook shows it in one sentence."""

    __str__ = ValueError.__str__


class Named(dict[str, Any]):
    """A dictionary that answers a misspelt name with the right ones."""

    def __missing__(self, name: str) -> None:
        raise UnknownNameError(f"{name!r} is not one of {', '.join(self)}")


class Concentrations(Named):
    """Values by name: the components, and the totals TSS, COD, BOD5, TKN and TN."""

    @classmethod
    def of(cls, contents: Array, parameters: Parameters, raw: bool = False) -> "Concentrations":
        """From the components along the first axis. `raw` sewage shows more of its COD as BOD₅."""
        held = dict(zip(_COLUMNS, contents, strict=False))
        contains = composition(parameters)
        bod = 0.65 if raw else 0.25
        living = bod * (1 - parameters.f_P)
        totals = {
            "TSS": _SOLIDS,
            "COD": {name: cod for name, cod in contains["COD"].items() if cod > 0},
            "BOD5": {"SS": bod, "XS": bod, "XBH": living, "XBA": living},
            "TKN": contains["nitrogen"] | {"SNO": 0, "N2": 0},
            "TN": contains["nitrogen"] | {"N2": 0},
        }
        for total, weights in totals.items():
            held[total] = sum(weight * held[name] for name, weight in weights.items() if weight)
        return cls({name: plain(values) for name, values in held.items()})

    def __repr__(self) -> str:
        units = {name: "mol/m³" if name == "SALK" else "g/m³" for name in self}
        return "\n".join(f"{name:<5}{_describe(self[name], units[name], None)}" for name in self)


@checks.guarded
def matrix(parameters: Parameters = _BSM1) -> dict[str, dict[str, float]]:
    """A fresh copy of the Gujer matrix: what one unit of each process makes (+) and uses (−).

    >>> round(matrix()["nitrification"]["SO"], 2)
    -18.04
    """
    Y_H, Y_A, f_P, i_XB = parameters.Y_H, parameters.Y_A, parameters.f_P, parameters.i_XB
    burnt = (1 - Y_H) / Y_H
    reduced = burnt / _TO_GAS
    growth = {"SS": -1 / Y_H, "XBH": 1.0, "SNH": -i_XB}
    remains = {"XS": 1 - f_P, "XP": f_P, "XND": i_XB - f_P * parameters.i_XP}
    return {
        "aerobic growth": growth | {"SO": -burnt, "SALK": -i_XB / 14},
        "anoxic growth": growth | {"SNO": -reduced, "N2": reduced, "SALK": (reduced - i_XB) / 14},
        "nitrification": {
            "XBA": 1.0,
            "SO": -(_TO_NITRATE - Y_A) / Y_A,
            "SNO": 1 / Y_A,
            "SNH": -i_XB - 1 / Y_A,
            "SALK": -i_XB / 14 - 1 / (7 * Y_A),
        },
        "heterotroph decay": {"XBH": -1.0} | remains,
        "autotroph decay": {"XBA": -1.0} | remains,
        "ammonification": {"SND": -1.0, "SNH": 1.0, "SALK": 1 / 14},
        "hydrolysis": {"XS": -1.0, "SS": 1.0},
        "hydrolysis of N": {"XND": -1.0, "SND": 1.0},
    }


@checks.guarded
def composition(parameters: Parameters = _BSM1) -> dict[str, dict[str, float]]:
    """The COD (g), nitrogen (g) and charge (mol) in one unit of each component."""
    acceptors = {"SO": -1.0, "SNO": -_TO_NITRATE, "N2": _TO_GAS - _TO_NITRATE}
    cells, inert = parameters.i_XB, parameters.i_XP
    in_solids = {"XBH": cells, "XBA": cells, "XI": inert, "XP": inert}
    return {
        "COD": dict.fromkeys(["SI", "SS", *_SOLIDS], 1.0) | acceptors,
        "nitrogen": dict.fromkeys(["SNO", "SNH", "SND", "XND", "N2"], 1.0) | in_solids,
        "charge": {"SNH": 1 / 14, "SNO": -1 / 14, "SALK": -1.0},
    }


@dataclass(frozen=True, repr=False)
class Continuity:
    """`errors[process][quantity]` is what a unit of the process creates from nothing."""

    errors: dict[str, dict[str, float]]
    faults: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        return "\n".join(self.faults) or "Every process conserves COD, nitrogen and charge."


@checks.guarded
def continuity(matrix: Matrix, parameters: Parameters = _BSM1) -> Continuity:
    """Check that each row conserves COD, nitrogen and charge, to 0.1% of what it turns over.

    The rows may be any processes, over ASM1's components and "N2". True if all is well.

    >>> continuity({"decay": {"XBH": -1, "XS": 1}})
    "decay" destroys 0.08 g of nitrogen per unit of its rate. Look at XBH, or for a missing entry.
    """
    errors: dict[str, dict[str, float]] = {}
    faults = []
    contains = _rows(composition(parameters))
    for process, row in _rows(matrix).items():
        errors[process] = {}
        for conserved, weights in contains.items():
            terms = row * weights
            error = errors[process][conserved] = float(terms.sum())
            if abs(error) > _ROUNDING * np.abs(terms).sum() / 2:
                amount = f"{abs(error):.3g} {'mol' if conserved == 'charge' else 'g'}"
                entries = ", ".join(np.compress(terms != 0, _COLUMNS))
                advice = f"Look at {entries}, or for a missing entry."
                if abs(error) <= np.abs(weights) @ [_rounded_off(entry) for entry in row]:
                    advice = (
                        "Rounding to three figures can do that, and a balance must close to 0.1%. "
                        f"Give {entries} to four figures, or as formulas, then look for a slip."
                    )
                faults.append(
                    f'"{process}" {"creates" if error > 0 else "destroys"} {amount} of {conserved} '
                    f"per unit of its rate. {advice}"
                )
    return Continuity(errors, tuple(faults))


def _rounded_off(entry: float) -> float:
    """The most that an entry has lost, if it looks like a number rounded to three figures."""
    if abs(entry) in (0, 1) or entry != float(f"{entry:.3g}"):
        return 0
    return 0.005 * 10 ** np.floor(np.log10(abs(entry)))


@checks.guarded
def rates(concentrations: Mapping[str, float], parameters: Parameters = _BSM1) -> dict[str, float]:
    """The rate of each process, g/m³/d. A component that is left out is zero.

    >>> round(rates({"XBA": 150, "SNH": 1, "SO": 0.4})["nitrification"], 2)
    18.75
    """
    found = parameters._rates(_contents(concentrations, "concentrations"))
    return dict(zip(PROCESSES, map(float, found), strict=True))


@dataclass(frozen=True)
class Batch(Record):
    """A closed, stirred vessel through time: `concentrations["SNH"]` has a value for each time."""

    times: Array = quantity("d")
    concentrations: Concentrations = quantity()
    oxygen_supplied: Array = quantity("g/m³ since the start")


@checks.guarded_with(start="")
def batch(
    start: Mapping[str, float],
    kla: Varying,
    days: float,
    *,
    parameters: Parameters = _BSM1,
    stoichiometry: Matrix | None = None,
    rates: Mapping[str, Rate] | None = None,
    interval: float = MINUTE,
) -> Batch:
    """Follow dZ/dt = Σ coefficient × rate, while the air adds K_La (8 − SO) to the oxygen.

    `kla` (1/d) is a number, or a pattern such as `dynamics.pulse`. `stoichiometry` is an edited
    `matrix`. It is used as it stands, right or wrong, and a row that is left out does nothing.
    A row of your own needs a function in `rates`, under the same name, that gives its rate from the
    concentrations. A function under the name of one of ASM1's processes replaces that rate.

    >>> stripping = {"stripping": {"SNH": -1, "SALK": -1 / 14}}
    >>> first_order = {"stripping": lambda held: 2 * held["SNH"]}
    >>> run = batch({"SNH": 20, "SALK": 7}, 0, 0.5, stoichiometry=stripping, rates=first_order)
    >>> run.concentrations["SNH"][-1].round(2).item()
    7.36
    """
    rows = _rows(matrix(parameters) if stoichiometry is None else stoichiometry, "stoichiometry")
    own = _own_rates({} if rates is None else rates, rows)
    every_row = dict.fromkeys([*PROCESSES, *own], np.zeros(len(_COLUMNS))) | rows
    # Aeration is one more process, and one more column adds up what it supplies.
    yields, oxygen = np.pad([*every_row.values()], (0, 1)), _COLUMNS.index("SO")
    yields[-1, [oxygen, -1]] = 1
    air = as_pattern(kla, "kla")
    times = _solver.report_times(days, interval)
    checks.non_negative(kla=air._values(_solver.probe_times([air], days)))

    def change(time: float, state: Array) -> Array:
        supply = air.function(time) * (_SATURATION - state.T[oxygen])
        found = dict(zip(PROCESSES, parameters._rates(state.T), strict=True))
        found |= {name: np.apply_along_axis(_rate, -1, state, name, own[name]) for name in own}
        return np.array([*found.values(), supply]).T @ yields

    first = np.append(_contents(start, "start"), 0)
    path = _solver.integrate(change, first, times, [air], 1e-6, floor=-np.inf).T
    concentrations = Concentrations.of(_cleared(path[:-1], _COLUMNS), parameters)
    _warn_of_overdrafts(concentrations, stacklevel=4)
    return Batch(times, concentrations, path[-1])


def _own_rates(rates: Mapping[str, Rate], rows: Collection[str]) -> Mapping[str, Rate]:
    _require_known(rates, rows, "rates")
    if missing := [name for name in rows if name not in (*PROCESSES, *rates)]:
        raise ValueError(
            f"stoichiometry has {missing[0]!r}, which is not one of {', '.join(PROCESSES)}. If it "
            f"is a process of your own, give rates={{{missing[0]!r}: a function}}."
        )
    for name, rate in rates.items():
        if not callable(rate):
            raise checks.wrong_kind(f"rates[{name!r}]", "a function of the concentrations", rate)
    return rates


def _rate(state: Array, process: str, rate: Rate) -> float:
    """Ask the reader's function, with plain numbers and none below zero."""
    held = Named(zip(_COLUMNS, np.maximum(state, 0).tolist(), strict=False))
    try:
        found = {f"The rate of {process!r}": rate(held)}
    except ArithmeticError as error:
        raise ValueError(f"The rate of {process!r} cannot be worked out: {error}") from None
    checks.kind(float, **found)
    checks.finite(**found)
    return float(*found.values())


def _cleared(contents: Array, overdrawable: Collection[str] = _IF_OVERDRAWN) -> Array:
    """Without the solver's hairs below zero, but with any overdraft that the model allows."""
    cleared = np.maximum(contents, 0)
    for row in map(_COLUMNS.index, overdrawable):
        if contents[row].min() < -1e-3:
            cleared[row] = contents[row]
    return cleared


def _overdrafts(concentrations: Concentrations) -> list[str]:
    return [
        f"The {words} ({name}) falls to {least:.3g}, below zero. "
        f"{_IF_OVERDRAWN.get(name, 'A real process would stop when that ran out')}, "
        "but ASM1 has no switch for that, so these results do not hold."
        for name, words in (COMPONENTS | {"N2": "nitrogen gas"}).items()
        if (least := np.min(concentrations.get(name, 0))) < 0
    ]


def _warn_of_overdrafts(concentrations: Concentrations, stacklevel: int) -> None:
    for caution in _overdrafts(concentrations):
        warnings.warn(caution, NegativeWarning, stacklevel=stacklevel)


def _require_known(given: Any, known: Collection[str], name: str) -> None:
    if not isinstance(given, Mapping):
        raise checks.wrong_kind(
            name, f"a dictionary with keys such as {next(iter(known))!r}", given
        )
    if unknown := [key for key in given if key not in known]:
        raise ValueError(f"{name} has {unknown[0]!r}, which is not one of {', '.join(known)}")


def _rows(matrix: Matrix, name: str = "matrix") -> dict[str, Array]:
    """Each row's coefficients, in the order of `_COLUMNS`."""
    if not isinstance(matrix, Mapping) or not matrix:
        raise checks.wrong_kind(name, "a dictionary with a row for each process", matrix)
    return {process: _vector(row, f"{name}[{process!r}]") for process, row in matrix.items()}


def _vector(values: Mapping[str, float], name: str) -> Array:
    _require_known(values, _COLUMNS, name)
    named = {f"{key} in {name}": value for key, value in values.items()}
    checks.kind(float, **named)
    checks.finite(**named)
    return np.array([values.get(key, 0) for key in _COLUMNS], dtype=float)


def _contents(concentrations: Mapping[str, float], name: str) -> Array:
    """Totals such as TSS are passed over, so that a result can be handed back in."""
    totals = ("TSS", "COD", "BOD5", "TKN", "TN")
    if isinstance(concentrations, Mapping) and concentrations.keys() >= {*totals}:
        concentrations = {k: value for k, value in concentrations.items() if k not in totals}
    contents = _vector(concentrations, name)
    checks.non_negative(**{f"{key} in {name}": value for key, value in concentrations.items()})
    return contents
