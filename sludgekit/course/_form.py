"""What an engineer types about a plant: read with its units, and refused in the same ones."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from difflib import get_close_matches
from typing import Any, Self

from sludgekit._quantities import Unit, base_of, brief, read, restate, unit_of, units_like

_NO_SIZE = ("cost", "exponent")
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
    "target_srt": ("Target sludge age", "d"),
    "flux_rating": ("Flux rating", ""),
    "volume": ("Reactor volume", "m³"),
    "area": ("Clarifier area", "m²"),
    "reactors": ("Reactors", ""),
    "clarifiers": ("Clarifiers", ""),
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
_IN_SENTENCES = ("ML/d", "m³", "m²", "m/h", "m³/kg", "°C", "kg/d", "mg/L", "g/m³/d")


class Form:
    """Hands out what was `typed` in grams, metres and days, and keeps a list of it to print.

    A group of inputs is typed as a dictionary, and named here as "group.name". Run the models
    inside `with`, so that their refusals come in the units that were typed.
    """

    def __init__(self, typed: Mapping[str, Any], system: str) -> None:
        self.system = system
        self.inputs: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self._shown = {base_of(name): unit_of(name, system) for name in _IN_SENTENCES}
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
        if (found := read(typed, like)) is None:
            wanted = f'a number with its unit, as in "12.5 {usual.name}"' if like else "a number"
            others = f" (the units are {', '.join(units_like(like))})" if like else ""
            raise ValueError(f"{name} must be {wanted}, not {typed!r}{others}")
        number, unit = found
        if number and not 1e-12 < abs(number) < 1e15:
            raise ValueError(f"{name} is too large or too small to compute with, at {typed}")
        self._units[name], value = unit, unit.value(number)
        converted = "" if unit.size == usual.size else f" ({usual.show(value)})"
        self.inputs[label] = brief(number, unit.name, digits=12) + converted
        return int(value) if name in ("reactors", "clarifiers") and value.is_integer() else value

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

    def heading(self, usual_title: str) -> tuple[str, str]:
        return self._texts.get("title") or usual_title, self._texts.get("notes", "")

    def assumed(self) -> list[str]:
        listed = "; ".join(f"{label}: {value}" for label, value in self.defaults.items())
        return [f"Not given, and so assumed. {listed}."] if listed else []

    def restate(self, cautions: Iterable[str]) -> list[str]:
        """As sentences in the units of the page, each once."""
        said = dict.fromkeys(restate(each, self._shown, digits=3) for each in cautions)
        return [f"{each[0].upper()}{each[1:]}." for each in said]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        """Reword a model's refusal in the units that were typed, and refuse what nothing used."""
        if error is None and self._left:
            name = next(iter(self._left))
            near = get_close_matches(name, sorted(_INPUTS.keys() - {name}), n=1)
            raise ValueError(f"{name} is not used here" + "".join(f": is it {n}?" for n in near))
        sentence, subject = str(error), str(error).partition(" ")[0]
        was_never_read = subject in _INPUTS and subject not in self._units
        if isinstance(error, ValueError) and not was_never_read:
            typed = {base_of(unit.name): unit for unit in self._units.values()}
            if unit := self._units.get(subject):
                typed[base_of(unit.name)] = unit
                sentence = sentence.replace("m³ or m²", base_of(unit.name))
            error.args = (restate(sentence, self._shown | typed, digits=5),)
