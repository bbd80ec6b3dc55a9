"""What an engineer types about a plant: read with its units, and refused in the same ones."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from difflib import get_close_matches
from typing import Any, Self

from sludgekit._core import numerals
from sludgekit._core.arguments import improbable
from sludgekit._core.quantities import Unit, brief, unit_of, with_basis
from sludgekit._core.spellings import BASIS, bare, conversion
from sludgekit.course.own_plant._summary import Summary

_NO_SIZE = ("cost", "exponent")
_DOUBTED = ("dsvi", "ssvi", "coldest", "warmest")
_COUNTS = ("reactors", "clarifiers", "anoxic_tanks", "aerated_tanks")
# A label and an SI unit for each input. Its name is that of the model's argument.
_INPUTS = {
    "flow": ("Average dry-weather flow", "ML/d"),
    "peak_factor": ("Peak factor, wet weather", ""),
    "cod": ("COD", "mg/L"),
    "unbiodegradable_soluble": ("Unbiodegradable soluble, of the COD", ""),
    "unbiodegradable_particulate": ("Unbiodegradable particulate, of the COD", ""),
    "iss": ("Inorganic suspended solids", "mg/L"),
    "tkn": ("TKN", "mg N/L"),
    "ammonia": ("Ammonia", "mg N/L"),
    "inert": ("Inert soluble organic nitrogen", "mg N/L"),
    "readily_cod": ("Readily biodegradable COD", "mg/L"),
    "alkalinity": ("Alkalinity", "mg CaCO₃/L"),
    "coldest": ("Coldest month", "°C"),
    "warmest": ("Warmest month", "°C"),
    "srt": ("Sludge age", "d"),
    "mu_max": ("Nitrifiers' greatest growth rate at 20 °C", "1/d"),
    "safety_factor": ("Safety factor on that rate", ""),
    "anoxic_fraction": ("Anoxic fraction", ""),
    "recycle": ("Recycle ratio", ""),
    "max_recycle": ("Largest recycle ratio", ""),
    "return_ratio": ("Return ratio", ""),
    "recycle_oxygen": ("Oxygen in the recycle", "mg/L"),
    "return_oxygen": ("Oxygen in the return", "mg/L"),
    "permit.total_nitrogen": ("Permit, total nitrogen", "mg N/L"),
    "permit.ammonia": ("Permit, ammonia", "mg N/L"),
    "dsvi": ("DSVI", "mL/g"),
    "ssvi": ("SSVI", "mL/g"),
    "v0": ("Vesilind's v₀", "m/h"),
    "n": ("Vesilind's n", "m³/kg"),
    "feed": ("BOD of the feed", "mg/L"),
    "mlss": ("MLSS", "mg/L"),
    "mlvss": ("MLVSS", "mg/L"),
    "waste_flow": ("Waste flow", "m³/d"),
    "underflow_concentration": ("Solids in the waste", "mg/L"),
    "effluent_solids": ("Solids in the effluent", "mg/L"),
    "clarifier_solids": ("Solids in the clarifier", "kg"),
    "target_srt": ("Target sludge age", "d"),
    "flux_rating": ("Flux rating", ""),
    "volume": ("Reactor volume", "m³"),
    "area": ("Clarifier area", "m²"),
    "reactors": ("Reactors", ""),
    "clarifiers": ("Clarifiers", ""),
    "depth": ("Clarifier depth", "m"),
    "load_peak": ("Peak factor, daily load", ""),
    "anoxic_tanks": ("Anoxic tanks in series", ""),
    "aerated_tanks": ("Aerated tanks in series", ""),
    "oxygen": ("Oxygen set point", "mg/L"),
    "air_margin": ("Most air, over the mean need", ""),
    "carbon": ("Dosed carbon, as COD", "kg/d"),
    "step_feed": ("Feed to the last tank in rain", ""),
    "aeration.supply": ("Oxygen supply", "kg O₂/d"),
    "aeration.nitrogen_demand": ("Oxygen for nitrogen, in the feed", "mg/L"),
    "aeration.peak_factor": ("Peak factor, oxygen", ""),
    "phosphorus.readily_biodegradable": ("Readily biodegradable, of the biodegradable", ""),
    "phosphorus.uptake": ("Accumulators' share of that", ""),
    "phosphorus.phosphorus_content": ("Accumulators' phosphorus, g/g VSS", ""),
} | {
    f"{basin}_law.{name}": (f"{basin.title()} law, {name}", "" if name in _NO_SIZE else unit)
    for basin, unit in [("reactor", "m³"), ("clarifier", "m²")]
    for name in (*_NO_SIZE, "size", "smallest", "largest")
}
_LONGEST_TEXT = {"title": 100, "notes": 500}
# The SI units of the page, and the package's own unit for each, which the models' sentences use.
_BASES = {"ML/d": "m³/d", "m/h": "m/d", "m³/kg": "m³/g", "kg/d": "g/d", "mg/L": "g/m³"}
_BASES |= {name: name for name in ("m", "m³", "m²", "°C", "g/m³/d")}
_PRINTED = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?"  # a number in a model's sentence
_DEGREE = r"(?i)([°o]|deg\w*)? ?"
_DEGREES = {"°C": f"{_DEGREE}c(elsius)?", "°F": f"{_DEGREE}f(ahrenheit)?"}


class Form:
    """Hands out what was `typed` in grams, metres and days, and keeps a list of it to print.

    A group of inputs is typed as a dictionary, and named here as "group.name". Run the models
    inside `with`, so that their refusals come in the units that were typed.
    """

    def __init__(self, typed: Mapping[str, Any], system: str) -> None:
        self.system = system
        self.inputs: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self._shown = {base: unit_of(name, system) for name, base in _BASES.items()}
        self._doubts: list[str] = []
        self._units: dict[str, Unit] = {}
        self._left: dict[str, Any] = {}
        for name, value in typed.items():
            is_group = isinstance(value, Mapping)
            parts = {f"{name}.{key}": value[key] for key in value} if is_group else {name: value}
            self._left |= {key: part for key, part in parts.items() if part is not None}
        self._texts = {name: str(self._left.pop(name, "")) for name in _LONGEST_TEXT}
        for name, most in _LONGEST_TEXT.items():
            if len(self._texts[name]) > most:
                raise ValueError(f"{name} must be at most {most} characters, to fit on the page")
        for name in self._left.keys() - _INPUTS.keys():
            if keys := [key.partition(".")[2] for key in _INPUTS if key.startswith(f"{name}.")]:
                raise ValueError(f"{name} must be a dictionary of {', '.join(keys)}")
            near = "".join(f": is it {key}?" for key in get_close_matches(name, _INPUTS, n=1))
            raise ValueError(f"{name} is not used here{near}")

    def has(self, group: str) -> bool:
        return any(name.partition(".")[0] == group for name in self._left)

    def take(self, name: str, default: Any = MISSING) -> Any:
        label, like = _INPUTS[name]
        usual = unit_of(like, self.system)
        if name not in self._left:
            if default is MISSING:
                raise ValueError(f"{name} is missing ({label}, {usual.name or 'a number'})")
            if default is not None and math.isfinite(default):
                self.defaults[label] = brief(usual.number(default), usual.name)
            return default
        typed = self._left.pop(name)
        figures, spelling = numerals.typed(str(typed))
        if not (figures and (unit := _unit(spelling, like))):
            forms = dict.fromkeys(f'"12.5 {unit_of(like, each).name}"' for each in ("SI", "US"))
            wanted = f"a number with its unit, as in {' or '.join(forms)}" if like else "a number"
            raise ValueError(f"{name} must be {wanted}, not {typed!r}")
        number = float(figures)
        if number and not 1e-12 < abs(number) < 1e15:
            raise ValueError(f"{name} is too large or too small to compute with, at {typed}")
        self._units[name], value = unit, unit.value(number)
        self._doubts += improbable(**{name: value}) if name in _DOUBTED else ()
        converted = "" if unit.size == usual.size else f" ({usual.show(value)})"
        self.inputs[label] = brief(number, unit.name, digits=12) + converted
        return int(value) if name in _COUNTS and value.is_integer() else value

    def record(self, owner: Any, group: str = "", **known: Any) -> Any:
        """A record of the models, with each of its other fields taken from the form."""
        prefix = f"{group}." if group else ""
        for field in fields(owner):
            if prefix + field.name in _INPUTS:
                known[field.name] = self.take(prefix + field.name, field.default)
        try:
            return owner(**known)
        except ValueError as error:
            raise ValueError(f"{prefix}{error}") from None

    def show(self, value: Any, unit: str) -> str:
        return unit_of(unit, self.system).show(value)

    def summary(
        self, title: str, cautions: Iterable[str], assumptions: list[str], **parts: Any
    ) -> Summary:
        """The page, with each caution once and in the page's units. A typed title is preferred."""
        # Where a model doubts "the temperature", the form's own doubt names the month.
        cautions = self._doubts + [each for each in cautions if "the temperature is " not in each]
        said = dict.fromkeys(_restate(each, self._shown, digits=3) for each in cautions)
        assumptions = [_restate(each, self._shown, digits=3) for each in assumptions]
        listed = "; ".join(f"{label}: {value}" for label, value in self.defaults.items())
        return Summary(
            heading=(self._texts["title"] or title, self._texts["notes"]),
            inputs=self.inputs,
            cautions=[f"{each[0].upper()}{each[1:]}." for each in said],
            assumptions=assumptions + [f"Not given, and so assumed. {listed}."] * bool(listed),
            **parts,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        """Reword a model's refusal in the units that were typed, and refuse what nothing used."""
        if error is None and self._left:
            raise ValueError(f"{next(iter(self._left))} is not used here")
        sentence, subject = str(error), str(error).partition(" ")[0]
        was_never_read = subject in _INPUTS and subject not in self._units
        if isinstance(error, ValueError) and not was_never_read:
            typed = {_base(name): unit for name, unit in self._units.items()}
            if subject in self._units:
                typed[_base(subject)] = self._units[subject]
                sentence = sentence.replace("m³ or m²", _base(subject))
            error.args = (_restate(sentence, self._shown | typed, digits=5),)


def _base(name: str) -> str:
    return _BASES.get(bare(_INPUTS[name][1]), "")


def _unit(typed: str, like: str) -> Unit | None:
    """The unit, if it is of a kind with `like`. It may be left out where both systems agree."""
    si, us = unit_of(like), unit_of(like, "US")
    if like == "°C":
        return next((unit for unit in (si, us) if re.fullmatch(_DEGREES[unit.name], typed)), None)
    if not typed:
        return si if si == us else None
    if not (factor := conversion(typed, like)):
        return None
    own = Unit(typed.replace("^2", "²").replace("^3", "³"), factor * si.size)
    return next((unit for unit in (si, us) if math.isclose(unit.size, own.size)), own)


def _restate(sentence: str, chosen: Mapping[str, Unit], digits: int) -> str:
    """The sentence, with each of the package's units turned into the one `chosen` for it.

    >>> _restate("from 0 to 45 °C, not 60 °C", {"°C": unit_of("°F")}, digits=3)
    'from 32 to 113 °F, not 140 °F'
    """

    def converted(match: re.Match[str]) -> str:
        if not (unit := chosen.get(bare(match["unit"]))):
            return match[0]

        def number(old: re.Match[str]) -> str:
            return brief(round(unit.number(float(old[0].replace(",", ""))), 12), digits=digits)

        return f"{re.sub(_PRINTED, number, match['lead'])} {with_basis(unit.name, match['unit'])}"

    lead = rf"{_PRINTED}(?: to {_PRINTED})?|\bunit is|\bis in"
    unit = rf"°C|(?:g(?:{BASIS.pattern})?|m[²³]?)(?:/(?:m³|d|g))*"
    return re.sub(rf"(?P<lead>{lead}) (?P<unit>{unit})(?![\w/])", converted, sentence)
